"""Rewriting a check in the gates that a device has, with the same number of two-qubit gates."""

import cmath
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from math import atan2, pi, remainder, tau

import numpy as np

from qasmproq.diagnostics import Code, error

from .circuit import Gate, GateName, Matrix, Measure, Operation, qubits_of
from .gates import product_matrix, target_matrix

# One-qubit gates in the order that they act, all on qubit 0.
Run = tuple[Gate, ...]

_FIXED_GATES: tuple[GateName, ...] = ("h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx")
_HADAMARD = Gate("h", (0,))
# Rounding in a few 2 × 2 products. Ten thousand such errors in line still keep the promise.
_SAME_GATE = 1e-12


@dataclass(frozen=True)
class Basis:
    """The gates that a check may use. `cx` or `cz` is among them."""

    names: frozenset[str]


def rebase(operations: Iterable[Operation], basis: Basis) -> list[Operation]:
    """Measurements and the program's own gates stay as they are. Final measurements stay final."""
    body = list(operations)
    final: list[Operation] = []
    while body and isinstance(body[-1], Measure):
        final.append(body.pop())
    result: list[Operation] = []
    runs: dict[int, list[Gate]] = defaultdict(list)

    def flush(qubits: Iterable[int]) -> None:
        for qubit in qubits:
            run = _rebased_run(tuple(runs.pop(qubit, ())), basis)
            result.extend(Gate(gate.name, (qubit,), gate.angles) for gate in run)

    for operation in body:
        if isinstance(operation, Gate) and len(operation.qubits) == 1:
            runs[operation.qubits[0]].append(Gate(operation.name, (0,), operation.angles))
        elif isinstance(operation, Gate) and operation.name not in basis.names:
            # cx and cz differ by an h on each side of the target.
            runs[operation.qubits[1]].append(_HADAMARD)
            flush(operation.qubits)
            result.append(Gate("cz" if operation.name == "cx" else "cx", operation.qubits))
            runs[operation.qubits[1]].append(_HADAMARD)
        else:
            flush(qubits_of(operation))
            result.append(operation)
    flush(sorted(runs))
    return result + final[::-1]


def euler_angles(matrix: Matrix) -> tuple[float, float, float]:
    """θ, φ and λ such that `matrix` is rz(φ) ry(θ) rz(λ), up to a phase."""
    top, bottom = matrix[:, 0] / cmath.sqrt(np.linalg.det(matrix))
    total = -2 * cmath.phase(top) if abs(top) > _SAME_GATE / 10 else 0.0
    difference = 2 * cmath.phase(bottom) if abs(bottom) > _SAME_GATE / 10 else 0.0
    return 2 * atan2(abs(bottom), abs(top)), (total + difference) / 2, (total - difference) / 2


@lru_cache(maxsize=1024)
def _rebased_run(run: Run, basis: Basis) -> Run:
    """The shortest spelling in the basis. Each candidate is multiplied out and compared."""
    matrix = product_matrix(run)
    usable = (c for c in (run, *_spellings(matrix)) if all(g.name in basis.names for g in c))
    for candidate in (*sorted(usable, key=len), *_clifford_words(basis)):
        if _is_same_gate(product_matrix(candidate), matrix):
            return candidate
    raise error(
        None,
        "this check needs a one-qubit gate that the basis cannot make",
        "add rotations to --basis: u, rz with sx or h, or two of rx, ry and rz",
        Code.NOT_IN_BASIS,
    )


def _spellings(matrix: Matrix) -> Iterator[Run]:
    """Ways to write a general gate, and shorter ones that hold only for special angles."""
    theta, phi, lam = euler_angles(matrix)
    yield ()
    yield from ((Gate(name, (0,)),) for name in _FIXED_GATES)
    yield _run(("rz", phi + lam))
    yield _run(("rz", lam), ("ry", theta), ("rz", phi))
    yield _run(("rz", lam - pi / 2), ("rx", theta), ("rz", phi + pi / 2))
    yield (Gate("u3", (0,), (theta, phi, lam)),)
    yield _run(("rz", lam - phi + pi), "x")
    yield _run(("rz", lam - phi + pi), "sx", "sx")
    yield _run(("rz", lam - pi / 2), "sx", ("rz", phi + pi / 2))
    yield _run(("rz", lam), "sx", ("rz", theta + pi), "sx", ("rz", phi + pi))
    yield _run(("rz", lam + pi), "h", ("rz", phi))
    yield _run(("rz", lam - pi / 2), "h", ("rz", theta), "h", ("rz", phi + pi / 2))
    hadamard = target_matrix(_HADAMARD)
    theta, phi, lam = euler_angles(hadamard @ matrix @ hadamard)
    yield _run(("rx", phi + lam))
    yield _run(("rx", lam), ("ry", -theta), ("rx", phi))


@cache
def _clifford_words(basis: Basis) -> list[Run]:
    """A short word for each Clifford gate that the basis can make without rotations."""
    usable = [name for name in _FIXED_GATES if name in basis.names]
    letters = [_run(name, name) if name in ("t", "tdg") else _run(name) for name in usable]
    found: dict[Run, Matrix] = {(): product_matrix(())}
    waiting = deque(found)
    while waiting:
        word = waiting.popleft()
        for letter in letters:
            matrix = product_matrix(word + letter)
            if not any(_is_same_gate(matrix, known) for known in found.values()):
                found[word + letter] = matrix
                waiting.append(word + letter)
    return sorted(found, key=len)


def _is_same_gate(first: Matrix, second: Matrix) -> bool:
    overlap = np.vdot(first, second) / 2
    return bool(np.abs(first * overlap - second).max() < _SAME_GATE)


def _run(*steps: GateName | tuple[GateName, float]) -> Run:
    gates = (
        Gate(step, (0,))
        if isinstance(step, str)
        else Gate(step[0], (0,), (remainder(step[1], tau),))
        for step in steps
    )
    return tuple(g for g in gates if not g.angles or abs(g.angles[0]) > _SAME_GATE / 10)
