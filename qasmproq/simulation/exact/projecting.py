"""Running an assertion's compiled check on a state, and keeping the part that passes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from qasmproq.compiler.cases.dependence import BitReader
from qasmproq.passes.circuit import Call, Circuit, Gate, Matrix, Measure
from qasmproq.passes.guards.conditionals import as_run
from qasmproq.program.steps import Step, inverse, step_of
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import MAX_AXES_IN_A_CHECK, DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter

# Above the number of any qubit of a program.
_FIRST_AUX = 1 << 30


@dataclass(frozen=True)
class Trial:
    """`passed` is None if the check cannot pass. `inside` is where it first measures, if asked."""

    failure: float
    passed: DenseState | None
    inside: NDArray[np.float64] | None


@dataclass(frozen=True)
class BoundCheck:
    """A check's circuit, in which the gates of `apply` have one branch's arguments."""

    width: int
    aux: int
    operations: Sequence[Step | Measure]

    def tried_on(self, original: DenseState, qubits: Sequence[int], look: bool = False) -> Trial:
        """Leaves `original` as it is."""
        state = replace(original.copy(), most_axes=MAX_AXES_IN_A_CHECK)
        places = [*qubits, *range(_FIRST_AUX, _FIRST_AUX + self.aux)]
        failure, inside = 0.0, None
        # A pass leaves the aux qubits in |0>, and reading them there takes their axes away.
        for operation in (*self.operations, *map(Measure, range(self.width, len(places)))):
            if isinstance(operation, Step):
                state.apply(operation.moved(places))
                continue
            if look and inside is None:
                inside = state.probabilities(qubits)
            outcomes = {bit: (p, left) for p, bit, left in state.measure(places[operation.qubit])}
            if 0 not in outcomes:
                return Trial(1.0, None, inside)
            failure += (1 - failure) * outcomes.get(1, (0.0, None))[0]
            state = outcomes[0][1]
        state.most_axes = original.most_axes
        return Trial(failure, state, inside)

    def is_same_as(self, other: "BoundCheck") -> bool:
        return self is other or all(
            np.array_equal(mine.matrix, theirs.matrix) and mine.qubits == theirs.qubits
            if isinstance(mine, Step) and isinstance(theirs, Step)
            else type(mine) is type(theirs)
            for mine, theirs in zip_longest(self.operations, other.operations)
        )

    def accepted(self, rank: int) -> Matrix:
        """Orthonormal columns that span what passes, which is known to have this rank."""
        qubits, random, columns = range(self.width), np.random.default_rng(0), []
        for _ in range(rank):
            probe = np.exp(2j * np.pi * random.random((2,) * self.width)) / 2 ** (self.width / 2)
            trial = self.tried_on(DenseState(frozenset(), list(qubits), probe), qubits)
            columns += [trial.passed.amplitudes(qubits)] if trial.passed else []
        return np.asarray(np.linalg.qr(np.hstack(columns))[0])


def check_of_bits(are_right: bool) -> BoundCheck:
    """For a condition on bits alone, whose compiled check may be left to `report`."""
    return BoundCheck(0, 1, [] if are_right else [step_of(Gate("x", (0,)))])


def bind(
    circuit: Circuit,
    branch: Branch[DenseState],
    interpreter: Interpreter[DenseState],
    read: BitReader | None = None,
) -> BoundCheck:
    """`read` is for a circuit that tests measured bits."""
    operations: list[Step | Measure] = []
    for operation in as_run(circuit.operations, read) if read else circuit.operations:
        match operation:
            case Gate():
                operations.append(step_of(operation))
            case Call(gate, qubits, inverted):
                steps = interpreter.steps(gate, branch)
                operations += [
                    step.moved(qubits) for step in (inverse(steps) if inverted else steps)
                ]
            case Measure():
                operations.append(operation)
    return BoundCheck(circuit.width, circuit.aux, operations)
