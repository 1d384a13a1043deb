"""Running the check of a condition on every basis state at once, at any width.

Each qubit's value is a decision diagram over the input. A qubit may leave 0 and 1 while it is a
target, but must be back before it controls a gate or is read. So nothing is ever entangled.
"""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from qasmproq.diagnostics import Code, error

from ..circuit import Gate, Measure, Operation, qubits_of
from ..gates import target_matrix
from ..logic.diagrams import FALSE, TRUE, Diagrams, DiagramTooLarge
from ..subspace.forms import Solutions
from ..tolerances import ANGLE_ROUNDING, NEGLIGIBLE
from .branching import HALF_TURN, Brancher, History, multiplied, total
from .counting import filter_of
from .weight_angles import OtherShape

# Phases between cases are whole numbers of this part of π.
_PHASE_STEPS = 1 << 10

# Verification follows more functions than the condition has.
_MAX_STEPS = 6_000_000


class _Entangled(Exception):
    pass


def symbolic_error(operations: Sequence[Operation], form: Solutions) -> float:
    """The distance from the projector, up to one phase. The spare qubit follows the others.

    Only counters, which come first, may use more aux qubits.
    Raises `ProqError` if the diagrams outgrow their limit.
    """
    try:
        width = form.width
        held = (at for at, each in enumerate(operations, 1) if max(qubits_of(each)) > width)
        end = max(held, default=0)
        with suppress(OtherShape):
            run = _Run(form)
            counted = filter_of(operations[: end or None], width, run.diagrams)
            run.survived, run.error = counted.survivors, counted.error
            return run.error_of([*counted.frame, *operations[end or len(operations) :]])
        return math.inf if end else _Run(form).error_of(operations)
    except _Entangled:
        return math.inf
    except DiagramTooLarge:
        raise error(
            None,
            f"the check of this condition on {form.width} qubits is too large to verify: "
            f"the limit is {_MAX_STEPS:,} steps",
            "assert on fewer qubits at a time, or use --method slices, which needs no gates",
            Code.TOO_WIDE,
        ) from None


@lru_cache(maxsize=4096)
def _from_identity(first: Gate, second: Gate) -> float:
    """How far two gates on one target, under the same control, are from cancelling."""
    if len(first.qubits) == 2 or len(second.qubits) == 2:
        return 0.0 if first.name == second.name else math.inf
    product = target_matrix(second) @ target_matrix(first)
    return float(np.linalg.norm(product - np.exp(1j * np.angle(product[0, 0])) * np.eye(2)))


class _Run:
    """All functions are right only on the inputs that have `survived` each measurement so far."""

    def __init__(self, form: Solutions) -> None:
        self.form = form
        self.diagrams = Diagrams(form.diagram.order, _MAX_STEPS)
        self.brancher = Brancher(self.diagrams)
        self.inputs = [*map(self.diagrams.variable, range(form.width)), FALSE]
        self.values = list(self.inputs)
        # The gates on each qubit since it had its value, each with its control.
        self.pending: dict[int, list[tuple[Gate, int]]] = {}
        # For a flag just read: its value before its gates, those, and their phases.
        self.read: tuple[int, list[tuple[Gate, int]], dict[int, int]] | None = None
        self.survived = TRUE
        self.phases: Counter[int] = Counter()
        self.error = 0.0

    def error_of(self, operations: Sequence[Operation]) -> float:
        diagrams = self.diagrams
        readings = Counter(each.qubit for each in operations if isinstance(each, Measure))
        for operation in operations:
            if isinstance(operation, Gate):
                self._apply(operation)
            elif isinstance(operation, Measure):
                qubit = operation.qubit
                if qubit == self.form.width and qubit in self.pending:
                    self.read = self.values[qubit], self.pending[qubit], self._settle(qubit)
                self.survived = diagrams.both(self.survived, diagrams.negation(self._value(qubit)))
                # Either function is right. One that is about to be undone cancels if it is kept.
                if qubit == self.form.width or readings[qubit] > 1:
                    self.values[qubit] = FALSE
            else:
                return math.inf
        changes = [diagrams.differ(self._value(q), start) for q, start in enumerate(self.inputs)]
        is_right = (
            self.survived == diagrams.adopted(self.form.diagram)
            and not any(diagrams.both(change, self.survived) for change in changes)
            and self._has_one_phase()
        )
        return self.error if is_right else math.inf

    def _apply(self, gate: Gate) -> None:
        target = gate.qubits[-1]
        control = self._value(gate.qubits[0]) if len(gate.qubits) == 2 else TRUE
        if target == self.form.width and self._cancels(gate, control):
            return
        if target not in self.pending and gate.name in ("x", "cx"):
            self.values[target] = self.diagrams.differ(self.values[target], control)
        else:
            self.pending.setdefault(target, []).append((gate, control))

    def _cancels(self, gate: Gate, control: int) -> bool:
        """A reading changes no survivor, so a gate that undoes the last cancels even across one."""
        flag = self.form.width
        read, self.read = self.read, None
        start, gates, phases = read or (self.values[flag], self.pending.get(flag, []), {})
        if not gates or gates[-1][1] != control:
            return False
        if (distance := _from_identity(gates[-1][0], gate)) > ANGLE_ROUNDING:
            return False
        self.error += distance
        self.phases.subtract(phases)
        gates.pop()
        self.values[flag], self.pending[flag] = start, gates
        if not gates:
            del self.pending[flag]
        return True

    def _value(self, qubit: int) -> int:
        if qubit in self.pending:
            self._settle(qubit)
        return self.values[qubit]

    def _settle(self, qubit: int) -> dict[int, int]:
        """Applies its pending gates, and gives the phases that they add."""
        history = History(self.values[qubit])
        for gate, control in self.pending.pop(qubit):
            history.add(gate, control)
        amplitudes, where = self.brancher.outcome(history)
        leaks = abs(amplitudes).min(axis=0)
        is_plain = leaks < NEGLIGIBLE
        if not is_plain.any() or self.diagrams.both(where(~is_plain), self.survived):
            raise _Entangled
        is_one = is_plain & (abs(amplitudes[1]) > leaks)
        kept = np.where(is_one, amplitudes[1], amplitudes[0])
        phases = np.angle(kept * kept[is_plain][0].conj()) * is_plain
        steps = np.rint(phases * (_PHASE_STEPS / math.pi))
        drift = abs(phases - steps * (math.pi / _PHASE_STEPS))
        self.error += history.error + float((leaks + drift)[is_plain].max())
        steps %= 2 * _PHASE_STEPS
        # Measured from a set of inputs that the inverse gates would choose too, the phases cancel.
        classes = {where(steps == step): int(step) for step in np.unique(steps)}
        classes.pop(FALSE, None)
        origin = classes[min(classes)]
        added = {inputs: step - origin for inputs, step in classes.items()}
        self.phases.update(added)
        self.values[qubit] = where(is_one)
        return added

    def _has_one_phase(self) -> bool:
        diagrams = self.diagrams
        # As angles of Ry, whose period is twice that of a phase.
        unit = 2 * HALF_TURN // _PHASE_STEPS
        terms = [
            diagrams.pointwise(multiplied, function, diagrams.leaf(unit * step))
            for function in sorted(self.phases, key=diagrams.height)
            if (step := self.phases[function] % (2 * _PHASE_STEPS))
        ]
        if not terms:
            return self.survived != FALSE
        _, rows = diagrams.joined([self.survived, total(terms, diagrams)])
        return sum(survives for survives, _ in rows) == 1
