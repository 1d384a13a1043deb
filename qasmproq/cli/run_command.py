"""`qasmproq run IN`"""

import argparse
import sys

from qasmproq.cli.compile_options import (
    add_compile_options,
    add_input_option,
    observer_for,
    settings_from,
)
from qasmproq.cli.files import read_input
from qasmproq.cli.progress import Progress
from qasmproq.cli.report_options import add_report_options, deliver
from qasmproq.diagnostics import error
from qasmproq.settings import BACKENDS, DEFAULT_SHOTS, RunSettings


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qasmproq run",
        usage="qasmproq run IN [options]",
        description="Compile a program, simulate it, and say which assertions fail.",
        epilog="example: qasmproq run shor.qasm --shots 2000",
        allow_abbrev=False,
    )
    parser.add_argument("input", metavar="IN", help="the program, or - for standard input")
    group = parser.add_argument_group("the simulation")
    group.add_argument(
        "--shots", type=int, default=DEFAULT_SHOTS, metavar="N", help="default: %(default)s"
    )
    group.add_argument("--seed", type=int, metavar="S", help="default: a fresh one, as reported")
    group.add_argument("--exact", action="store_true", help="compute probabilities, not samples")
    group.add_argument("--backend", choices=BACKENDS, default="auto", help="the simulator")
    group.add_argument(
        "--locate",
        action=argparse.BooleanOptionalAction,
        help="look for the faulty line at any cost, or never; default: where it is cheap",
    )
    sweep = parser.add_argument_group("the inputs")
    add_input_option(sweep, ", which may be `random`")
    sweep.add_argument(
        "--set-file",
        action="append",
        default=[],
        metavar="FILE",
        help="values in JSON: an object, or a list of them for several trials",
    )
    sweep.add_argument(
        "--trials", type=int, default=1, metavar="N", help="draw the random inputs N times"
    )
    add_report_options(parser)
    add_compile_options(parser)
    return parser


def execute(arguments: argparse.Namespace) -> int:
    from qasmproq.workflows.run import run_source
    from qasmproq.workflows.stats import stats

    if len(arguments.set_file) > 1:
        raise error(None, "--set-file takes one file", "list the trials of all in one")
    settings = settings_from(arguments)
    run = RunSettings(
        confidence=arguments.confidence,
        noise=arguments.noise,
        noise_margin=arguments.noise_margin,
        shots=arguments.shots,
        seed=arguments.seed,
        exact=arguments.exact,
        backend=arguments.backend,
        inputs=dict(arguments.inputs),
        locate=arguments.locate,
        trials=arguments.trials,
        values_file=next(map(read_input, arguments.set_file), None),
    )
    source = read_input(arguments.input)
    with Progress() as progress:
        observer = observer_for(arguments, progress)
        judgement, compilation = run_source(source, settings, run, observer)
    if arguments.stats:
        print(stats(compilation), file=sys.stderr)
    return deliver(judgement, arguments)
