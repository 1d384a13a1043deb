"""`qasmproq report OUT RESULTS`"""

import argparse
from pathlib import Path

from qasmproq.cli.files import STANDARD_STREAM, read_input
from qasmproq.cli.report_options import add_report_options, deliver
from qasmproq.settings import ReportSettings
from qasmproq.workflows.reading import read_results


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
    add_report_options(parser)
    return parser


def execute(arguments: argparse.Namespace) -> int:
    from qasmproq.workflows.report import report_results

    settings = ReportSettings(arguments.confidence, arguments.noise)
    results = read_results(Path(name) for name in arguments.results if name != STANDARD_STREAM)
    if STANDARD_STREAM in arguments.results:
        results.append(read_input(STANDARD_STREAM))
    return deliver(report_results(Path(arguments.compiled), results, settings), arguments)
