import re

from qasmproq.results.formats.notebook_report import notebook_report
from qasmproq.results.formats.rendering import render
from tests.results.formats import examples
from tests.results.formats.test_html_report import PageParser


def parsed(markup):
    parser = PageParser()
    parser.feed(markup)
    return parser.tree.close()


def test_it_says_what_the_page_does_and_the_warnings():
    page = parsed(render(examples.MIXED, "html").removeprefix("<!DOCTYPE html>"))
    cell = parsed(notebook_report(examples.MIXED, ["take <b>care</b>"]))
    assert list(cell.find("main").itertext()) == list(page.find("body/main").itertext())
    assert cell.find("p").text == "take <b>care</b>"


def test_two_reports_share_no_id():
    cell = parsed(notebook_report(examples.MIXED, []))
    assert cell.tag == "div"
    assert not [node for node in cell.iter() if {"id", "href"} & node.attrib.keys()]


def test_every_style_is_confined_to_the_report():
    cell = parsed(notebook_report(examples.EXACT, []))
    rules = re.sub(r"(?s)/\*.*?\*/|@container[^{]*\{|:is\([^)]*\)", "", cell.find("style").text)
    selectors = [part for head in re.findall(r"([^{}]*)\{", rules) for part in head.split(",")]
    assert len(selectors) > 100
    assert all(selector.strip().startswith(".qasmproq-report") for selector in selectors)
    assert "qasmproq-report" in cell.get("class").split()
