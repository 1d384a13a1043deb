"""`qasmproq report OUT RESULTS`"""

import argparse
from pathlib import Path

from qasmproq.cli.files import STANDARD_STREAM, read_input
from qasmproq.cli.report_options import add_report_options, deliver
from qasmproq.diagnostics import Diagnostics
from qasmproq.results.compiled_file import read_compiled
from qasmproq.results.readers.matching import read_samples
from qasmproq.results.reporting import judge_with_noise, read_results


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
    programs, diagnostics = read_compiled(Path(arguments.compiled)), Diagnostics()
    results = read_results(Path(name) for name in arguments.results if name != STANDARD_STREAM)
    results += [read_input(STANDARD_STREAM)] if STANDARD_STREAM in arguments.results else []
    samples = read_samples(programs, results, diagnostics)
    findings = judge_with_noise(samples, arguments.confidence, arguments.noise, (), diagnostics)
    files = (*(program.file for program in programs), *results)
    return deliver(findings, arguments, [file.path for file in files if file.path], diagnostics)
