import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import pytest

from qasmproq.results.formats.rendering import render
from tests.results.formats import examples
from tests.results.formats.examples import FAILED, INSPECTED, findings

REPORTS = {
    "mixed": examples.MIXED,
    "exact": examples.EXACT,
    "bounded": examples.BOUNDED,
    "empty": findings(),
    "no figures": findings(examples.UNREACHED, examples.EXPECTATION),
    "no source": findings(FAILED, sources={}),
    "awkward": examples.awkward(),
    "large": examples.large(failing={250}),
}


class PageParser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, dict(attrs))
        if tag == "meta":
            self.tree.end(tag)

    def handle_endtag(self, tag):
        assert self.tree.end(tag).tag == tag

    def handle_data(self, data):
        self.tree.data(data)


def page(report, strict=False):
    parser = PageParser()
    parser.feed(render(report, "html", strict).encode().decode().removeprefix("<!DOCTYPE html>\n"))
    return parser.tree.close()


def of_class(node, name):
    return [inner for inner in node.iter() if name in inner.get("class", "").split()]


def words(node):
    return " ".join(" ".join(node.itertext()).split())


def cards(root, selector=""):
    return [card.findtext("summary/b") for card in root.iterfind(f".//details[@id]{selector}")]


@pytest.mark.parametrize("name", REPORTS)
def test_the_page_runs_nothing_and_fetches_nothing(name):
    root = page(REPORTS[name])
    assert not {"script", "link", "img", "iframe", "object"} & {node.tag for node in root.iter()}
    assert not [key for node in root.iter() for key in node.attrib if re.match("on|src", key)]
    assert not re.search(r"url\(|@import", root.findtext("head/style"))
    assert "default-src 'none'" in root.find("head/meta[@http-equiv]").get("content")
    places = {f"#{node.get('id')}" for node in root.iterfind(".//*[@id]")}
    assert {node.get("href") for node in root.iterfind(".//*[@href]")} <= places


def test_what_did_not_pass_is_open():
    root = page(examples.MIXED)
    assert cards(root) == ["start", "bell", "near"]
    assert cards(root, "[@open]") == ["bell", "near"]
    assert "5% (95% interval: 3.73% to 6.54%)" in words(root)
    assert "c=00 431 c=11 500" in words(root)


def test_the_source_is_whole_with_suspect_lines_and_verdicts_marked():
    lines = of_class(page(examples.MIXED), "line")
    assert ["".join(line.find("code").itertext()) for line in lines] == examples.SOURCE
    assert [line[0].text for line in lines if of_class(line, "suspect")] == ["3", "4", "5", "6"]
    badges = {line[0].text: line.findtext("a") for line in lines if of_class(line, "badge")}
    assert badges == {"2": "pass", "6": "fail", "8": "inconclusive"}


def test_a_rate_is_drawn_to_the_scale_of_its_axis():
    figure = page(findings(examples.UNSETTLED)).find(".//figure")
    assert words(of_class(figure, "axis")[0]) == "0% 2.5% 5%"
    assert {mark.get("class"): mark.get("style") for mark in figure[0]} == {
        "tolerance": "left:0.00%;width:50.00%",
        "interval": "left:24.17%;width:37.95%",
        "rate": "left:40.00%",
    }


def test_an_exact_run_has_two_histograms_on_one_scale():
    root = page(examples.EXACT)
    (stages,) = of_class(root, "histograms")
    assert list(map(words, stages)) == [
        "Before the check |00⟩ 50% |10⟩ 50%",
        "After a pass |00⟩ 50% |11⟩ 50%",
    ]
    widths = [{bar[0].get("style") for bar in of_class(stage, "bar")} for stage in stages]
    assert widths == [{"width:100.00%"}, {"width:100.00%"}]
    assert "found 0.707|00> + 0.707|10> expected 0.707|00> + 0.707|11>" in words(root)


def test_a_histogram_says_how_much_it_leaves_out():
    some_of_128 = {f"{state:07b}": 1 / 128 for state in range(64)}
    inspection = replace(INSPECTED.inspection, before=some_of_128, after={})
    (stages,) = of_class(page(findings(replace(INSPECTED, inspection=inspection))), "histograms")
    assert words(stages[0]).endswith("|0001111⟩ 0.781% others: 87.5%")
    assert words(stages[1]) == "After a pass never happens"


def test_histograms_are_open_when_there_is_no_failure_to_look_at():
    root = page(findings(replace(INSPECTED, verdict="pass", probability=0.0), shots=None))
    assert cards(root, "[@open]") == ["bell"]


@pytest.mark.parametrize(("strict", "verdict"), [(False, "inconclusive"), (True, "fail")])
def test_the_heading_agrees_with_the_exit_status(strict, verdict):
    assert page(findings(examples.UNSETTLED), strict).findtext("body/header/span") == verdict


def test_the_users_text_stays_text():
    root = page(examples.awkward())
    for path in ("head/title", ".//h1", ".//summary/b", ".//dd/code"):
        assert root.findtext(path).startswith(examples.AWKWARD_AS_SHOWN)
    assert root.find(".//th[@title]").get("title").startswith(examples.AWKWARD_AS_SHOWN)
    assert of_class(root, "comment")[0].text.startswith(f"// {examples.AWKWARD_AS_SHOWN}")
    assert render(examples.awkward(), "html").replace("\n", "").isprintable()


def test_a_large_program_leads_with_its_failure_and_drops_no_assertion():
    large = examples.large(failing={250})
    root = page(large)
    assert cards(root)[:2] == ["a250", "a1"]
    assert len(set(cards(root))) == 500
    assert "The rest: 480 passed" in words(root)
    numbers = [int(number.text) for number in of_class(root, "number")]
    assert numbers == [*range(1, 14), *range(49_988, 50_013)]
    assert "others: 284" in words(root)
    assert "others:" not in words(page(replace(large, shots=None)))
    outcomes = root.findall(".//th")
    assert len({outcome.text for outcome in outcomes}) == 16
    assert {outcome.get("title") for outcome in outcomes} < large.counts.keys()
