"""Click commands: parse, call, print. Each imports what is heavy inside its own body."""

from lassodist.cli.group import main

__all__ = ["main"]
