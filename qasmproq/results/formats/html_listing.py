"""The annotated source of the HTML report."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from qasmproq.compiler.line_ranges import merged
from qasmproq.manifest import LineRange
from qasmproq.results.findings import Finding, Findings, Suspect
from qasmproq.results.formats.causes import Cause
from qasmproq.results.formats.excerpts import Line, OmittedLines, around, excerpt
from qasmproq.results.formats.markup import element
from qasmproq.results.formats.narrowing import is_narrowed, numbers_by_file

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


@dataclass(frozen=True)
class _Blamed:
    """The lines of one file that the failures point to, from the widest choice to the narrowest.

    `cone` has each failure's suspects, or else its light cone, or else its whole segment. `ends`
    are those of its ranges, and `causes` has the id of each line that is among the suspects.
    """

    segment: set[int]
    cone: set[int]
    ends: list[int]
    causes: dict[int, str]

    def class_of(self, line: int) -> str:
        if line not in self.segment:
            return "line"
        return "line suspect" if line in self.cone else "line suspect aside"


def listings(findings: Findings) -> Iterator[Element]:
    """The main file, and each other one that has an assertion or a suspect line."""
    failures = [finding for finding in findings.assertions if finding.verdict == "fail"]
    segments = numbers_by_file(merged(lines for f in failures for lines in f.segment), findings)
    narrowest = merged(lines for f in failures for lines in _narrowest(f, findings))
    cones = numbers_by_file(narrowest, findings)
    for file, source in findings.sources.items():
        own = {i: finding for i, finding in enumerate(findings.assertions) if finding.file == file}
        blamed = _Blamed(
            segments[file],
            cones[file],
            [end for lines in narrowest if lines.file == file for end in (lines.first, lines.last)],
            {s.line: cause_id(findings, s) for f in failures for s in f.suspects if s.file == file},
        )
        if source and (own or blamed.segment or blamed.causes or file == findings.source):
            yield element(
                "section",
                element("h2", file, _legend(blamed)),
                element("div", *_rows(file, source, own, blamed), class_="card listing"),
            )


def _narrowest(finding: Finding, findings: Findings) -> Sequence[LineRange]:
    if finding.suspects:
        return [LineRange(s.file, s.line, s.line) for s in finding.suspects]
    return finding.light_cone if is_narrowed(finding, findings) else finding.segment


def _legend(blamed: _Blamed) -> Element | None:
    keys = {"suspect": "suspect lines"}
    if blamed.cone != blamed.segment:
        keys = {"suspect aside": "suspect lines"}
        if blamed.cone:
            keys["suspect"] = "likeliest" if blamed.causes else "light cone"
    parts = (element("span", element("i", class_=key), text) for key, text in keys.items())
    return element("span", *parts, class_="legend") if blamed.segment else None


def _rows(
    file: str, source: Sequence[str], own: dict[int, Finding], blamed: _Blamed
) -> Iterator[Element]:
    by_line: dict[int, dict[int, Finding]] = defaultdict(dict)
    for position, finding in own.items():
        by_line[finding.line][position] = finding
    wanted = _wanted(len(source), list(own.values()), blamed)
    for row in excerpt(source, LineRange(file, 1, len(source)), wanted):
        if isinstance(row, OmittedLines):
            yield element("div", str(row), class_="gap")
        else:
            yield _row(row, by_line.get(row.number, {}), blamed)


def _wanted(length: int, own: Sequence[Finding], blamed: _Blamed) -> list[int]:
    if length <= _LONGEST_FILE:
        return list(range(1, length + 1))
    centres = [*blamed.causes, *(finding.line for finding in own if finding.verdict != "pass")]
    nearby = [number for centre in centres or [1] for number in around(centre, _REACH)]
    reach = min(_REACH, _LONGEST_FILE // (1 + 2 * len(blamed.ends)))
    nearby += (number for end in blamed.ends for number in around(end, reach))
    passes = [finding.line for finding in own if finding.verdict == "pass"]
    return nearby if len(passes) > _MOST_PASSES else nearby + passes


def _row(line: Line, own: dict[int, Finding], blamed: _Blamed) -> Element:
    cause = blamed.causes.get(line.number)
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
        element("span", "look here", class_="badge cause", id=cause) if cause else None,
        class_=blamed.class_of(line.number),
    )
