"""How much of a program its runs exercise, so that testing less does not pass for a repair.

This is branch coverage. A controlled gate, a measurement and an assertion each ask something of
some qubits, and are covered if the runs give both answers. Without its `h b;`, any adder adds 0
rightly, but its gates on `b` are no longer covered.

Qubits are kept by name, since an edit may change their numbers.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from qasmproq.diagnostics import Span
from qasmproq.inference.stabilizer_state import StabilizerState
from qasmproq.localisation.claims import Claim
from qasmproq.program.steps import Step
from qasmproq.program.values import Wire
from qasmproq.simulation.exact.histograms import UNSEEN
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState

_BOTH = frozenset((False, True))


class Gate(NamedTuple):
    """Do these qubits let the gate on this line act?"""

    file: str
    line: int
    qubits: frozenset[str]


class Asserted(NamedTuple):
    """Is this qubit 1, where an assertion allows either value?"""

    assertion: str
    qubit: str


class Result(NamedTuple):
    """Is 1 measured into this bit, which the program or an assertion reads?"""

    register: str
    position: int


Question = Gate | Asserted | Result


class Loss(NamedTuple):
    """What an edit no longer covers. `gates` are those that now never act.

    Those, and measured `results` that no longer vary, count against an edit but prove nothing: a
    stray gate may have been all that exercised them. One that `alters_inputs` is another test.
    """

    gates: int = 0
    results: int = 0
    alters_inputs: bool = False

    @property
    def total(self) -> int:
        return self.gates + self.results


class Coverage:
    """`wires` are the qubits by their numbers. A run of an edit is given the `original`'s."""

    def __init__(self, wires: Sequence[Wire], original: "Coverage | None" = None) -> None:
        self._wires, self._original = wires, original
        self._answers: dict[Question, set[bool]] = defaultdict(set)
        # The qubits that a gate of their own has flipped, that control gates, and that those flip.
        self._prepared: set[int] = set()
        self._read: set[int] = set()
        self._written: set[int] = set()
        self._measured: set[int] = set()
        self._in_conditions: set[int] = set()
        self._pinned: dict[str, set[int]] = {}
        self._lines: set[tuple[str, int]] = set()

    def add_step(self, at: Span, step: Step, branch: Branch[Any]) -> None:
        """Before it is applied."""
        self._lines.add((at.file.name, at.line))
        role = self._written if step.controls else self._prepared
        if not role.issuperset(step.targets) and not step.is_diagonal:
            role.update(step.targets)
        if step.controls:
            self._read.update(qubit for qubit, _ in step.controls)
            wanted = dict(step.controls)
            if len(step.targets) == 1 and step.matrix[0, 0] == 1:
                # The target of a controlled phase is one more control.
                wanted[step.targets[0]] = 1
            self._ask(Gate(at.file.name, at.line, self._named(wanted)), wanted, branch)

    def add_result(self, result: Result, qubit: int, branch: Branch[Any]) -> None:
        self._measured.add(qubit)
        self._ask(result, {qubit: 1}, branch)

    def add_claim(self, name: str, claim: Claim, is_condition: bool, branch: Branch[Any]) -> None:
        pinned = {q for factor in claim.factors if factor.form.rank == 1 for q in factor.qubits}
        self._pinned[name] = self._pinned.get(name, pinned) & pinned
        for qubit in claim.qubits - pinned:
            self._ask(Asserted(name, str(self._wires[qubit])), {qubit: 1}, branch)
            if is_condition:
                self._in_conditions.add(qubit)

    def loss(self, target: str, is_insertion: bool) -> Loss:
        """Against the original, in which the assertion `target` fails."""
        original = self._original
        assert original
        lost = [
            question
            for question, answers in self._answers.items()
            if len(answers) < len(original._answers.get(question, ()))
        ]
        results = sum(isinstance(question, Result) for question in lost) + self.skipped_results()
        results += max(0, len(original._measured) - len(self._measured))
        if len(original._pinned.get(target, ())) == len(original._wires):
            # There is no way to pass but with the very state that was meant.
            return Loss(results=results)
        inputs = original._named(original._prepared - original._written)
        # A qubit that the program computes may have varied only because of the fault.
        is_frozen = any(isinstance(q, Asserted) and q.qubit in inputs for q in lost)
        # On fixed inputs, a true repair stills some gates and wakes others.
        idle = max(0, self._stilled_since(original) - original._stilled_since(self))
        # A gate that is put in can also bend the summands to fit a wrong sum.
        summands = inputs & original._named(original._read & original._in_conditions)
        is_bending = is_insertion and not summands.isdisjoint(self._named(self._written))
        return Loss(idle, results, is_bending or is_frozen)

    def reaches_further(self) -> bool:
        """Whether gates run on some line where the original ran none."""
        assert self._original
        return not self._lines <= self._original._lines

    def skipped_results(self) -> int:
        """How many bits that are read were measured in the original, and no longer are."""
        assert self._original
        return sum(
            isinstance(q, Result) and q not in self._answers for q in self._original._answers
        )

    def _stilled_since(self, other: "Coverage") -> int:
        """How many gates are covered there, and never act here."""
        gates = (
            q for q, answers in self._answers.items() if isinstance(q, Gate) and not any(answers)
        )
        return sum(len(other._answers.get(gate, ())) == len(_BOTH) for gate in gates)

    def _ask(self, question: Question, wanted: Mapping[int, int], branch: Branch[Any]) -> None:
        if len(answers := self._answers[question]) < len(_BOTH):
            answers |= _answers(wanted, branch)

    def _named(self, qubits: Collection[int]) -> frozenset[str]:
        return frozenset(str(self._wires[qubit]) for qubit in qubits)


def _answers(wanted: Mapping[int, int], branch: Branch[Any]) -> frozenset[bool]:
    """Whether these qubits can have these values, and whether they can have others."""
    state = branch.state
    if isinstance(state, StabilizerState):
        signs = {
            (state.simulator.peek_z(state.slots[qubit]) if qubit in state.slots else 1)
            * (-1) ** bit
            for qubit, bit in wanted.items()
        }
        return _BOTH if min(signs) == 0 else frozenset([min(signs) > 0])
    assert isinstance(state, DenseState)
    if any(qubit not in state.axes and state.bit(qubit) != bit for qubit, bit in wanted.items()):
        return frozenset([False])
    part = state.tensor[tuple(wanted.get(qubit, slice(None)) for qubit in state.axes)]
    share = float(np.vdot(part, part).real)
    shares = {True: share, False: 1 - share}
    return frozenset(answer for answer in _BOTH if branch.probability * shares[answer] > UNSEEN)
