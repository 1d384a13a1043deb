"""Rewriting a check in the gates that a device has, with the same number of two-qubit gates."""

import cmath
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from math import atan2, pi, remainder, tau
from typing import NamedTuple

import numpy as np

from qasmproq.diagnostics import Code, error

from .circuit import Gate, GateName, Matrix, Measure, Operation, qubits_of
from .gates import product_matrix, target_matrix

# One-qubit gates in the order that they act, all on qubit 0.
Run = tuple[Gate, ...]
_Step = GateName | tuple[GateName, float] | tuple[GateName, float, float]

_FIXED_GATES: tuple[GateName, ...] = ("h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx")
_FREE_GATES = ("rz", "z", "s", "sdg", "t", "tdg")
_ROTATIONS = ("rx", "ry", "rz", "prx")
_PHASED_PULSES = ("prx", "gpi", "gpi2")
_QUARTER_TURNS = (pi / 2, pi, -pi / 2, -pi)
_H, _X, _SDG = Gate("h", (0,)), Gate("x", (0,)), Gate("sdg", (0,))
# Rounding in a few 2 × 2 products. Ten thousand such errors in line still keep the promise.
_SAME_GATE = 1e-12


class _Entangler(NamedTuple):
    """A gate that makes cz, with these runs before and after it on each of its qubits."""

    angles: tuple[float, ...]
    before: tuple[Run, Run]
    after: tuple[Run, Run]


# In order of preference.
ENTANGLERS: dict[GateName, _Entangler] = {
    "cz": _Entangler((), ((), ()), ((), ())),
    "cx": _Entangler((), ((), (_H,)), ((), (_H,))),
    "ecr": _Entangler((), ((_SDG,), (_SDG, _H)), ((_X,), (_H,))),
    "rzz": _Entangler((pi / 2,), ((), ()), ((_SDG,), (_SDG,))),
    "ms": _Entangler((0.0, 0.0, pi / 2), ((_H,), (_H,)), ((_H, _SDG), (_H, _SDG))),
}


@dataclass(frozen=True)
class Basis:
    """The gates that a circuit may use. One of `ENTANGLERS` is among them.

    `directions` are the ordered pairs of the circuit's qubits that a two-qubit gate may take, if
    not all. With `has_only_quarter_turns`, `rx` turns only by ±π/2 and ±π.
    """

    names: frozenset[str]
    directions: frozenset[tuple[int, int]] | None = None
    has_only_quarter_turns: bool = False

    def allows(self, gate: Gate) -> bool:
        if gate.name not in self.names:
            return False
        if len(gate.qubits) == 2:
            return self.directions is None or gate.qubits in self.directions
        is_limited = gate.name == "rx" and self.has_only_quarter_turns
        return not is_limited or gate.angles[0] in _QUARTER_TURNS


def rebase(operations: Iterable[Operation], basis: Basis) -> list[Operation]:
    """Measurements and the program's own gates stay as they are. Final measurements stay final.

    The two-qubit gates of `operations` are `cx` and `cz`.
    """
    body = list(operations)
    final: list[Measure] = []
    while body and isinstance(last := body[-1], Measure):
        final.append(last)
        body.pop()
    rewriter = _Rewriter(basis)
    for operation in body:
        rewriter.add(operation)
    for qubit in sorted(rewriter.runs):
        rewriter.flush(qubit, up_to_rz=Measure(qubit) in final)
    return [*rewriter.result, *final[::-1]]


