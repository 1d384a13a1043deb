"""Several files in a browser: a list of them, each of which opens to its own report."""

from xml.etree.ElementTree import Element

from qasmproq.results.formats import suite_wording, wording
from qasmproq.results.formats.html_report import page, report_body
from qasmproq.results.formats.markup import element
from qasmproq.results.suite import WORST_FIRST, FileResult, Suite
from qasmproq.version import VERSION

# More open files than this would bury the list.
_MOST_OPEN = 3


def suite_html(suite: Suite, strict: bool) -> str:
    summary, skipped = suite_wording.summary(suite, strict), suite_wording.skipped(suite)
    header = element(
        "header",
        _badge(suite.verdict(strict)),
        element("h1", summary),
        element("p", suite_wording.conditions(suite)),
    )
    files = sorted(suite.files, key=lambda file: WORST_FIRST.index(file.verdict()))
    cards = (_card(file, position, strict) for position, file in enumerate(files))
    body = element(
        "body",
        header,
        element("h2", "Files, failures first"),
        element("div", *cards, class_="card"),
        element("footer", f"{skipped} qasmproq {VERSION}".lstrip()),
    )
    return page(summary, body)


def _badge(verdict: str) -> Element:
    return element("span", verdict, class_=f"badge {suite_wording.style(verdict)}")


def _card(file: FileResult, position: int, strict: bool) -> Element:
    if file.findings:
        (report,) = report_body(file.findings, strict).iter("main")
        _prefix_ids(report, f"program-{position + 1}-")
        content = [element("p", wording.conditions(file.findings), class_="caption"), report]
    else:
        content = [element("pre", element("code", file.messages), style="overflow-x: auto")]
    summary = element(
        "summary",
        _badge(file.verdict()),
        element("b", file.path),
        element("span", suite_wording.outcome(file), class_="outcome"),
    )
    is_open = position < _MOST_OPEN and file.verdict() != "pass"
    details = element("div", *content, class_="details")
    return element("details", summary, details, open="" if is_open else None)


def _prefix_ids(report: Element, prefix: str) -> None:
    for node in report.iter():
        if name := node.get("id"):
            node.set("id", prefix + name)
        if link := node.get("href"):
            node.set("href", f"#{prefix}{link.removeprefix('#')}")
