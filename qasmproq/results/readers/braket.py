"""Braket's results, which are the bits of one register with index 0 first."""

import re
from functools import lru_cache
from typing import Any

from qasmproq.manifest import PREFIX, Register
from qasmproq.results.readers.context import WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.shots import Shot


def from_bits(bits: str, context: ReadContext) -> Shot:
    if len(context.registers) != 1:
        raise context.error("Braket returns one register, but the program has more", WRONG_PROGRAM)
    (register,) = context.registers.values()
    if len(bits) == register.size:
        return context.shot({register.name: bits})
    # Braket leaves out bits that no shot measured. A compiled program measures them all unless it
    # aborts, which leaves out only its own bits, and only if every shot has raised a flag.
    shot = tuple(bits if other is register else "" for other in context.manifest.registers)
    if context.program.is_control and len(bits) == register.added:
        return shot
    text = context.program.file.text
    is_short = 0 < register.added <= len(bits) < context.width
    if not (is_short and _has_failed(shot, context) and _tests_flags(register, text)):
        raise context.misfit(bits, len(bits))
    message = f"some bits of {shown(register.name)} are missing, as when every shot aborts"
    context.warn(message, f"if the program does not abort, {WRONG_PROGRAM}")
    return shot


def _has_failed(shot: Shot, context: ReadContext) -> bool:
    return any("1" in context.layout.read(shot, check.flags) for check in context.checks)


@lru_cache(maxsize=1)
def _tests_flags(register: Register, text: str) -> bool:
    """Whether the program branches on an added bit, as it must to abort."""
    tests = re.finditer(rf"if \({re.escape(register.name)}\[([0-9]{{1,9}})", text)
    return any(int(test[1]) >= (register.size or 0) - register.added for test in tests)


def task_data(result: dict[str, Any], context: ReadContext) -> dict[str, Any]:
    """The shots of a task's `results.json`. Some devices give only probabilities."""
    if context.manifest.target != "braket" and len(context.registers) > 1:
        message = "these are Braket's results, but the program was not compiled for Braket"
        raise context.error(message, "compile with `--target braket`, and run that")
    action = (result.get("additionalMetadata") or {}).get("action") or {}
    _check_source(action.get("source") or "", context)
    shots = (result.get("taskMetadata") or {}).get("shots")
    if result.get("measurements"):
        return {"measurements": result["measurements"], "shots": shots}
    shares = result.get("measurementProbabilities") or {}
    if context.manifest.target != "braket":  # Strings would be taken for Qiskit's, but rows not.
        shares = {str(list(bits)): share for bits, share in shares.items()}
    return {"probabilities": shares, "shots": shots}


def _check_source(source: str, context: ReadContext) -> None:
    """A result quotes the program that was run, whose comments may have been removed."""
    theirs, ours = (text.partition(PREFIX)[2] for text in (source, context.program.file.text))
    if theirs and not context.program.is_control and theirs.split() != ours.split():
        message = f"the program that it quotes is not {context.program.file.name}"
        raise context.error(message, WRONG_PROGRAM)
