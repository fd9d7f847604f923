import json
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

from lassodist.analysis.formats import render
from lassodist.analysis.formats.records import frame_csv, frame_json
from lassodist.analysis.results import Results
from lassodist.analysis.table import Entry, Table
from tests.analysis.helpers import AWKWARD, read_csv, rows, simulation, table

NAMES = (*AWKWARD, "[1]", "*x*", "_y_", "a|b", "`c`", "a--b", "&amp;")


def everywhere(names):
    """A table with each name as a heading at two levels, as a label, and as an entry."""
    entries = [[Entry(name), Entry(-1.5, ".1f", 0.1, best=True)] for name in names]
    columns = [(names[0], names[1]), (names[0], names[2])]
    return Table(" ".join(names), [names[3]], [(name,) for name in names], columns, entries)


def test_terminal_aligns_numbers_under_spanning_headings():
    made = Table(
        "Title",
        ["n"],
        [(120,), (240,)],
        [("", "oracle"), ("cv", "plasso"), ("cv", "slasso")],
        [
            [Entry(1.0, ".2f"), Entry(12.5, ".2f"), Entry(2.0, ".2f", best=True)],
            [Entry(1.0, ".2f"), Entry(), Entry(3.0, ".2f")],
        ],
    )
    assert render(made, "table").splitlines() == [
        "Title",
        "",
        "             ───── cv ─────",
        "n    oracle  plasso  slasso",
        "───────────────────────────",
        "120   1.00   12.50    2.00*",
        "240   1.00            3.00",
    ]


def test_names_cannot_steer_a_terminal():
    assert "\x1b" not in render(everywhere(["\x1b[2J", "a", "b", "c"]), "table")


def test_markdown_reads_back_as_the_same_text():
    tokens = MarkdownIt("commonmark").enable("table").parse(render(everywhere(NAMES), "markdown"))
    cells = [token.children for token in tokens if token.type == "inline"][4:]
    for name, label in zip(NAMES, cells[::3], strict=True):
        assert [(part.type, part.content) for part in label] == [("text", name)]


def test_csv_and_json_repeat_the_oracle_at_full_precision():
    frame = rows(Results(simulation()), "rmspe", "penalty")
    as_csv, as_json = read_csv(frame_csv(frame)), json.loads(frame_json(frame))
    assert len(as_csv) == len(as_json) == 96
    assert float(as_csv[0]["value"]) == as_json[0]["value"] == frame.value[0]
    assert (as_csv[1]["value"], as_json[1]["value"], as_json[1]["n"]) == ("", None, 120)


def test_csv_holds_no_formula():
    lines = read_csv(render(everywhere(["=1+1", "+a", "-b", "@c"]), "csv"))
    assert [line["'@c"] for line in lines] == ["'=1+1", "'+a", "'-b", "'@c"]
    assert lines[0]["'=1+1 -b"] == "-1.5"


def test_table_csv_keeps_every_dimension():
    made = table(Results(simulation()), metrics=["rmspe"], se=True, fold=False)
    first = read_csv(render(made, "csv"))[0]
    assert first["predictors"] == "all"
    assert first["rmspe cv oracle"] == first["rmspe calibrated oracle"]
    assert float(first["rmspe cv slasso se"]) > 0


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_whatever_the_names(tmp_path):
    tables = [
        everywhere([*NAMES, 'é ő ñ ç ą ð "λΔ" €£° 失業', "line\nbreak", r"\input{x}"]),
        table(Results(simulation()), se=True, best=True),
    ]
    body = "\n\n".join(render(made, "latex") for made in tables)
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    log = (tmp_path / "t.log").read_text(errors="replace")
    assert done.returncode == 0, log
    assert "Missing character" not in log
