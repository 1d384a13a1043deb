"""The annotated source of the HTML report."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import Element

from qasmproq.compiler.line_ranges import merged
from qasmproq.manifest import LineRange
from qasmproq.results.findings import Finding, Findings, Suspect
from qasmproq.results.formats.causes import Cause
from qasmproq.results.formats.excerpts import Line, OmittedLines, around, excerpt
from qasmproq.results.formats.markup import element

# A longer file is cut down to its assertions and the ends of the ranges under suspicion.
_LONGEST_FILE = 1000
_REACH = 12
# There, more passes than this would bury the failures.
_MOST_PASSES = 20
_EDIT_CLASSES = {"-": "line removed", "+": "line added", "|": "line"}


def assertion_id(position: int) -> str:
    """Ids are numbers, because names need not be unique or fit in a URL."""
    return f"assertion-{position + 1}"


def line_id(position: int) -> str:
    return f"{assertion_id(position)}-line"


def cause_id(findings: Findings, suspect: Suspect) -> str:
    files = list(findings.sources)
    number = files.index(suspect.file) + 1 if suspect.file in files else 0
    return f"file-{number}-line-{suspect.line}"


def edit_rows(cause: Cause) -> Iterator[Element]:
    for sign, text in cause.rows:
        number = element("span", f"{cause.suspect.line} {sign} ", class_="number")
        yield element("div", number, element("code", text), class_=_EDIT_CLASSES[sign])


def listings(findings: Findings) -> Iterator[Element]:
    """The main file, and each other one that has an assertion or a suspect line."""
    failures = [finding for finding in findings.assertions if finding.verdict == "fail"]
    suspect = merged(lines for failure in failures for lines in failure.segment)
    for file, source in findings.sources.items():
        own = {i: finding for i, finding in enumerate(findings.assertions) if finding.file == file}
        ranges = [lines for lines in suspect if lines.file == file]
        named = {
            s.line: cause_id(findings, s) for f in failures for s in f.suspects if s.file == file
        }
        if source and (own or ranges or named or file == findings.source):
            key = element("span", element("i", class_="suspect"), "suspect lines", class_="legend")
            yield element(
                "section",
                element("h2", file, key if ranges else None),
                element("div", *_rows(file, source, own, ranges, named), class_="card listing"),
            )


def _rows(
    file: str,
    source: Sequence[str],
    own: dict[int, Finding],
    ranges: Sequence[LineRange],
    named: dict[int, str],
) -> Iterator[Element]:
    """`named` has the id of each line that is among the suspects."""
    suspect = {n for lines in ranges for n in range(lines.first, min(lines.last, len(source)) + 1)}
    by_line: dict[int, dict[int, Finding]] = defaultdict(dict)
    for position, finding in own.items():
        by_line[finding.line][position] = finding
    wanted = _wanted(len(source), list(own.values()), ranges, named)
    for row in excerpt(source, LineRange(file, 1, len(source)), wanted):
        if isinstance(row, OmittedLines):
            yield element("div", str(row), class_="gap")
        else:
            yield _row(
                row, by_line.get(row.number, {}), row.number in suspect, named.get(row.number)
            )


def _wanted(
    length: int, own: Sequence[Finding], ranges: Sequence[LineRange], named: Iterable[int]
) -> list[int]:
    if length <= _LONGEST_FILE:
        return list(range(1, length + 1))
    centres = [1, *named, *(end for lines in ranges for end in (lines.first, lines.last))]
    centres += (finding.line for finding in own if finding.verdict != "pass")
    passes = [finding.line for finding in own if finding.verdict == "pass"]
    nearby = [number for centre in centres for number in around(centre, _REACH)]
    return nearby if len(passes) > _MOST_PASSES else nearby + passes


def _row(line: Line, own: dict[int, Finding], is_suspect: bool, cause: str | None) -> Element:
    code, slashes, comment = line.text.partition("//")
    badges = (
        element(
            "a", f.verdict, class_=f"badge {f.verdict}", id=line_id(i), href=f"#{assertion_id(i)}"
        )
        for i, f in own.items()
    )
    return element(
        "div",
        element("span", str(line.number), class_="number"),
        element(
            "code",
            element("b", code) if own else code,
            element("span", slashes, comment, class_="comment") if slashes else None,
        ),
        *badges,
        element("span", "cause?", class_="badge fail", id=cause) if cause else None,
        class_="line suspect" if is_suspect else "line",
    )
