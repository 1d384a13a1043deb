"""Running the interpreter in tests, and an oracle for it that is built on Qiskit."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector

import qasmproq
from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.program.inputs import bind_inputs
from qasmproq.program.program import Program
from qasmproq.simulation.exact.exact_run import LIMITS
from qasmproq.simulation.exact.outcomes import outcome_probabilities
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.simulation.interpreter.observer import RunObserver


def ending(source, inputs=None, observer=None, **limits):
    """The interpreter after its run, with the last `branches`."""
    diagnostics = Diagnostics()
    program = Program.load(SourceFile("in.qasm", source), [], diagnostics)
    diagnostics.raise_errors()
    watcher, bounds = observer or RunObserver(), replace(LIMITS, **limits)
    program = replace(program, inputs=bind_inputs(program, inputs or {}))
    run = Interpreter(program, watcher, bounds, Diagnostics())
    run.branches = run.follow(DenseState())
    return run


def outcomes(source, **options):
    run = ending(source, **options)
    return outcome_probabilities(run.program, run.branches)


def final_state(source):
    run = ending(source)
    (branch,) = run.branches
    names = [*run.scope.physical_qubits, *run.scope.names("qubit")]
    qubits = [q for name in names for q in run.qubits(name, branch)]
    return branch.state.amplitudes(qubits).ravel()


def refusal(source, **options):
    with pytest.raises(qasmproq.ProqError) as failure:
        ending(source, **options)
    return str(failure.value)


def assert_same_outcomes(found, wanted):
    for outcome in {*found, *wanted}:
        assert found.get(outcome, 0) == pytest.approx(wanted.get(outcome, 0), abs=1e-9), outcome


def qiskit_outcomes(circuit):
    """Splits a Statevector at every measurement and reset, and never merges."""
    counts = Counter()
    start = Statevector.from_int(0, 2**circuit.num_qubits)
    for state, bits in _followed(circuit, circuit, [(start, dict.fromkeys(circuit.clbits, 0))]):
        texts = (f"{r.name}={''.join(str(bits[bit]) for bit in r)}" for r in circuit.cregs)
        counts[" ".join(texts)] += np.linalg.norm(state.data) ** 2
    return counts


def _followed(whole, block, paths):
    for instruction in block.data:
        paths = [after for path in paths for after in _stepped(whole, instruction, *path)]
    return paths


def _stepped(whole, instruction, state, bits):
    operation = instruction.operation
    qubits = [whole.find_bit(qubit).index for qubit in instruction.qubits]
    if operation.name in ("measure", "reset"):
        for bit in (0, 1):
            kraus = np.zeros((2, 2))
            kraus[bit if operation.name == "measure" else 0, bit] = 1
            part = state.evolve(Operator(kraus), qubits)
            if np.linalg.norm(part.data) > 1e-8:
                yield part, bits | dict.fromkeys(instruction.clbits, bit)
    elif operation.name == "if_else":
        tested, wanted = operation.condition
        value = bits[tested] if tested in bits else sum(bits[b] << i for i, b in enumerate(tested))
        block = operation.params[value != wanted]
        yield from _followed(whole, block, [(state, bits)]) if block else [(state, bits)]
    else:
        yield state if operation.name == "barrier" else state.evolve(operation, qubits), bits