@dataclass
class _Rewriter:
    """`runs` are the one-qubit gates that wait to be written.

    On a device without `rz`, that gate costs two pulses. So it stays in the run for as long as it
    commutes with what follows, and only turns the axes of later pulses.
    """

    basis: Basis
    result: list[Operation] = field(default_factory=list)
    runs: dict[int, list[Gate]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        names = self.basis.names
        self._one_qubit_basis = Basis(names, None, self.basis.has_only_quarter_turns)
        self._delays_rz = "rz" not in names and not names.isdisjoint(_PHASED_PULSES)

    def add(self, operation: Operation) -> None:
        if not isinstance(operation, Gate):
            for qubit in qubits_of(operation):
                # The phase of a measured qubit is a global one.
                self.flush(qubit, up_to_rz=isinstance(operation, Measure))
            self.result.append(operation)
        elif len(operation.qubits) == 1:
            self.runs[operation.qubits[0]].append(Gate(operation.name, (0,), operation.angles))
        elif self.basis.allows(operation):
            self._add_native(operation)
        else:
            self._add_exchanged(operation)

    def flush(self, qubit: int, up_to_rz: bool) -> float:
        """Writes the qubit's run. Returns the angle of the last `rz`, if that was left out."""
        run, angle = tuple(self.runs.pop(qubit, ())), 0.0
        if run and up_to_rz and self._delays_rz:
            run, angle = _pulses_before_rz(run, self._one_qubit_basis)
        elif run:
            run = _rebased_run(run, self._one_qubit_basis)
        self.result += [Gate(gate.name, (qubit,), gate.angles) for gate in run]
        return angle

    def _add_exchanged(self, gate: Gate) -> None:
        """By way of cz, which is the same in both directions."""
        native = self._native_on(gate.qubits)
        entangler, turn = ENTANGLERS[native.name], [_H] * (gate.name == "cx")
        self.runs[gate.qubits[1]] += turn
        for qubit, run in zip(native.qubits, entangler.before, strict=True):
            self.runs[qubit] += run
        self._add_native(native)
        for qubit, run in zip(native.qubits, entangler.after, strict=True):
            self.runs[qubit] += run
        self.runs[gate.qubits[1]] += turn

    def _add_native(self, gate: Gate) -> None:
        passes_rz = gate.name not in ("cx", "ecr")
        angles = [self.flush(qubit, up_to_rz=passes_rz) for qubit in gate.qubits]
        if gate.name == "ms":
            gate = Gate("ms", gate.qubits, (-angles[0], -angles[1], gate.angles[2]))
        self.result.append(gate)
        for qubit, angle in zip(gate.qubits, angles, strict=True):
            self.runs[qubit] += _run(("rz", angle))

    def _native_on(self, pair: tuple[int, ...]) -> Gate:
        for qubits in (pair, pair[::-1]):
            for name, entangler in ENTANGLERS.items():
                if self.basis.allows(gate := Gate(name, qubits, entangler.angles)):
                    return gate
        message = f"the basis has no two-qubit gate between qubits {pair[0]} and {pair[1]}"
        raise error(None, message, "use qubits that the device couples", Code.NOT_IN_BASIS)


def euler_angles(matrix: Matrix) -> tuple[float, float, float]:
    """θ, φ and λ such that `matrix` is rz(φ) ry(θ) rz(λ), up to a phase."""
    top, bottom = matrix[:, 0] / cmath.sqrt(np.linalg.det(matrix))
    total = -2 * cmath.phase(top) if abs(top) > _SAME_GATE / 10 else 0.0
    difference = 2 * cmath.phase(bottom) if abs(bottom) > _SAME_GATE / 10 else 0.0
    return 2 * atan2(abs(bottom), abs(top)), (total + difference) / 2, (total - difference) / 2


@lru_cache(maxsize=1024)
def _rebased_run(run: Run, basis: Basis) -> Run:
    """The spelling with the fewest pulses. Each candidate is multiplied out and compared."""
    matrix = product_matrix(run)
    candidates = [run, *_spellings(matrix)]
    if not basis.names.isdisjoint(_PHASED_PULSES):
        candidates += _phased_spellings(matrix)
    usable = (candidate for candidate in candidates if all(map(basis.allows, candidate)))
    for candidate in (*sorted(usable, key=_price), *_clifford_words(basis)):
        if _is_same_gate(product_matrix(candidate), matrix):
            return candidate
    raise error(
        None,
        "this check needs a one-qubit gate that the basis cannot make",
        "add rotations to --basis: u, prx, gpi with gpi2, rz with sx or h, or two of rx, ry and rz",
        Code.NOT_IN_BASIS,
    )


@lru_cache(maxsize=1024)
def _pulses_before_rz(run: Run, basis: Basis) -> tuple[Run, float]:
    """The fewest pulses that make `run` if an `rz` follows, and the angle of that."""
    matrix = product_matrix(run)
    theta, phi, lam = euler_angles(matrix)
    candidates = (
        ((), phi + lam),
        (_run(("prx", pi, (pi + phi - lam) / 2)), 0.0),
        (_run(("prx", theta, pi / 2 - lam)), phi + lam),
        (_run(("gpi", (pi + phi - lam) / 2)), 0.0),
        (_run(("gpi2", pi / 2 - lam)), phi + lam),
        (_run(("gpi2", -lam), ("gpi2", pi - lam - theta)), phi + lam + theta),
    )
    for pulses, angle in candidates:
        whole = pulses + _run(("rz", angle))
        if all(map(basis.allows, pulses)) and _is_same_gate(product_matrix(whole), matrix):
            return pulses, remainder(angle, tau)
    return _rebased_run(run, basis), 0.0


def _price(run: Run) -> tuple[int, int]:
    return sum(gate.name not in _FREE_GATES for gate in run), len(run)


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
    quarter: _Step = ("rx", pi / 2)
    yield _run(("rz", lam - phi + pi), ("rx", pi))
    yield _run(("rz", lam - pi / 2), quarter, ("rz", phi + pi / 2))
    yield _run(("rz", lam), quarter, ("rz", theta + pi), quarter, ("rz", phi + pi))
    hadamard = target_matrix(_H)
    theta, phi, lam = euler_angles(hadamard @ matrix @ hadamard)
    yield _run(("rx", phi + lam))
    yield _run(("rx", lam), ("ry", -theta), ("rx", phi))


def _phased_spellings(matrix: Matrix) -> Iterator[Run]:
    """In pulses about axes on the equator. Two half turns make an `rz` by twice their angle."""
    theta, phi, lam = euler_angles(matrix)
    axis, middle = pi / 2 - lam, (pi + phi - lam) / 2
    yield _run(("prx", pi, middle))
    yield _run(("prx", theta, axis))
    yield _run(("prx", theta, axis), ("rz", phi + lam))
    yield _run(("prx", theta - pi, axis), ("prx", pi, middle))
    yield _run(("gpi", middle))
    yield _run(("gpi2", axis))
    yield _run(("gpi2", axis), ("rz", phi + lam))
    yield _run(("gpi", 0.0), ("gpi", (phi + lam) / 2))
    yield _run(("gpi2", axis + pi), ("gpi", middle))
    yield _run(("gpi2", -lam), ("gpi2", pi - lam - theta), ("rz", phi + lam + theta))
    yield _run(("gpi2", -lam), ("gpi", (phi - lam - theta) / 2), ("gpi2", phi))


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


def _run(*steps: _Step) -> Run:
    """Without the rotations by 0."""
    gates = (
        Gate(step, (0,))
        if isinstance(step, str)
        else Gate(step[0], (0,), tuple([remainder(angle, tau) for angle in step[1:]]))
        for step in steps
    )
    return tuple(g for g in gates if g.name not in _ROTATIONS or abs(g.angles[0]) > _SAME_GATE / 10)
