"""Run the studies of Mei and Shi (2024), then write their tables, figures and reports.

Everything goes through the `lassodist` command, which is echoed. Run it again after an
interruption and it computes only what is missing. At the end it prints each study's time and the
hardware, which FOLDER/times.md keeps.
"""

import json
import platform
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import click
import psutil
from dask.system import CPU_COUNT

_MIXED, _PURE = "--where dgp=dgp1,dgp2", "--where dgp=dgp3,dgp4"
_LASSO = "--where estimator=plasso,slasso"
_WINDOW = "--where horizon=1 --where window=240 --where predictors=base"

# Study → file name → the arguments of `lassodist table STORE` or `lassodist plot STORE`.
TABLES = {
    "paper-sim": {
        "mixed-rmspe": f"{_MIXED} --best",
        "mixed-mape": f"-m mape,coef_mae {_MIXED} --best",
        "pure-rmspe": f"{_PURE} --best",
        "pure-mape": f"-m mape,coef_mae {_PURE} --best",
        "category-selected": f"-m selected_pct {_MIXED} {_LASSO}",
        "category-rmse": f"-m category_rmse {_MIXED} {_LASSO} --digits 2",
    },
    "paper-coint": {"coint": "-m rmspe,mape --rows metric,n,p_x --columns estimator,predictors"},
    "paper-spectrum": {"spectrum": ""},
    "paper-forecast": {
        "unrate-rmspe": "--period decades --best",
        "unrate-mape": "-m mape --period decades --best",
        "unrate-selected": f"selected {_WINDOW} --where transform=nt",
        "unrate-codes": "codes --where horizon=1 --where predictors=base --digits 3",
        "unrate-lags": "lags --where horizon=1 --where predictors=augmented --digits 3",
    },
}
FIGURES = {
    "paper-sim": {
        "rmspe-by-p": "--x p_x",
        "rmspe-by-n": "--x n",
        "path": "path --where dgp=dgp1 --where n=120 --where p_x=60"
        " --where estimator=plasso --where scheme=cv --where replication=0",
    },
    "paper-coint": {"coint": "--x p_x"},
    "paper-spectrum": {"spectrum": ""},
    "paper-forecast": {
        "unrate-series": "series",
        "unrate-scales": "scales",
        "unrate-errors": f"errors {_WINDOW} {_LASSO}",
        "unrate-selection": f"selection {_WINDOW} --where transform=nt",
    },
}
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
% Shrinks a table that is wider than the page.
\newsavebox\held
\newcommand\fitted[1]{\sbox\held{#1}%
  \ifdim\wd\held>\textwidth\resizebox{\textwidth}{!}{\usebox\held}\else\usebox\held\fi}
\begin{document}
"""
_FILE = click.Path(exists=True, dir_okay=False, resolve_path=True)
_CLOCK_SECONDS = 10


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="build/paper")
@click.option("--replications", type=click.IntRange(1), help="Instead of the paper's numbers.")
@click.option("--data", type=_FILE, help="A local copy of the authors' FRED-MD file.")
@click.option("--tcodes", type=_FILE, help="A local copy of its transformation codes.")
@click.option("--series", type=_FILE, help="FRED-MD's table of series and their groups.")
@click.option(
    "--study", "studies", multiple=True, type=click.Choice(list(TABLES)), help="Only this study."
)
@click.option("--workers", type=click.IntRange(1), help="As for `lassodist submit`.")
@click.option("--cluster", metavar="ADDRESS|PROFILE.yaml", help="As for `lassodist submit`.")
def main(
    folder: Path,
    replications: int | None,
    data: str | None,
    tcodes: str | None,
    series: str | None,
    studies: tuple[str, ...],
    workers: int | None,
    cluster: str | None,
) -> None:
    for part in ("tables", "figures"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    if cluster and Path(cluster).is_file():
        cluster = str(Path(cluster).resolve())  # The commands run in `folder`.
    place = [f"--{key}={x}" for key, x in (("workers", workers), ("cluster", cluster)) if x]
    files = {"data.path": data, "data.tcodes": tcodes, "data.series": series}
    # The backtest goes first: a file that cannot be had should not wait for hours to say so.
    for study in studies or sorted(TABLES, key=lambda name: name != "paper-forecast"):
        settings = files if study == "paper-forecast" else {"replications": replications}
        submit(folder, study, settings, place)
        publish(folder, study)
    compile_tables(folder / "tables")
    (folder / "times.md").write_text(text := time_table(folder), encoding="utf-8")
    click.echo(text)


def run(folder: Path, *arguments: str, tick: Callable[[], None] = lambda: None) -> None:
    """Run a command in `folder`, with `tick` now and then. If it fails, end with its status."""
    with subprocess.Popen(_command(arguments), cwd=folder) as child:
        try:
            while child.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_CLOCK_SECONDS)
                tick()
        except KeyboardInterrupt:
            child.wait()  # It got the same Ctrl-C, and is saving its work.
            tick()
            sys.exit(130)
    if child.returncode:
        sys.exit(child.returncode)


def output(folder: Path, *arguments: str) -> bytes:
    """What a command prints. Its notices are left to the study's report, which gives them once."""
    done = subprocess.run(_command(arguments), cwd=folder, capture_output=True, check=False)
    if done.returncode:
        click.echo(done.stderr, err=True, nl=False)
        sys.exit(done.returncode)
    return done.stdout


def _command(arguments: Sequence[str]) -> list[str]:
    click.echo(f"$ lassodist {shlex.join(arguments)}", err=True)
    return [sys.executable, "-X", "utf8", "-m", "lassodist", *arguments]


def submit(folder: Path, study: str, settings: Mapping[str, object], place: list[str]) -> None:
    if not (folder / f"{study}.yaml").exists():
        run(folder, "init", study)
    overrides = [f"--set={key}={json.dumps(value)}" for key, value in settings.items() if value]
    clock = start_clock(folder, study, " ".join([hardware(), *place]))
    run(folder, "submit", f"{study}.yaml", *overrides, *place, tick=clock)


def start_clock(folder: Path, study: str, machine: str) -> Callable[[], None]:
    """A function that saves this submission's time so far, so that a killed one counts too."""
    file, start = folder / "times.json", time.monotonic()
    earlier = json.loads(file.read_text()) if file.exists() else []

    def save() -> None:
        this = {"study": study, "machine": machine, "seconds": round(time.monotonic() - start, 1)}
        (draft := file.with_suffix(".tmp")).write_text(json.dumps([*earlier, this], indent=1))
        draft.replace(file)

    return save


def hardware() -> str:
    """This machine's processor, the cores that this process may use, and its memory."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"^model name\s*: (.+)", info.read_text() if info.exists() else "", re.M)
    processor = named[1] if named else platform.processor() or platform.machine()
    memory = psutil.virtual_memory().total / 2**30
    return f"{processor}, {CPU_COUNT} logical cores, {memory:.0f} GiB, {platform.system()}"


def time_table(folder: Path) -> str:
    """The wall time of `lassodist submit`, summed over all the runs of this script."""
    seconds: dict[tuple[str, str], list[float]] = {}
    for each in json.loads((folder / "times.json").read_text()):
        seconds.setdefault((each["study"], each["machine"]), []).append(each["seconds"])
    rows = [(*key, len(times), sum(times)) for key, times in seconds.items()]
    rows.append(("all", "", sum(row[2] for row in rows), sum(row[3] for row in rows)))
    lines = [f"| {name} | {on} | {runs} | {total / 60:.1f} |" for name, on, runs, total in rows]
    head = ["| Study | Submitted from | Submissions | Minutes |", "| --- | --- | --: | --: |"]
    return "\n".join([*head, *lines, ""])


def publish(folder: Path, study: str) -> None:
    store = f"{study}.zarr"
    for name, arguments in TABLES[study].items():
        for format, suffix in (("markdown", "md"), ("latex", "tex")):
            text = output(folder, "table", store, *arguments.split(), "--format", format)
            (folder / "tables" / f"{name}.{suffix}").write_bytes(text)
    for name, arguments in FIGURES[study].items():
        for suffix in ("png", "pdf"):
            output(folder, "plot", store, *arguments.split(), "-o", f"figures/{name}.{suffix}")
    run(folder, "report", store, "-o", f"{study}.html")


def compile_tables(folder: Path) -> None:
    files = [folder / f"{name}.tex" for tables in TABLES.values() for name in tables]
    floats = "".join(_float(file) for file in files if file.exists())
    (folder / "all.tex").write_text(_PREAMBLE + floats + "\\end{document}\n", encoding="utf-8")
    if not shutil.which("pdflatex"):
        click.echo(f"pdflatex is not installed, so {folder / 'all.tex'} is not compiled.", err=True)
        return
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "all.tex"]
    if subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=False).returncode:
        raise click.ClickException(f"pdflatex failed; see {folder / 'all.log'}.")
    click.echo(f"Wrote {folder / 'all.pdf'}", err=True)


def _float(file: Path) -> str:
    """A table under the title and notes that its leading comments hold."""
    title, *notes = re.findall(r"^% (.*)$", file.read_text(encoding="utf-8"), re.MULTILINE)
    return (
        f"\\begin{{table}}[p]\\centering\\small\\caption{{{title}}}\\medskip\n"
        f"\\fitted{{\\input{{{file.name}}}}}\\par\\medskip\\footnotesize {' '.join(notes)}\n"
        "\\end{table}\n"
    )


if __name__ == "__main__":
    main()
