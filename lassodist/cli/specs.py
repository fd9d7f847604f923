"""`init` and `schema`: help with writing a spec."""

import json
from pathlib import Path

import click

from lassodist import examples
from lassodist.errors import InputError, suggestion


@click.command()
@click.argument("example", required=False)
def init(example: str | None) -> None:
    """Write a commented example spec here. Alone, list the examples."""
    if example is None:
        for name in examples.EXAMPLES:
            click.echo(f"{name:<16}{examples.summary(name)}")
        return
    if example not in examples.EXAMPLES:
        hint = suggestion(example, examples.EXAMPLES) or " `lassodist init` lists them."
        raise InputError(f"There is no example '{example}'.{hint}")
    files = {Path(name): content for name, content in examples.contents(example).items()}
    for path, content in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(f"{path} exists and is not the example's. Move it away first.")
    for path, content in files.items():
        path.write_bytes(content)
    written = " and ".join(map(str, files))
    click.echo(f"Wrote {written}. Next: lassodist submit {example}.yaml", err=True)


@click.command()
def schema() -> None:
    """Print the JSON Schema of a spec, for editors."""
    from lassodist.studies.schema import spec_schema

    click.echo(json.dumps(spec_schema(), indent=2))
