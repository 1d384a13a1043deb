"""`qasmproq IN -o OUT`"""

import argparse
import sys
from pathlib import Path

from qasmproq.cli.compile_options import add_compile_options, observer_for, settings_from
from qasmproq.cli.depfile import dependency_rule
from qasmproq.cli.files import STANDARD_STREAM, read_input, refuse_overwriting, write_output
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
  qasmproq run IN               compile, simulate, and say which assertions fail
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
        "-o", "--output", metavar="OUT", help="the file to write (default: standard output)"
    )
    parser.add_argument("--version", action="version", version=f"qasmproq {VERSION}")
    parser.add_argument("--strip", action="store_true", help="remove directives and add nothing")
    parser.add_argument("--depfile", metavar="FILE", help="list the files read, for make or ninja")
    add_compile_options(parser)
    return parser


def execute(arguments: argparse.Namespace) -> int:
    from qasmproq.workflows.compile import compile_source
    from qasmproq.workflows.stats import stats

    settings = settings_from(arguments)
    is_sliced = settings.method == "slices" and not settings.strip
    if arguments.output in (None, STANDARD_STREAM) and (is_sliced or arguments.depfile):
        flag, what = ("--method slices", "a folder") if is_sliced else ("--depfile", "the output")
        raise error(None, f"{flag} needs -o", f"name {what} with -o")
    if arguments.depfile and Path(arguments.depfile).resolve() == Path(arguments.output).resolve():
        raise error(None, "--depfile and -o name the same file", "give the depfile its own name")
    source = read_input(arguments.input)
    with Progress() as progress:
        compilation = compile_source(source, settings, observer_for(arguments, progress))
    print_diagnostics(compilation.warnings)
    depfile = arguments.depfile and dependency_rule(arguments.output, compilation.inputs)
    if depfile:
        refuse_overwriting(Path(arguments.depfile), compilation.inputs)
    if is_sliced:
        slices = {name: output.qasm for name, output in compilation.slices.items()}
        write_slices(Path(arguments.output), slices, source, compilation.inputs)
    else:
        write_output(arguments.output, compilation.output.qasm, compilation.inputs)
    if depfile:
        write_output(arguments.depfile, depfile, compilation.inputs)
    if arguments.stats:
        print(stats(compilation, settings), file=sys.stderr)
    return 0
