"""`qasmproq run IN...`"""

import argparse
import os
import sys
from pathlib import Path

from qasmproq.cli.compile_options import (
    add_compile_options,
    add_input_option,
    observer_for,
    settings_from,
)
from qasmproq.cli.exit_status import BAD_INPUT
from qasmproq.cli.files import STANDARD_STREAM, read_input
from qasmproq.cli.progress import Progress
from qasmproq.cli.report_options import add_report_options, deliver, report_formats
from qasmproq.diagnostics import error, printable
from qasmproq.settings import BACKENDS, DEFAULT_SHOTS, RunSettings, Settings


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qasmproq run",
        usage="qasmproq run IN... [options]",
        description="Compile a program, simulate it, and say which assertions fail.",
        epilog="example: qasmproq run shor.qasm --shots 2000",
        allow_abbrev=False,
    )
    parser.add_argument(
        "programs",
        metavar="IN",
        nargs="+",
        help="programs, folders of them, or - for standard input",
    )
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
    group.add_argument(
        "-j",
        "--jobs",
        type=int,
        metavar="N",
        help="run N files at once (default: one on each core)",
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
    formats = report_formats(arguments)
    if arguments.jobs is not None and arguments.jobs < 1:
        raise error(None, "-j must be 1 or more", "leave it out to use every core")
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
    first, *others = arguments.programs
    is_folder = first != STANDARD_STREAM and os.path.isdir(first)  # noqa: PTH112
    return (_run_several if others or is_folder else _run_one)(arguments, settings, run, formats)


def _run_one(
    arguments: argparse.Namespace, settings: Settings, run: RunSettings, formats: dict[str, str]
) -> int:
    from qasmproq.workflows.run import run_source
    from qasmproq.workflows.stats import stats

    source = read_input(arguments.programs[0])
    with Progress() as progress:
        observer = observer_for(arguments, progress)
        judgement, compilation = run_source(source, settings, run, observer)
    if arguments.stats:
        print(stats(compilation), file=sys.stderr)
    return deliver(judgement, formats, arguments.strict)


def _run_several(
    arguments: argparse.Namespace, settings: Settings, run: RunSettings, formats: dict[str, str]
) -> int:
    from qasmproq.workflows.suite.running import run_suite

    if STANDARD_STREAM in arguments.programs:
        raise error(None, "standard input cannot be one of several programs", "save it in a file")
    if arguments.explain:
        raise error(None, "--explain takes one file", "name only the one to explain")
    paths = list(map(Path, arguments.programs))
    with Progress() as progress:
        judgement = run_suite(paths, settings, run, arguments.jobs, arguments.stats, progress.show)
    for path, table in judgement.stats.items():
        print(printable(path), table, sep="\n", end="\n\n", file=sys.stderr)
    status = deliver(judgement, formats, arguments.strict)
    return BAD_INPUT if judgement.suite.verdict() == "error" else status
