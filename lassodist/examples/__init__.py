"""The specs that `lassodist init` writes. Each begins with a line that says what it is."""

from importlib.resources import files

# Example → the files that it needs beside its spec.
EXAMPLES = {
    "sim": (),
    "macro": ("us-macro.csv",),
    "cv-exact": (),
    "plugin": ("my_study.py",),
    "paper-sim": (),
    "paper-coint": (),
    "paper-spectrum": (),
    "paper-forecast": (),
}


def contents(example: str) -> dict[str, bytes]:
    """An example's files by name, its spec first."""
    names = (f"{example}.yaml", *EXAMPLES[example])
    return {name: files(__name__).joinpath(name).read_bytes() for name in names}


def summary(example: str) -> str:
    return contents(example)[f"{example}.yaml"].decode().splitlines()[0].removeprefix("# ")
