"""The report for a browser: one page, with no script and nothing to fetch."""

from functools import partial
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

from qasmproq.results.findings import Finding, Findings
from qasmproq.results.formats import html_charts, wording
from qasmproq.results.formats.causes import causes, conclusions
from qasmproq.results.formats.figures import percent, shortened
from qasmproq.results.formats.html_listing import (
    assertion_id,
    cause_id,
    edit_rows,
    line_id,
    listings,
)
from qasmproq.results.formats.markup import element
from qasmproq.version import VERSION

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
# More open cards than this would bury the list of assertions.
_MOST_OPEN = 5
# In a longer list a failure could be missed, so it is sorted and its end is folded away.
_LONGEST_LIST = 20
_WORST_FIRST = ("fail", "inconclusive", "pass")
_CODE_FACTS = (
    wording.RERUN,
    wording.COUNTEREXAMPLE,
    "inputs",
    "visit",
    "qubits",
    "arguments",
    "input",
    "found",
    "expected",
    "ruled out",
    "violated",
)


def html_report(findings: Findings, strict: bool) -> str:
    title = f"{findings.source}: {wording.summary(findings, strict)}"
    return page(title, report_body(findings, strict))


def page(title: str, body: Element) -> str:
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("title", title),
        element("style", stylesheet()),
    )
    document = element("html", head, body, lang="en")
    return f"<!DOCTYPE html>\n{tostring(document, encoding='unicode', method='html')}\n"


def stylesheet() -> str:
    return files(__package__).joinpath("report.css").read_text("utf-8")


def report_body(findings: Findings, strict: bool) -> Element:
    results = element("div", _assertions(findings), _counts(findings), _remarks(findings))
    body = element(
        "body",
        _header(findings, strict),
        element("main", results, element("div", *listings(findings))),
        element("footer", f"qasmproq {VERSION}"),
    )
    _drop_dead_links(body)
    return body


def _drop_dead_links(body: Element) -> None:
    """An assertion's line is not listed if its source is unknown or was cut."""
    places = {f"#{node.get('id')}" for node in body.iterfind(".//*[@id]")}
    for link in body.iter("a"):
        if link.get("href") not in places:
            del link.attrib["href"]


def _header(findings: Findings, strict: bool) -> Element:
    verdict = wording.overall_verdict(findings, strict)
    return element(
        "header",
        element("span", verdict, class_=f"badge {verdict}"),
        element("h1", findings.source),
        element("b", wording.summary(findings, strict)),
        element("p", wording.conditions(findings)),
    )


def _assertions(findings: Findings) -> Element | None:
    assertions = findings.assertions
    if not assertions:
        return None
    in_order = list(range(len(assertions)))
    worst_first = sorted(in_order, key=lambda i: _WORST_FIRST.index(assertions[i].verdict))
    # Where everything passed, an exact run still has its histograms to show, and a device its
    # predictions.
    worth_opening = [i for i in worst_first if assertions[i].verdict != "pass"] or [
        i for i in in_order if assertions[i].inspection or assertions[i].flags
    ]
    end = html_charts.axis_end(assertions)
    is_long = len(assertions) > _LONGEST_LIST
    cards = [
        _card(findings, position, end, is_open=position in worth_opening[:_MOST_OPEN])
        for position in (worst_first if is_long else in_order)
    ]
    if is_long:
        rest = wording.tally(assertions[position] for position in worst_first[_LONGEST_LIST:])
        title = element("summary", f"The rest: {rest}")
        cards[_LONGEST_LIST:] = [element("details", title, *cards[_LONGEST_LIST:])]
    heading = element(
        "h2",
        "Assertions, failures first" if is_long else "Assertions",
        element("span", f"failure rate, 0 to {percent(end)}", class_="legend scale"),
    )
    return element("section", heading, element("div", *cards, class_="card"))


def _card(findings: Findings, position: int, axis_end: float, is_open: bool) -> Element:
    finding = findings.assertions[position]
    return element(
        "details",
        _summary(finding, axis_end),
        _details(findings, position),
        id=assertion_id(position),
        class_=finding.verdict,
        open="" if is_open else None,
    )


def _summary(finding: Finding, axis_end: float) -> Element:
    return element(
        "summary",
        element("span", finding.verdict, class_=f"badge {finding.verdict}"),
        element("b", shortened(finding.name)),
        element("span", wording.outcome(finding), class_="outcome"),
        html_charts.gauge(finding, axis_end),
    )


def _details(findings: Findings, position: int) -> Element:
    finding, confidence = findings.assertions[position], findings.confidence
    facts = []
    for label, value in wording.facts(finding, findings):
        shown = element("code", value) if label in _CODE_FACTS else value
        facts += [element("dt", label), element("dd", shown)]
    place = element("a", f"{finding.file}:{finding.line}", href=f"#{line_id(position)}")
    return element(
        "div",
        element("p", element("code", shortened(finding.text)), place, class_="directive"),
        _diagnosis(finding, findings),
        html_charts.gauge_with_axis(finding, confidence),
        element("dl", *facts) if facts else None,
        html_charts.flag_table(finding),
        html_charts.histograms(finding.inspection) if finding.inspection else None,
        class_="details",
    )


def _diagnosis(finding: Finding, findings: Findings) -> Element | None:
    parts = []
    for cause in causes(finding, findings):
        place = element("a", cause.place, href=f"#{cause_id(findings, cause.suspect)}")
        parts.append(element("p", element("b", cause.label), " ", place, cause.remark))
        parts.append(element("div", *edit_rows(cause), class_="edit"))
    parts += (element("p", sentence) for sentence in conclusions(finding))
    return element("div", *parts, class_="diagnosis") if parts else None


def _counts(findings: Findings) -> Element | None:
    tallest = max(findings.counts.values(), default=0)
    if not tallest:
        return None
    # An exact run may have listed only its likeliest outcomes.
    total = None if findings.shots is None else sum(findings.counts.values())
    bars = html_charts.bars(findings.counts, tallest, total, partial(wording.count, findings))
    order = element("span", "bit 0 first", class_="legend")
    heading = element("h2", wording.counts_heading(findings), order)
    return element("section", heading, element("div", bars, class_="card padded"))


def _remarks(findings: Findings) -> Element | None:
    sentences = [element("p", sentence) for sentence in wording.remarks(findings)]
    if not sentences:
        return None
    heading = element("h2", "How sure this is")
    return element("section", heading, element("div", *sentences, class_="card padded"))
