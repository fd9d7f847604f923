"""Run the studies of Mei and Shi (2024), then write their tables, figures and reports.

Everything goes through the `lassodist` command, which is echoed. Run it again after an
interruption and it computes only what is missing.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import click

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
    "paper-spectrum": {"spectrum": "--se"},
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


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="build/paper")
@click.option("--replications", type=click.IntRange(1), help="Instead of the paper's numbers.")
@click.option("--data", type=_FILE, help="A local copy of the authors' FRED-MD file.")
@click.option("--tcodes", type=_FILE, help="A local copy of its transformation codes.")
@click.option("--series", type=_FILE, help="FRED-MD's table of series and their groups.")
@click.option(
    "--study", "studies", multiple=True, type=click.Choice(list(TABLES)), help="Only this study."
)
def main(
    folder: Path,
    replications: int | None,
    data: str | None,
    tcodes: str | None,
    series: str | None,
    studies: tuple[str, ...],
) -> None:
    for part in ("tables", "figures"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    files = {"data.path": data, "data.tcodes": tcodes, "data.series": series}
    for study in studies or TABLES:
        submit(
            folder, study, files if study == "paper-forecast" else {"replications": replications}
        )
        publish(folder, study)
    compile_tables(folder / "tables")


def lassodist(folder: Path, *arguments: str) -> str:
    """Run a command in `folder` and return its output. If it fails, end with its status."""
    click.echo(f"$ lassodist {shlex.join(arguments)}", err=True)
    command = [sys.executable, "-X", "utf8", "-m", "lassodist", *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8") as child:
        try:
            output, _ = child.communicate()
        except KeyboardInterrupt:
            child.communicate()  # It got the same Ctrl-C, and is saving its work.
            sys.exit(130)
    if child.returncode:
        sys.exit(child.returncode)
    return output


def submit(
    folder: Path, study: str, settings: dict[str, str | None] | dict[str, int | None]
) -> None:
    if not (folder / f"{study}.yaml").exists():
        lassodist(folder, "init", study)
    overrides = [f"--set={key}={json.dumps(value)}" for key, value in settings.items() if value]
    start = time.monotonic()
    try:
        lassodist(folder, "submit", f"{study}.yaml", *overrides)
    finally:
        record_time(folder / "times.json", study, time.monotonic() - start)


def record_time(file: Path, study: str, seconds: float) -> None:
    """Keep the seconds of every submission: an interrupted study took their sum."""
    times = json.loads(file.read_text()) if file.exists() else {}
    times.setdefault(study, []).append(round(seconds, 1))
    file.write_text(json.dumps(times) + "\n")


def publish(folder: Path, study: str) -> None:
    store = f"{study}.zarr"
    for name, arguments in TABLES[study].items():
        for format, suffix in (("markdown", "md"), ("latex", "tex")):
            text = lassodist(folder, "table", store, *arguments.split(), "--format", format)
            (folder / "tables" / f"{name}.{suffix}").write_text(text, encoding="utf-8")
    for name, arguments in FIGURES[study].items():
        for suffix in ("png", "pdf"):
            lassodist(folder, "plot", store, *arguments.split(), "-o", f"figures/{name}.{suffix}")
    lassodist(folder, "report", store, "-o", f"{study}.html")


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
