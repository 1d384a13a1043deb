"""`qasmproq infer IN -o OUT`"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from qasmproq.cli.compile_options import add_include_option, add_input_option
from qasmproq.cli.files import STANDARD_STREAM, read_input, write_output
from qasmproq.cli.progress import Progress
from qasmproq.cli.terminal import print_diagnostics
from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.inference.annotation import Added
from qasmproq.inference.inferring import DEFAULT_BUDGET, Request, infer_source
from qasmproq.results.formats.figures import plural


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qasmproq infer",
        usage="qasmproq infer IN [-o OUT] [options]",
        description="Simulate a program that is known to be right, and add assertions that hold.",
        epilog="example: qasmproq infer qft.qasm -o annotated.qasm",
        allow_abbrev=False,
    )
    parser.add_argument("input", metavar="IN", help="the program, or - for standard input")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="the file to write, with arrays beside it; may be IN"
    )
    parser.add_argument(
        "--at",
        type=_lines,
        action="extend",
        default=[],
        metavar="LINE,...",
        help="assert after these lines (default: at barriers, before measurements and between)",
    )
    parser.add_argument(
        "--budget",
        type=int,
        default=DEFAULT_BUDGET,
        metavar="CX",
        help=f"two-qubit gates that one check may cost (default: {DEFAULT_BUDGET})",
    )
    add_input_option(parser)
    add_include_option(parser)
    return parser


def execute(arguments: argparse.Namespace) -> int:
    output = None if arguments.output in (None, STANDARD_STREAM) else Path(arguments.output)
    # A device or a pipe has no folder for arrays.
    is_file = output is not None and (output.is_file() or not output.exists())
    request = Request(
        lines=arguments.at,
        budget=arguments.budget,
        inputs=dict(arguments.inputs),
        include_paths=tuple(arguments.include_paths or ()),
        stem=output.stem if output and is_file else None,
    )
    source, diagnostics = read_input(arguments.input), Diagnostics()
    with Progress() as progress:
        annotation, read = infer_source(source, request, progress.show, diagnostics)
    others = [path for path in read if path != source.path]
    if output and is_file:
        _warn_if_moved(output, source, others, diagnostics)
    print_diagnostics(diagnostics)
    write_output(arguments.output, annotation.text, others, annotation.files)
    print(_summary(annotation.added), file=sys.stderr)
    return 0


def _lines(text: str) -> list[int]:
    try:
        return [int(line) for line in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("list line numbers, as in 12,30") from None


def _warn_if_moved(
    output: Path, source: SourceFile, others: Sequence[Path], diagnostics: Diagnostics
) -> None:
    folder = source.folder.resolve()
    if output.parent.resolve() != folder:
        for path in (path for path in others if path.resolve().is_relative_to(folder)):
            message = f"{output} is in another folder, where it may not find {path.name}"
            diagnostics.warn(None, message, f"copy that file, or write the output into {folder}")


def _summary(added: Sequence[Added]) -> str:
    gates = sum(assertion.choice.cost.two_qubit_gates for assertion in added)
    summary = f"added {plural(len(added), 'assertion')}"
    summary += f", whose checks cost {plural(gates, 'two-qubit gate')}" * bool(added)
    if partial := sum(not assertion.choice.is_whole for assertion in added):
        summary += f"; {partial} of them hold{'s' * (partial == 1)} only part of the state"
    return summary
