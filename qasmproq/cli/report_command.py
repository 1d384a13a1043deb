"""`qasmproq report OUT RESULTS`"""

import argparse
from pathlib import Path

from qasmproq.cli.files import STANDARD_STREAM
from qasmproq.cli.report_options import add_report_options, deliver, report_formats
from qasmproq.diagnostics import SourceFile, error
from qasmproq.settings import ReportSettings
from qasmproq.workflows.reading import read_piped_results, read_results


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qasmproq report",
        usage="qasmproq report OUT RESULTS... [options]",
        description="Say which assertions failed in the results of a compiled program.",
        epilog="example: qasmproq report checked.qasm counts.json",
        allow_abbrev=False,
    )
    parser.add_argument(
        "compiled", metavar="OUT", help="the compiled file, or the folder of slices"
    )
    parser.add_argument(
        "results", metavar="RESULTS", nargs="+", help="files or folders of results, which add up"
    )
    parser.add_argument(
        "--control",
        action="append",
        default=[],
        metavar="RESULTS",
        help="a file or folder of the control program's results; may be repeated",
    )
    add_report_options(parser)
    return parser


def execute(arguments: argparse.Namespace) -> int:
    from qasmproq.workflows.report import report_results

    formats = report_formats(arguments)
    settings = ReportSettings(
        arguments.confidence, arguments.noise, noise_margin=arguments.noise_margin
    )
    if STANDARD_STREAM in arguments.results and STANDARD_STREAM in arguments.control:
        message = "standard input cannot hold the results of both the program and its control"
        raise error(None, message, "save one of them in a file")
    results, control = _read(arguments.results), _read(arguments.control)
    judgement = report_results(Path(arguments.compiled), results, settings, control)
    return deliver(judgement, formats, arguments.strict)


def _read(names: list[str]) -> list[SourceFile]:
    files = read_results(Path(name) for name in names if name != STANDARD_STREAM)
    return [*files, *read_piped_results()] if STANDARD_STREAM in names else files
