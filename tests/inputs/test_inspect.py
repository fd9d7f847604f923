from click.testing import CliRunner

from lassodist.cli.group import main
from lassodist.cli.inspection import inspect
from lassodist.inputs.options import ReadOptions
from tests.inputs.helpers import SMALL, write

GAPPY = """\
Macro data
Datum;[bold]x;y;z;note
Transform;5;2;;
01.01.60;1,5;;;old
01.04.60;;7;;old
01.07.60;;8;;new
01.10.60;-1.234,5;;;new
"""


def run(path, *options, charset="utf-8"):
    return CliRunner(charset=charset).invoke(main, ["inspect", str(path), *options])


def test_it_shows_what_was_understood(tmp_path):
    result = run(write(tmp_path / "data.csv", GAPPY))
    assert result.exit_code == 0
    assert result.stdout.splitlines()[1:] == [
        "Format        text in utf-8, separated by semicolons",
        "Rows          names in 2; codes in 3; data in 4 to 7; passed over 1",
        "Dates         column 'Datum', as in '01.01.60', day first, two-digit years",
        "Decimal mark  comma",
        "Frequency     quarterly",
        "Span          1960Q1 to 1960Q4 (4 periods)",
        "Series        3, of which 0 have a value in every period",
        "Codes         1 with 2, 1 with 5, 1 without",
        "",
        "Series   Code  From    To      Last value  Gaps",
        "[bold]x  5     1960Q1  1960Q4  -1234.5     1960Q2 to 1960Q3",
        "y        2     1960Q2  1960Q3  8",
        "z                                          no values",
    ]
    assert "'note' (text)" in result.stderr
    assert "row 7 (1960Q4), series [bold]x: code 5 takes the log of -1234.5" in result.stderr


def test_a_refusal_names_an_option_that_settles_it(tmp_path):
    path = write(tmp_path / "data.csv", SMALL.replace("400", "tbc"))
    refused = run(path)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "--missing-values" in refused.stderr
    assert run(path, "--missing-values", "tbc").exit_code == 0
    assert "not a known encoding" in run(path, "--encoding", "rot13").stderr


def test_every_reader_option_is_a_flag():
    assert set(ReadOptions.model_fields) <= {parameter.name for parameter in inspect.params}


def test_names_survive_a_terminal_that_cannot_show_them(tmp_path):
    path = write(tmp_path / "data.csv", SMALL.replace(",a,", ",Δy,"))
    assert "\\u0394y" in run(path, charset="latin-1").stdout
