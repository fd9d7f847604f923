import pytest

from tests.inputs.helpers import SMALL, message, read, write

WITH_CODES = SMALL.replace("c\n", "c\nTransform:,1,1,\n", 1)
LANDMARKS = ["INDPRO", "UNRATE", "HOUST", "RETAILx", "M2SL", "FEDFUNDS", "CPIAUCSL", "S&P 500"]


def with_file(folder, key, content, data=SMALL, **keys):
    return read(folder, data, **{key: str(write(folder / "about.csv", content))}, **keys)


@pytest.mark.parametrize(
    "content",
    [
        "Transform\n5\n2\n7\n",
        "5\r\n2.0\r\n7",
        "5,2,7\n",
        "Transform:;5;2;7\n",
        '"","x"\n"1",5\n"2",2\n"3",7\n',
        "c\n5\n2\n7\n",
        "C,7\nA,5\nB,2\n",
        "a 5\nb 2\nc 7\n",
        "Codes of 2021\n\nid,group,TCode,name\n1,3,2,b\n2,3,5,a\n3,4,7,c\n",
        "c,b,a\n7,2,5\n",
        SMALL.replace("c\n", "c\nTransform:,5,2,7\n", 1),
    ],
)
def test_forms_of_a_codes_file(tmp_path, content):
    assert with_file(tmp_path, "tcodes", content).codes == {"a": 5, "b": 2, "c": 7}


def test_codes_in_order_follow_the_file_not_the_selection(tmp_path):
    assert with_file(tmp_path, "tcodes", "5\n2\n7\n", exclude="a").codes == {"b": 2, "c": 7}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("5\n2\n", "2 codes for 3 series"),
        ("5\n9\n2\n", "row 2, series b: '9' is not a code"),
        ("a,5\nb,2\na,1\n", "row 3, series a: '1', but it has '5' before"),
        ("a,5,1\nb,2,1\nc,2,1\n", "one column, headed tcode"),
        ("x,5\ny,2\nz,7\n", "beside the names of the data's series"),
        ("", "is empty"),
    ],
)
def test_faults_in_a_codes_file(tmp_path, content, expected):
    assert expected in message(with_file, tmp_path, "tcodes", content)


def test_a_name_that_the_data_lacks_is_pointed_out(tmp_path):
    panel = with_file(tmp_path, "tcodes", "name,code\na,5\nbb,2\n", WITH_CODES)
    assert panel.codes == {"a": 5, "b": 1}
    assert "no series 'bb'" in panel.notices[0]


def test_the_spec_overrides_the_data_which_overrides_the_series_table(tmp_path):
    listing = "series,tcode\na,4\nb,4\nc,4\n"
    panel = with_file(tmp_path, "series", listing, WITH_CODES, tcodes={"A": 2})
    assert panel.codes == {"a": 2, "b": 1, "c": 4}


def test_groups_keep_their_text(tmp_path):
    panel = with_file(tmp_path, "series", "Series;Group\na;Marché\nb;2\nc;\n".encode("cp1252"))
    assert panel.groups == {"a": "Marché", "b": "2"}


def test_a_guessed_encoding_is_pointed_out_where_it_matters_and_can_be_set(tmp_path):
    listing = "series,group\na,Płace\n"
    assert "data.encoding" in with_file(tmp_path, "series", listing.encode("cp1250")).notices[0]
    for saved in ("cp1250", "utf-8", "utf-16"):
        panel = with_file(tmp_path, "series", listing.encode(saved), encoding="cp1250")
        assert (panel.groups, panel.notices) == ({"a": "Płace"}, ())
    harmless = "series,group,note\na,Wages,Płace\n".encode("cp1250")
    assert not with_file(tmp_path, "series", harmless).notices


@pytest.mark.parametrize(("first", "expected"), [(1, "Labour market"), (2, "2")])
def test_only_the_numbering_of_fred_md_gets_its_names(tmp_path, first, expected):
    rows = [f"{name},{group}\n" for group, name in enumerate(LANDMARKS, first)]
    listing = "".join(["fred,group\n", *rows, "a,2\n"])
    assert with_file(tmp_path, "series", listing).groups == {"a": expected}


@pytest.mark.parametrize(
    ("content", "expected"),
    [("name,group\nx,1\n", "names none of"), ("name,note\na,hello\n", "headed group")],
)
def test_faults_in_a_series_table(tmp_path, content, expected):
    assert expected in message(with_file, tmp_path, "series", content)
