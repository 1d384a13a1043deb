"""Choosing the command, and turning what goes wrong into an exit status."""

import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence

from qasmproq.cli.exit_status import BAD_INPUT
from qasmproq.cli.terminal import print_diagnostics
from qasmproq.diagnostics import ProqError, did_you_mean, error

_COMMANDS = ("compile", "run", "report", "infer")

# Gates and diagram nodes come by the million and form no cycles. At Python's 700, looking for
# cycles among them takes up to a third of the time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        name = _take_command(words)
        command = importlib.import_module(f"qasmproq.cli.{name}_command")
        parser = command.parser()
        # Flags may stand between files, but the parser for that loses a `--`.
        parse = parser.parse_args if "--" in words else parser.parse_intermixed_args
        status: int = command.execute(parse(words))
    except ProqError as failure:
        print_diagnostics(failure.diagnostics)
        return BAD_INPUT
    except MemoryError:
        print_diagnostics(error(None, "out of memory", "assert on fewer qubits").diagnostics)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return status


def _take_command(words: list[str]) -> str:
    """With no command, the first word is a file to compile."""
    if words and words[0] in _COMMANDS:
        return words.pop(0)
    is_stray = words and words[0].isalpha() and not os.path.lexists(words[0])
    if is_stray and (hint := did_you_mean(words[0], _COMMANDS)):
        raise error(None, f"`{words[0]}` is neither a command nor a file", hint)
    return "compile"
