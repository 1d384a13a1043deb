"""Braket's results: a column for each measured bit of one register, perhaps named by its qubit."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

from qasmproq.manifest import PREFIX, Register
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.readers.context import BITS, WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.readers.counts import check_total, from_estimates, whole_counts
from qasmproq.results.readers.readout import Readout, readout_of
from qasmproq.results.readers.runs import Run
from qasmproq.results.shots import Shot

_NAME_THE_QUBITS = "save the task's results.json, or `measured_qubits` beside the outcomes"
_IF_NOT_MOVED = f"unless a tool moved it to other qubits, {WRONG_PROGRAM}"


def task_run(result: dict[str, Any]) -> Run:
    """A task's `results.json`, or the SDK's fields under their own names."""
    action = (result.get("additionalMetadata") or {}).get("action") or {}
    shots = (result.get("taskMetadata") or result).get("shots")
    return run_of(result, shots, action.get("source") or "", action.get("inputs"))


def run_of(result: dict[str, Any], shots: Any, source: str, inputs: Any) -> Run:
    if not isinstance(source, str):
        raise TypeError
    values = json.dumps(inputs or {}, sort_keys=True) if source else None
    return Run(partial(_from_result, result, shots, source), source=source, inputs=values)


def quotes(source: str, program: CompiledFile) -> bool:
    """Whether `source` is this program, with its manifest or cut off before it."""
    theirs, ours = (text.partition(PREFIX) for text in (source, program.file.text))
    part = 2 if theirs[2] else 0
    return theirs[part].split() == ours[part].split()


def _from_result(
    result: dict[str, Any], shots: Any, source: str, context: ReadContext
) -> Counter[Shot]:
    if context.manifest.target != "braket" and len(context.registers) > 1:
        message = "these are Braket's results, but the program was not compiled for Braket"
        raise context.error(message, "compile with `--target braket`, and run that")
    _check_source(source, context)
    outcomes = _outcomes(result, shots, context)
    for outcome in outcomes:
        if not BITS.fullmatch(outcome):
            raise context.error(f"{shown(outcome)} is not a row of bits", WRONG_PROGRAM, outcome)
    qubits = result.get("measuredQubits") or result.get("measured_qubits")
    if not (columns := qubits and _columns(qubits, context)):
        return context.tally(outcomes, lambda bits: from_bits(bits, context))

    def shot(bits: str) -> Shot:
        if len(bits) != len(qubits):
            message = f"{shown(bits)} has {len(bits)} bits, but {len(qubits)} qubits were measured"
            raise context.error(message, _NAME_THE_QUBITS, bits)
        return _in_bit_order("".join(bits[column] for column in columns), context)

    return context.tally(outcomes, shot)


def _check_source(source: str, context: ReadContext) -> None:
    """The SDK prints a circuit anew, so a source without the manifest proves nothing."""
    name = context.program.file.name
    if context.program.is_control:
        if source.split() == context.program.file.text.split():
            message = f"the program that it quotes is {name}, and not its control"
            raise context.error(message, "run the file that `--control` wrote")
    elif PREFIX in source and not quotes(source, context.program):
        raise context.error(f"the program that it quotes is not {name}", WRONG_PROGRAM)


def _outcomes(result: dict[str, Any], shots: Any, context: ReadContext) -> Counter[str]:
    """Some devices give only probabilities."""
    if rows := result.get("measurements"):
        check_total(len(rows), shots, context)
        outcomes: Counter[str] = Counter()
        for row, count in Counter(map(tuple, rows)).items():
            bits = "".join(map(str, row))
            outcomes[bits if len(bits) == len(row) else str(list(row))] += count
        return outcomes
    if counts := result.get("measurement_counts") or result.get("counts"):
        return whole_counts(counts, context, shots)
    keys = ("measurementProbabilities", "measurement_probabilities", "probabilities")
    shares = next(filter(None, map(result.get, keys)), None)
    return from_estimates(shares, context, shots) if shares else Counter()


def _columns(qubits: Sequence[int], context: ReadContext) -> list[int] | None:
    """The column of each measured bit, or None if the columns are in the order of the bits.

    A device may return its qubits in any order, and some that the program does not measure. Only
    the local simulator measures a qubit twice, and it keeps the order of the bits.
    """
    readout = readout_of(context.program)
    column_of = {qubit: column for column, qubit in enumerate(qubits)}
    if not readout or not readout.is_one_to_one or len(column_of) < len(qubits):
        return None
    missing = [qubit for qubit in readout.sources.values() if qubit not in column_of]
    if not missing:
        return [column_of[qubit] for qubit in readout.sources.values()]
    lack = f"it lacks qubit {missing[0]}, which {context.program.file.name} measures"
    if context.manifest.device or (readout.is_final and len(qubits) != len(readout.sources)):
        raise context.error(lack, WRONG_PROGRAM)
    if readout.is_final:
        context.warn(f"{lack}, so it is read in the order of the bits", _IF_NOT_MOVED)
    return None


def from_bits(bits: str, context: ReadContext) -> Shot:
    """An outcome that does not name its qubits."""
    shot = _in_bit_order(bits, context)
    if context.manifest.device and _could_differ_by_qubit(bits, shot, context):
        message = "read in the order of the bits, though a device may order them by qubit"
        context.warn(message, _NAME_THE_QUBITS)
    return shot


def _could_differ_by_qubit(bits: str, shot: Shot, context: ReadContext) -> bool:
    readout = readout_of(context.program)
    if not readout or len(bits) != len(readout.sources):
        return "1" in bits and not context.program.is_control
    ascending = dict(zip(sorted(readout.sources.values()), bits, strict=True))
    other = _placed("".join(ascending[q] for q in readout.sources.values()), readout, context)
    return context.flag_meaning(other) != context.flag_meaning(shot)


def _in_bit_order(bits: str, context: ReadContext) -> Shot:
    """Braket leaves out the bits that no shot measured."""
    if len(context.registers) != 1:
        raise context.error("Braket returns one register, but the program has more", WRONG_PROGRAM)
    (register,) = context.registers.values()
    if len(bits) == register.size:
        return context.shot({register.name: bits})
    if context.program.is_control and len(bits) == register.added:
        return context.shot({register.name: bits.zfill(context.width)})
    readout = readout_of(context.program)
    if readout and len(bits) == len(readout.sources):
        return _placed(bits, readout, context)
    # A program that aborts leaves out more of its own bits, if every shot has raised a flag.
    shot = tuple(bits if other is register else "" for other in context.manifest.registers)
    text = context.program.file.text
    is_short = 0 < register.added <= len(bits) < context.width
    if not (is_short and _has_failed(shot, context) and _tests_flags(register, text)):
        raise context.misfit(bits, len(bits))
    message = f"some bits of {shown(register.name)} are missing, as when every shot aborts"
    context.warn(message, f"if the program does not abort, {WRONG_PROGRAM}")
    return shot


def _placed(bits: str, readout: Readout, context: ReadContext) -> Shot:
    return context.shot_of_bits(dict(zip(readout.sources, bits, strict=True)))


def _has_failed(shot: Shot, context: ReadContext) -> bool:
    return any("1" in context.layout.read(shot, check.flags) for check in context.checks)


@lru_cache(maxsize=1)
def _tests_flags(register: Register, text: str) -> bool:
    """Whether the program branches on an added bit, as it must to abort."""
    tests = re.finditer(rf"if \({re.escape(register.name)}\[([0-9]{{1,9}})", text)
    return any(int(test[1]) >= (register.size or 0) - register.added for test in tests)
