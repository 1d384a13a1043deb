import math
import random
from dataclasses import replace

import numpy as np
import pytest
import stim

from qasmproq.passes.circuit import Circuit, Gate, Measure
from qasmproq.passes.gates import STIM_NAMES
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check
from qasmproq.passes.subspace.forms import Stabilizer, Subspace
from qasmproq.passes.verification.tableaus import is_same_group, tableau_error, zeros_after


def random_gate(rng, width):
    name = rng.choice(list(STIM_NAMES))
    return Gate(name, tuple(rng.sample(range(width), 2 if name in ("cx", "cz") else 1)))


def as_stim(gate):
    return stim.Circuit(f"{STIM_NAMES[gate.name]} {' '.join(map(str, gate.qubits))}")


def random_code(rng, width, count):
    """The code, and the gates that make it from zeros on the first `count` qubits."""
    gates = [random_gate(rng, width) for _ in range(10 * width)]
    encoder = sum(map(as_stim, gates), stim.Circuit())
    zeros = (stim.PauliString("_" * q + "Z" + "_" * (width - 1 - q)) for q in range(count))
    return Stabilizer(width, [str(pauli.after(encoder)) for pauli in zeros]), gates


def damaged(circuit, rng):
    operations, width = list(circuit.operations), circuit.width + circuit.aux
    at = rng.randrange(len(operations))
    added = rng.choice([[], [random_gate(rng, width)], [Measure(rng.randrange(width))]])
    operations[at : at + (rng.random() < 0.5 or not added)] = added
    return replace(circuit, operations=tuple(operations))


def projects(circuit, form):
    """By matrices: a pass applies the projector, up to a phase, and leaves the aux qubit clean."""
    width = circuit.width + circuit.aux
    clean = np.kron(np.eye(2**circuit.width), np.eye(2**circuit.aux, 1))
    wanted = actual = clean
    for text in form.generators:
        pauli = stim.PauliString(text + "_" * circuit.aux)
        wanted = (wanted + pauli.to_unitary_matrix(endian="big") @ wanted) / 2
    for operation in circuit.operations:
        if isinstance(operation, Measure):
            actual = actual * (np.arange(2**width)[:, None] >> width - 1 - operation.qubit & 1 == 0)
        else:
            padded = as_stim(operation) + stim.Circuit(f"I {width - 1}")
            actual = padded.to_tableau().to_unitary_matrix(endian="big") @ actual
    phase = np.exp(1j * np.angle(np.vdot(wanted, actual)))
    return np.allclose(actual, phase * wanted, atol=1e-4)


def test_the_verdict_on_damaged_checks_is_that_of_their_matrices():
    rng, verdicts = random.Random(0), set()
    for _ in range(25):
        form, _ = random_code(rng, 3, rng.randint(1, 3))
        check = build_check(Subspace.of(form), Options())
        for circuit in [check, *(damaged(check, rng) for _ in range(8))]:
            accepted = tableau_error(circuit, Subspace.of(form)) == 0
            assert accepted == projects(circuit, form), circuit
            verdicts.add((accepted, circuit.aux))
    assert len(verdicts) == 4


def line(width, letters):
    starts = range(width - len(letters) + 1)
    return Stabilizer(width, ["+" + ("_" * q + letters).ljust(width, "_") for q in starts])


@pytest.mark.parametrize("letters", ["ZZ", "ZXZ", "XZZX"])
def test_a_wide_check_may_not_lose_a_step_or_act_on_the_logical_qubits(letters):
    code = Subspace.of(line(400, letters))
    check = build_check(code, Options())
    steps = check.operations
    last = max(at for at, step in enumerate(steps) if isinstance(step, Measure))
    logical = {"ZZ": [Gate("x", (q,)) for q in range(400)], "ZXZ": [Gate("z", (0,))]}
    for wrong in (
        steps[1:],
        steps[:last] + steps[last + 1 :],
        (*steps, *logical.get(letters, [Gate("x", (0,))])),
    ):
        assert tableau_error(Circuit(400, check.aux, wrong), code) == math.inf


def test_groups_and_their_zeros_are_told_by_their_signs_too():
    rng = random.Random(1)
    for _ in range(20):
        form, gates = random_code(rng, 6, 4)
        undoing = [Gate({"s": "sdg", "sdg": "s"}.get(g.name, g.name), g.qubits) for g in gates][
            ::-1
        ]
        assert zeros_after(undoing, form) == [0, 1, 2, 3]
        assert zeros_after([*undoing, Gate("x", (1,)), Gate("h", (2,))], form) == [0, 3]
        first, second, *rest = map(stim.PauliString, form.generators)
        for generators, is_same in [
            ([first * second, second, *rest], True),
            ([-first * second, second, *rest], False),
            ([second, second, *rest], False),
        ]:
            other = Stabilizer(6, map(str, generators))
            assert is_same_group(Subspace.of(form), Subspace.of(other)) == is_same
