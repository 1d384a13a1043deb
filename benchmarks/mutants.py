"""Programs with one gate changed, and whether that changes what they compute."""

import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Statevector

# Below this fidelity, a mutant counts as changing the state.
CHANGED = 0.99

_CALL = re.compile(r"(\s*(?:inv @ )?)(\w+)(?:\((.*)\))? ([\w\[\], ]+);\s*")
NOT_GATES = {"barrier", "bit", "creg", "measure", "qreg", "qubit", "reset"}
_LOOKALIKES = {
    "h": "x",
    "x": "z",
    "y": "x",
    "z": "x",
    "s": "sdg",
    "sdg": "s",
    "t": "tdg",
    "tdg": "t",
    "rx": "ry",
    "ry": "rx",
    "rz": "rx",
    "cx": "cz",
    "cz": "cx",
    "cp": "crx",
    "cry": "crz",
}


@dataclass(frozen=True)
class Mutant:
    line: int
    change: str
    text: str


def mutants(text: str) -> Iterator[Mutant]:
    """Each gate call on a line of its own is dropped, turned round, detuned and replaced."""
    lines = text.split("\n")
    for index, line in enumerate(lines):
        call = _CALL.fullmatch(line)
        if call and call[2] not in NOT_GATES:
            for change, replacement in _changes(*call.groups()):
                mutated = [*lines[:index], replacement, *lines[index + 1 :]]
                yield Mutant(index + 1, f"`{line.strip()}` {change}", "\n".join(mutated))


def _changes(lead: str, name: str, angles: str | None, operands: str) -> Iterator[tuple[str, str]]:
    def call(name: str, angles: str | None, operands: str) -> str:
        return f"{lead}{name}{f'({angles})' if angles else ''} {operands};"

    yield "dropped", ""
    if "," in operands:
        yield "with its operands reversed", call(name, angles, ",".join(operands.split(",")[::-1]))
    if angles:
        yield "with 0.5 added", call(name, f"0.5 + {angles}", operands)
    if name in _LOOKALIKES:
        yield f"as `{_LOOKALIKES[name]}`", call(_LOOKALIKES[name], angles, operands)


def load(text: str) -> QuantumCircuit:
    plain = re.sub(r"(?m)^\s*#pragma.*", "", text)
    if "OPENQASM 2" in plain:
        return qasm2.loads(plain, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return qasm3.loads(plain)


def final_state(text: str) -> Statevector:
    """Just before the final measurements, by Qiskit."""
    return Statevector(load(text).remove_final_measurements(inplace=False))


def fidelity(first: Statevector, second: Statevector) -> float:
    return abs(first.inner(second)) ** 2


@dataclass(frozen=True)
class Blame:
    """Of the first assertion that fails: whether its segment has the true line, and its sizes."""

    is_right: bool
    segment: int
    light_cone: int


def blame(findings, line: int) -> Blame:
    first = first_failure(findings)
    is_right = any(lines.first <= line <= lines.last for lines in first.segment)
    return Blame(is_right, count_lines(first.segment), count_lines(first.light_cone))


def first_failure(findings):
    return next(finding for finding in findings if finding.verdict == "fail")


def count_lines(ranges) -> int:
    return sum(lines.last - lines.first + 1 for lines in ranges)


def medians(*columns: list[int]) -> str:
    """Lines blamed, as in `12 / 5 / 1`."""
    return " / ".join(f"{statistics.median(column):g}" if column else "–" for column in columns)
