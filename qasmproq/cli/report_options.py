"""The flags and the last step that `run` and `report` share."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from qasmproq.cli.files import STANDARD_STREAM, write_output
from qasmproq.cli.terminal import print_diagnostics, wants_colour
from qasmproq.diagnostics import printable
from qasmproq.noise_rates import Noise
from qasmproq.settings import (
    DEFAULT_CONFIDENCE,
    DEFAULT_CONTROL_MARGIN,
    DEFAULT_NOISE_MARGIN,
    FORMATS,
)

if TYPE_CHECKING:
    from qasmproq.workflows.judgement import Judgement

ASSERTION_FAILED = 1

_FORMAT_BY_SUFFIX = {".json": "json", ".xml": "junit", ".html": "html", ".htm": "html"}


def add_report_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the report")
    group.add_argument("--format", choices=FORMATS, help="default: by the ending of FILE, or text")
    group.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    group.add_argument(
        "--confidence",
        type=float,
        default=DEFAULT_CONFIDENCE,
        metavar="P",
        help="default: %(default)s",
    )
    group.add_argument("--strict", action="store_true", help="count inconclusive as failed")
    group.add_argument(
        "--noise",
        type=Noise.parse,
        metavar="RATES",
        help="allow for errors at these rates, as in 1q=0.0005,2q=0.005,readout=0.01",
    )
    group.add_argument(
        "--noise-margin",
        type=float,
        metavar="X",
        help="allow for X times the noise predicted by --device; default: "
        f"{DEFAULT_NOISE_MARGIN}, or {DEFAULT_CONTROL_MARGIN} with a control",
    )


def deliver(judgement: "Judgement", arguments: argparse.Namespace) -> int:
    """Write the report and the warnings. Returns the exit status."""
    print_diagnostics(filter(None, [*judgement.warnings, judgement.inconclusive_warning()]))
    output, strict = arguments.output, arguments.strict
    format = arguments.format or _FORMAT_BY_SUFFIX.get(Path(output or "").suffix.lower(), "text")
    is_to_file = output not in (None, STANDARD_STREAM)
    colour = not is_to_file and wants_colour(sys.stdout)
    write_output(output, judgement.render(format, strict, colour), judgement.inputs)
    if not judgement.has_failed(strict):
        return 0
    if is_to_file:
        # A build log should say why its step failed.
        closing = judgement.closing_line(strict, wants_colour(sys.stderr))
        print(f"qasmproq: {closing}; the report is in {printable(output)}", file=sys.stderr)
    return ASSERTION_FAILED
