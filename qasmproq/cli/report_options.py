"""The flags and the last step that `run` and `report` share."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from qasmproq.cli.files import STANDARD_STREAM, write_output
from qasmproq.cli.terminal import print_diagnostics, wants_colour
from qasmproq.diagnostics import Diagnostics, printable
from qasmproq.results.findings import Findings
from qasmproq.results.formats.figures import listed
from qasmproq.results.formats.rendering import FORMATS, render
from qasmproq.results.formats.text_report import closing_line
from qasmproq.results.formats.wording import overall_verdict
from qasmproq.results.noise.rates import Noise
from qasmproq.results.reporting import DEFAULT_CONFIDENCE

ASSERTION_FAILED = 1

_FORMAT_BY_SUFFIX = {".json": "json", ".xml": "junit", ".html": "html", ".htm": "html"}


def add_report_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the report")
    group.add_argument("--format", choices=FORMATS, help="default: by the ending of FILE, or text")
    group.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    group.add_argument(
        "--confidence", type=float, default=DEFAULT_CONFIDENCE, metavar="P", help="default: 0.95"
    )
    group.add_argument("--strict", action="store_true", help="count inconclusive as failed")
    group.add_argument(
        "--noise",
        type=Noise.parse,
        metavar="RATES",
        help="allow for errors at these rates, as in 1q=0.0005,2q=0.005,readout=0.01",
    )


def deliver(
    findings: Findings, arguments: argparse.Namespace, inputs: Iterable[Path], log: Diagnostics
) -> int:
    """Write the report and the warnings. Returns the exit status."""
    unsettled = [f.name for f in findings.assertions if f.verdict == "inconclusive"]
    if unsettled and findings.verdict != "fail":
        log.warn(None, f"the verdict is inconclusive for {listed(unsettled)}")
    print_diagnostics(log)
    output, strict = arguments.output, arguments.strict
    format = arguments.format or _FORMAT_BY_SUFFIX.get(Path(output or "").suffix.lower(), "text")
    is_to_file = output not in (None, STANDARD_STREAM)
    colour = not is_to_file and wants_colour(sys.stdout)
    write_output(output, render(findings, format, strict, colour), inputs)
    if overall_verdict(findings, strict) != "fail":
        return 0
    if is_to_file:
        # A build log should say why its step failed.
        closing = closing_line(findings, strict).shown(wants_colour(sys.stderr))
        print(f"qasmproq: {closing}; the report is in {printable(output)}", file=sys.stderr)
    return ASSERTION_FAILED
