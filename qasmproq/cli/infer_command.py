"""`qasmproq infer IN -o OUT`"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from qasmproq.cli.compile_options import add_include_option, add_input_option
from qasmproq.cli.files import STANDARD_STREAM, OneOutput, read_input, write_output
from qasmproq.cli.progress import Progress
from qasmproq.cli.terminal import print_diagnostics
from qasmproq.diagnostics import Diagnostic, SourceFile
from qasmproq.observer import Observer
from qasmproq.settings import DEFAULT_BUDGET, InferSettings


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
        "-o",
        "--output",
        action=OneOutput,
        metavar="OUT",
        help="the file to write, with arrays beside it; may be IN",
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
    from qasmproq.workflows.infer import infer_source

    output = None if arguments.output in (None, STANDARD_STREAM) else Path(arguments.output)
    # A device or a pipe has no folder for arrays.
    is_file = output is not None and (output.is_file() or not output.exists())
    settings = InferSettings(
        lines=arguments.at,
        budget=arguments.budget,
        inputs=dict(arguments.inputs),
        include_paths=tuple(arguments.include_paths or ()),
        stem=output.stem if output and is_file else None,
    )
    source = read_input(arguments.input)
    with Progress() as progress:
        inference = infer_source(source, settings, Observer(progress.show))
    annotation, others = inference.annotation, [p for p in inference.inputs if p != source.path]
    print_diagnostics(inference.warnings)
    if output and is_file:
        print_diagnostics(_files_left_behind(output, source, others))
    write_output(arguments.output, annotation.text, others, annotation.files)
    print(inference.summary(), file=sys.stderr)
    return 0


def _lines(text: str) -> list[int]:
    try:
        return [int(line) for line in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("list line numbers, as in 12,30") from None


def _files_left_behind(
    output: Path, source: SourceFile, others: Sequence[Path]
) -> Iterator[Diagnostic]:
    folder = source.folder.resolve()
    for path in dict.fromkeys(others):
        if output.parent.resolve() != folder and path.resolve().is_relative_to(folder):
            message = f"{output} is in another folder, where it may not find {path.name}"
            hint = f"copy that file, or write the output into {folder}"
            yield Diagnostic("warning", message, hint=hint)
