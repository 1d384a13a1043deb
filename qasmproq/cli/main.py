"""Choosing the command, and turning what goes wrong into an exit status."""

import os
import signal
import sys
from collections.abc import Sequence

from qasmproq.cli import compile_command
from qasmproq.cli.terminal import print_diagnostics
from qasmproq.diagnostics import ProqError, error

BAD_INPUT = 2

_COMMANDS = {"compile": compile_command}


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    command = _COMMANDS[words.pop(0) if words and words[0] in _COMMANDS else "compile"]
    try:
        status: int = command.execute(command.parser().parse_args(words))
    except ProqError as failure:
        print_diagnostics(failure.diagnostics)
        return BAD_INPUT
    except MemoryError:
        print_diagnostics(error(None, "out of memory", "assert on fewer qubits").diagnostics)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # The reader has all it wants. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
