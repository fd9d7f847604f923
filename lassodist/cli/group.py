"""The `lassodist` command, and how errors become messages and exit statuses."""

from importlib import import_module
from typing import Any

import click

from lassodist import __version__
from lassodist.errors import InputError, RunError, suggestion

# Command → its module, in the order that `--help` lists them.
_COMMANDS = {
    "init": "specs",
    "submit": "runs",
    "resume": "runs",
    "status": "stores",
    "query": "queries",
    "table": "tables",
    "plot": "plots",
    "report": "reports",
    "compare": "comparisons",
    "verify": "stores",
    "replay": "replays",
    "inspect": "inspection",
    "schema": "specs",
}


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _COMMANDS:
            return getattr(import_module(f"lassodist.cli.{_COMMANDS[cmd_name]}"), cmd_name)
        if ctx.resilient_parsing:
            return None
        raise click.UsageError(f"No such command '{cmd_name}'.{suggestion(cmd_name, _COMMANDS)}")

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            _exit(ctx, f"Error: {error}", 2)
        except BrokenPipeError:
            raise  # Click ends quietly when the reader of a pipe has left.
        except (RunError, OSError) as error:
            _exit(ctx, f"Error: {error}", 1)
        except KeyboardInterrupt as interrupt:
            _exit(ctx, str(interrupt) or "Interrupted.", 130)


def _exit(ctx: click.Context, message: str, status: int) -> None:
    click.echo(message, err=True)
    ctx.exit(status)


@click.group("lassodist", cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="lassodist")
def main() -> None:
    """Monte Carlo studies and rolling-window backtests of the LASSO.

    To begin: lassodist init sim && lassodist submit sim.yaml
    """
