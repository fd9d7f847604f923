from dataclasses import replace
from html.parser import HTMLParser

from lassodist.analysis.report import report
from lassodist.analysis.results import Results
from lassodist.seam import State, Submission
from lassodist.store.record import Record
from tests.analysis.helpers import AWKWARD, backtest, simulation

SCRIPT = "<script>alert(1)</script>"


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_backtest_page_is_whole_self_contained_and_inert():
    results = backtest(AWKWARD)
    results = replace(results, cube=results.cube.assign_coords(estimator=["ar", SCRIPT, "b"]))
    submission = Submission({"targets": [SCRIPT]}, results.submissions[0].data)
    record = Record("forecast", submissions=[submission], runs=[{"numpy": "2.1.0"}])
    page = Page(report(results, record, SCRIPT, None))
    assert "script" not in page.tags
    assert page.tags.count("img") == 5
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert "not shown" not in page.text
    for text in (*AWKWARD, "Against ar", "No actual value is known", "numpy: 2.1.0", "SHA-256"):
        assert text in page.text


def test_a_study_with_nothing_done_still_has_a_page():
    cube = simulation(3)
    cube["state"] = cube.state.clip(max=State.PENDING)
    page = Page(report(Results(cube), Record("simulation"), "empty", None))
    assert "0 of 144 planned entries are done" in page.text
    assert "Results are incomplete in 8 cells" in page.text
    assert "no finished value" in page.text
