"""`qasmproq IN -o OUT`"""

import argparse
import sys
from itertools import combinations
from pathlib import Path

from qasmproq.cli.compile_options import add_compile_options, observer_for, settings_from
from qasmproq.cli.depfile import dependency_rule
from qasmproq.cli.files import (
    STANDARD_STREAM,
    OneOutput,
    read_input,
    refuse_overwriting,
    write_output,
)
from qasmproq.cli.progress import Progress
from qasmproq.cli.slice_folder import write_slices
from qasmproq.cli.terminal import print_diagnostics
from qasmproq.diagnostics import error
from qasmproq.version import VERSION

_EXAMPLE = """\
example:
  Say what the state should be, anywhere in bell.qasm:

      #pragma proq assert bell: q in |00> + |11>

  and compile it:

      qasmproq bell.qasm -o checked.qasm

  A shot of checked.qasm passed if the register proq_bell reads all 0.

other commands, each with its own --help:
  qasmproq run IN...            compile, simulate, and say which assertions fail
  qasmproq report OUT RESULTS   say the same from a device's results
  qasmproq infer IN [-o OUT]    write assertions for a program that is known to be right

exit status: 0 for success, 1 when an assertion failed, 2 for bad input or usage
"""


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qasmproq",
        usage="qasmproq [compile] IN [-o OUT] [options]",
        description="Compile the assertions in an OpenQASM program to plain OpenQASM.",
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("input", metavar="IN", help="the program, or - for standard input")
    parser.add_argument(
        "-o",
        "--output",
        action=OneOutput,
        metavar="OUT",
        help="the file to write (default: standard output)",
    )
    parser.add_argument("--version", action="version", version=f"qasmproq {VERSION}")
    parser.add_argument("--strip", action="store_true", help="remove directives and add nothing")
    parser.add_argument(
        "--depfile", action=OneOutput, metavar="FILE", help="list the files read, for make or ninja"
    )
    parser.add_argument(
        "--control",
        action=OneOutput,
        metavar="FILE",
        help="with --device, also write a program that measures its noise",
    )
    add_compile_options(parser)
    return parser


def execute(arguments: argparse.Namespace) -> int:
    from qasmproq.workflows.compile import compile_source
    from qasmproq.workflows.stats import stats

    settings = settings_from(arguments)
    _check_outputs(arguments, is_sliced=settings.method == "slices" and not settings.strip)
    source = read_input(arguments.input)
    with Progress() as progress:
        compilation = compile_source(source, settings, observer_for(arguments, progress))
    print_diagnostics(compilation.warnings)
    _check_outputs(arguments, compilation.is_sliced)
    inputs, output = compilation.inputs, compilation.output
    depfile = arguments.depfile and dependency_rule(arguments.output, inputs)
    for name in filter(None, [arguments.output, arguments.depfile, arguments.control]):
        refuse_overwriting(Path(name), inputs)
    if compilation.is_sliced:
        slices = compilation.slices.items()
        if arguments.control:
            controls = {name: each.control or "" for name, each in slices}
            write_slices(Path(arguments.control), controls, source, inputs)
        write_slices(Path(arguments.output), {n: each.qasm for n, each in slices}, source, inputs)
    else:
        if arguments.control:
            if output.control is None:
                raise error(None, f"{source.name} has no assertion, so it has no control")
            write_output(arguments.control, output.control, inputs)
        write_output(arguments.output, output.qasm, inputs)
    if depfile:
        write_output(arguments.depfile, depfile, inputs)
    if arguments.stats:
        print(stats(compilation), file=sys.stderr)
    return 0


def _check_outputs(arguments: argparse.Namespace, is_sliced: bool) -> None:
    if arguments.output in (None, STANDARD_STREAM) and (is_sliced or arguments.depfile):
        flag, what = ("--method slices", "a folder") if is_sliced else ("--depfile", "the output")
        raise error(None, f"{flag} needs -o", f"name {what} with -o")
    if arguments.control == STANDARD_STREAM:
        raise error(None, "--control cannot go to standard output", "name a file for it")
    named = {"--depfile": arguments.depfile, "--control": arguments.control, "-o": arguments.output}
    paths = [(flag, Path(name).resolve()) for flag, name in named.items() if name]
    for (flag, path), (other, other_path) in combinations(paths, 2):
        if path == other_path:
            hint = f"give the {flag.removeprefix('--')} its own name"
            raise error(None, f"{flag} and {other} name the same file", hint)
