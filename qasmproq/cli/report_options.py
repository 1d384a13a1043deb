"""The flags and the last step that `run` and `report` share."""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from qasmproq.cli.exit_status import ASSERTION_FAILED
from qasmproq.cli.files import STANDARD_STREAM, write_output
from qasmproq.cli.terminal import print_diagnostics, wants_colour
from qasmproq.diagnostics import Diagnostics, error, printable
from qasmproq.noise_rates import Noise
from qasmproq.settings import (
    DEFAULT_CONFIDENCE,
    DEFAULT_CONTROL_MARGIN,
    DEFAULT_NOISE_MARGIN,
    FORMATS,
)

if TYPE_CHECKING:
    from qasmproq.workflows.judgement import Judgement, SuiteJudgement

_FORMAT_BY_SUFFIX = {
    ".txt": "text",
    ".json": "json",
    ".xml": "junit",
    ".html": "html",
    ".htm": "html",
}


def add_report_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the report")
    group.add_argument("--format", choices=FORMATS, help="default: by the ending of FILE, or text")
    group.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="may be repeated, for several formats; default: standard output",
    )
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


def report_formats(arguments: argparse.Namespace) -> dict[str, str]:
    """The format of each output. Among several, --format is for those with no known ending."""
    names = list(dict.fromkeys(arguments.output)) or [STANDARD_STREAM]
    places = [name if name == STANDARD_STREAM else os.path.realpath(name) for name in names]
    formats = {}
    for name, place in zip(names, places, strict=True):
        if (first := names[places.index(place)]) != name:
            raise error(None, f"-o {first} and -o {name} name the same file", "keep one")
        by_ending = _FORMAT_BY_SUFFIX.get(Path(name).suffix.lower())
        choices = (by_ending, arguments.format) if names[1:] else (arguments.format, by_ending)
        formats[name] = next(filter(None, choices), "text")
    return formats


def deliver(judgement: "Judgement | SuiteJudgement", formats: dict[str, str], strict: bool) -> int:
    """Write the reports and the warnings. Returns the exit status."""
    print_diagnostics(filter(None, [*judgement.warnings, judgement.inconclusive_warning()]))
    # A report that cannot be written does not cost the others.
    faults = Diagnostics()
    for name, format in formats.items():
        colour = name == STANDARD_STREAM and wants_colour(sys.stdout)
        with faults.collecting():
            write_output(name, judgement.render(format, strict, colour), judgement.inputs)
    faults.raise_errors()
    if not judgement.has_failed(strict):
        return 0
    if STANDARD_STREAM not in formats:
        # A build log should say why its step failed.
        closing = judgement.closing_line(strict, wants_colour(sys.stderr))
        names = printable(", ".join(formats))
        print(f"qasmproq: {closing}; the report is in {names}", file=sys.stderr)
    return ASSERTION_FAILED
