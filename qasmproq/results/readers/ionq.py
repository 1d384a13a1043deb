"""IonQ's results: the final state of all qubits, and in its formats v2 each register by name."""

import re
from collections import Counter
from typing import Any

from qasmproq.diagnostics import ProqError
from qasmproq.results.readers import by_register, qdk, qiskit
from qasmproq.results.readers.context import BITS, WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.readers.counts import from_estimates, whole_counts
from qasmproq.results.readers.readout import Readout, readout_of
from qasmproq.results.shots import Shot

_DECIMAL = re.compile("0|[1-9][0-9]{0,300}")
_ALL_QUBITS = "output_all"
_SAVE_SHOTS = "save the job's artifact `ionq.result.shots.json.v2`, which has every register"
SAY_SO = 'if they are IonQ\'s, save them as {"shots": N, "histogram": {...}}'


def is_only_decimal(outcome: str) -> bool:
    return bool(_DECIMAL.fullmatch(outcome)) and not BITS.fullmatch(outcome)


def are_its(probabilities: dict[str, Any], context: ReadContext) -> bool:
    """Whether they are by register, or by numbers that cannot be strings of the program's bits."""
    if not probabilities or not all(map(_DECIMAL.fullmatch, probabilities)):
        return "registers" in probabilities
    lengths = set(map(len, probabilities))
    is_short = lengths == {1} and context.width > 1
    return is_short or len(lengths) > 1 or any(map(is_only_decimal, probabilities))


def from_distribution(numbers: dict[str, Any], shots: Any, context: ReadContext) -> Counter[Shot]:
    """A histogram or probabilities, by decimal number (v1) or by register (v2)."""
    if "registers" not in numbers:
        return _from_numbers(_counts(numbers, shots, context), context)
    registers = numbers["registers"]
    readout = readout_of(context.program)
    if _ALL_QUBITS in registers and readout and readout.is_final:
        counts = _counts(registers[_ALL_QUBITS], shots, context)
        return context.tally(counts, lambda state: _from_qubits(state, readout, context))
    named = {name: _counts(own, shots, context) for name, own in _named(registers, context).items()}
    return by_register.from_counts(named, _SAVE_SHOTS, context)


def from_shots(shots: list[Any], context: ReadContext) -> Counter[Shot]:
    if not shots or not isinstance(shots[0], dict):
        return _from_numbers(Counter(map(str, shots)), context)
    if any(shot.get("leakage_bits") for shot in shots):
        message = "a qubit leaked in a shot, so its checks neither passed nor failed"
        raise context.error(message, "leave out the shots that have `leakage_bits`")
    rows = Counter(
        tuple((name, qdk.bits_of(bits)) for name, bits in shot["registers"].items())
        for shot in shots
    )

    def shot(registers: dict[str, Any]) -> Shot:
        readout = readout_of(context.program) if registers.keys() == {_ALL_QUBITS} else None
        if readout and readout.is_final:
            return _from_qubits(registers[_ALL_QUBITS], readout, context)
        return by_register.shot(_named(registers, context), _SAVE_SHOTS, context)

    return context.tally(rows, lambda row: shot(dict(row)))


def _named(registers: dict[str, Any], context: ReadContext) -> dict[str, Any]:
    named = {name: value for name, value in registers.items() if name != _ALL_QUBITS}
    if not named:
        raise _only_final_states(context)
    return qiskit.own_registers(named, context)


def _counts(numbers: dict[str, Any], shots: Any, context: ReadContext) -> Counter[str]:
    kinds = set(map(type, numbers.values()))
    if kinds <= {int, float} and sum(numbers.values()) < 2 and (shots or float in kinds):
        return from_estimates(numbers, context, shots)
    return whole_counts(numbers, context, shots)


def _from_numbers(counts: Counter[str], context: ReadContext) -> Counter[Shot]:
    """Qubit 0 is the least significant bit."""
    for outcome in counts:
        if not _DECIMAL.fullmatch(outcome):
            message = f"{shown(outcome)} is not a decimal number, as IonQ's outcomes are"
            raise context.error(message, "save strings of bits under the key `counts`", outcome)
    if not (readout := readout_of(context.program)):
        raise _only_final_states(context)
    widest = max((int(outcome).bit_length() for outcome in counts), default=0)
    if readout.is_final:
        if widest > readout.qubit_count:
            raise _other_qubits(widest, readout, context)
        return context.tally(counts, lambda outcome: _from_number(int(outcome), readout, context))
    if widest <= readout.qubit_count:
        raise _only_final_states(context)
    # Too wide for a state of the qubits, so these are the bits, numbered as in Qiskit.
    return context.tally(counts, lambda outcome: qiskit.from_hex(hex(int(outcome)), context))


def _from_qubits(state: str, readout: Readout, context: ReadContext) -> Shot:
    """Qubit 0 is the first character."""
    if not BITS.fullmatch(state):
        raise context.error(f"{shown(state)} is not a string of bits", _SAVE_SHOTS, state)
    if len(state) != readout.qubit_count:
        raise _other_qubits(len(state), readout, context)
    return _from_number(int(state[::-1], 2), readout, context)


def _from_number(state: int, readout: Readout, context: ReadContext) -> Shot:
    return context.shot_of_bits({bit: str(state >> q & 1) for bit, q in readout.sources.items()})


def _other_qubits(count: int, readout: Readout, context: ReadContext) -> ProqError:
    message = f"it has an outcome of {count} qubits, but the program has {readout.qubit_count}"
    return context.error(message, WRONG_PROGRAM)


def _only_final_states(context: ReadContext) -> ProqError:
    message = "it may hold only the qubits' final states, and this program measures mid-circuit"
    return context.error(message, f"{_SAVE_SHOTS}, or compile with `--method ancilla`")
