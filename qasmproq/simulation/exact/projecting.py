"""Running an assertion's compiled check on a state, and keeping the part that passes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from openqasm3 import ast

from qasmproq.diagnostics import Span
from qasmproq.passes.circuit import Call, Circuit, Gate, Matrix, Measure
from qasmproq.passes.gates import target_matrix
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.machine import Machine
from qasmproq.source.gates import Step
from qasmproq.source.reference import parse_statement


@dataclass(frozen=True)
class Trial:
    """`passed` is None if the check cannot pass. `inside` is where it first measures."""

    failure: float
    passed: DenseState | None
    inside: NDArray[np.float64]


@dataclass(frozen=True)
class BoundCheck:
    """A check's circuit, in which the gates of `apply` have one branch's arguments."""

    width: int
    aux: int
    operations: Sequence[Step | Measure]

    def tried_on(self, original: DenseState, qubits: Sequence[int]) -> Trial:
        """Leaves `original` as it is."""
        state, count = original.copy(), len(original.bits)
        state.add_qubits(self.aux)
        places = [*qubits, *range(count, count + self.aux)]
        failure, inside = 0.0, None
        # A pass leaves the aux qubits in |0>, and reading them there takes their axes away.
        for operation in (*self.operations, *map(Measure, range(self.width, len(places)))):
            if isinstance(operation, Step):
                state.apply(_moved(operation, places))
                continue
            inside = state.probabilities(qubits) if inside is None else inside
            outcomes = {bit: (p, left) for p, bit, left in state.measure(places[operation.qubit])}
            if 0 not in outcomes:
                return Trial(1.0, None, inside)
            failure += (1 - failure) * outcomes.get(1, (0.0, None))[0]
            state = outcomes[0][1]
        assert inside is not None, "every check measures"
        state.keep_qubits(count)
        return Trial(failure, state, inside)

    def accepted(self, rank: int) -> Matrix:
        """Orthonormal columns that span what passes, which is known to have this rank."""
        qubits, random, columns = range(self.width), np.random.default_rng(0), []
        for _ in range(rank):
            probe = np.exp(2j * np.pi * random.random((2,) * self.width)) / 2 ** (self.width / 2)
            trial = self.tried_on(DenseState([0] * self.width, list(qubits), probe), qubits)
            columns += [trial.passed.amplitudes(qubits)] if trial.passed else []
        return np.asarray(np.linalg.qr(np.hstack(columns))[0])


def bind(circuit: Circuit, branch: Branch[DenseState], machine: Machine[DenseState]) -> BoundCheck:
    operations: list[Step | Measure] = []
    for operation in circuit.operations:
        match operation:
            case Gate(qubits=(*controls, target)):
                on_one = tuple((control, 1) for control in controls)
                operations.append(Step(target_matrix(operation), (target,), on_one))
            case Call(gate, qubits, inverted):
                call = _parsed_call(gate.label, machine.gate_scope.qasm2, inverted)
                operations += machine.steps(call, qubits, branch)
            case Measure():
                operations.append(operation)
    return BoundCheck(circuit.width, circuit.aux, operations)


@lru_cache(maxsize=256)
def _parsed_call(label: str, qasm2: bool, inverted: bool) -> ast.QuantumGate:
    call = parse_statement(Span.of_text(label), qasm2, after=" q;")
    assert isinstance(call, ast.QuantumGate)
    inverse = [ast.QuantumGateModifier(ast.GateModifierName.inv)] * inverted
    return replace(call, modifiers=inverse + call.modifiers)


def _moved(step: Step, places: Sequence[int]) -> Step:
    controls = tuple((places[qubit], bit) for qubit, bit in step.controls)
    return Step(step.matrix, tuple(places[qubit] for qubit in step.targets), controls)
