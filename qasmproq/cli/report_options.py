"""The flags and the last step that `run` and `report` share."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from qasmproq.cli.files import STANDARD_STREAM, write_output
from qasmproq.cli.terminal import print_diagnostics, wants_colour
from qasmproq.diagnostics import Diagnostics
from qasmproq.results.findings import Findings
from qasmproq.results.formats.rendering import FORMATS, render
from qasmproq.results.noise import Noise
from qasmproq.results.reporting import DEFAULT_CONFIDENCE

ASSERTION_FAILED = 1

_FORMAT_BY_SUFFIX = {".json": "json", ".xml": "junit", ".html": "html"}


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
        log.warn(None, f"the verdict is inconclusive for {', '.join(unsettled)}")
    print_diagnostics(log)
    format = arguments.format or _FORMAT_BY_SUFFIX.get(Path(arguments.output or "").suffix, "text")
    colour = arguments.output in (None, STANDARD_STREAM) and wants_colour(sys.stdout)
    has_failed = findings.verdict == "fail" or (arguments.strict and findings.verdict != "pass")
    write_output(arguments.output, render(findings, format, arguments.strict, colour), inputs)
    return ASSERTION_FAILED if has_failed else 0
