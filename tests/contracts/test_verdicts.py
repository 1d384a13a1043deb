"""Verdicts and breaking inputs, judged by Qiskit."""

import random
import re

import numpy as np
import pytest
from qiskit.quantum_info import Clifford, Operator, Pauli, StabilizerState, Statevector

import qasmproq
from tests.contracts.writing import (
    CLIFFORDS,
    OTHERS,
    circuit,
    decided,
    definition,
    random_calls,
    written,
)
from tests.properties.seeds import for_seeds

DIAGONAL = {"z": 1, "s": 1, "cz": 2}


def rewritten(rng, width, calls, gates):
    """Two calls exchanged, which may commute, or a gate added, which may change phases only."""
    calls, at = list(calls), rng.randrange(len(calls) - 1)
    if rng.random() < 0.6:
        calls[at : at + 2] = calls[at + 1], calls[at]
        return calls
    return random_calls(rng, width, 1, rng.choice([gates, DIAGONAL])) + calls


def vector(text):
    """Of one ket, or the sum of two."""
    return sum(Statevector.from_label(label).data for label in re.findall(r"\|(.*?)>", text))


@for_seeds(40)
def test_equality_of_random_gates(seed):
    rng = random.Random(seed)
    width, gates = rng.randint(1, 5), CLIFFORDS | OTHERS
    one = random_calls(rng, width, 12, gates)
    other = rewritten(rng, width, one, gates)
    before = written("f", width, one) + written("g", width, other)
    finding = decided("f equals g", before, locate=False)
    first, second = (Operator(circuit(width, calls)) for calls in (one, other))
    assert (finding.verdict == "pass") == first.equiv(second)
    if finding.verdict == "fail":
        state = Statevector(vector(finding.inspection.input))
        assert not state.evolve(first).equiv(state.evolve(second))
        moved = np.abs((second.adjoint() @ first).data.diagonal()).min() < 0.999
        assert np.count_nonzero(state.data) == 1 or not moved


@for_seeds(40)
def test_random_gates_between_subspaces(seed):
    rng = random.Random(seed)
    width, gates = rng.randint(2, 5), CLIFFORDS | OTHERS
    one = random_calls(rng, width, 8, gates)
    other = rewritten(rng, width, one, gates)
    labels = ["".join(rng.choices("01", k=width)) for _ in range(rng.randint(1, 3))]
    span = " or ".join(f"|{label}>" for label in labels)
    before = written("f", width, one) + written("g", width, other)
    finding = decided(f"f takes {span} to apply(g, {span})", before, locate=False)
    change = (Operator(circuit(width, other)).adjoint() @ Operator(circuit(width, one))).data
    inside = sorted({int(label, 2) for label in labels})
    leaks = np.linalg.norm(np.delete(change, inside, axis=0), axis=0)
    assert (finding.verdict == "pass") == (leaks[inside].max() < 1e-9)
    if finding.verdict == "fail":
        state = int(finding.inspection.input[1:-1], 2)
        assert state in inside
        assert leaks[state] > 1e-9


def product_state(ket):
    letters = list(enumerate(ket[1:-1]))
    calls = [
        ({"1": "x", "+": "h"}[letter], [], [qubit]) for qubit, letter in letters if letter != "0"
    ]
    return StabilizerState(circuit(len(letters), calls))


@for_seeds(20)
def test_equality_of_wide_clifford_gates(seed):
    rng = random.Random(seed)
    width = rng.randint(23, 30)
    one = random_calls(rng, rng.choice([3, width]), 40, CLIFFORDS)
    other = rewritten(rng, width, one, CLIFFORDS)
    before = written("f", width, one) + written("g", width, other)
    finding = decided("f equals g", before, locate=False)
    first, second = (Clifford(circuit(width, calls)) for calls in (one, other))
    assert (finding.verdict == "pass") == (first == second)
    if finding.verdict == "fail":
        state = product_state(finding.inspection.input)
        assert not state.evolve(first).equiv(state.evolve(second))


@for_seeds(20)
def test_wide_clifford_gates_between_stabilizer_spaces(seed):
    rng = random.Random(seed)
    width, fixed = 24, rng.randint(1, 24)
    one = random_calls(rng, width, 60, CLIFFORDS)
    other = rewritten(rng, width, one, CLIFFORDS)
    first, second = (Clifford(circuit(width, calls)) for calls in (one, other))
    zs = [Pauli("I" * qubit + "Z" + "I" * (width - 1 - qubit)) for qubit in range(fixed)]
    after = [z.evolve(second, frame="s") for z in zs]
    space = f"stabilizers({', '.join(pauli.to_label() for pauli in after)})"
    contract = f"f takes |0>^{fixed} any({width - fixed}) to {space}"
    finding = decided(contract, written("f", width, one), locate=False)
    pulled = [pauli.evolve(first, frame="h").to_label() for pauli in after]
    holds = all(re.fullmatch(f"[IZ]{{{fixed}}}I*", label) for label in pulled)
    assert (finding.verdict == "pass") == holds
    if not holds:
        assert finding.inspection.input.startswith("|" + "0" * fixed)
        state = product_state(finding.inspection.input).evolve(first)
        assert any(state.expectation_value(pauli) != 1 for pauli in after)


@pytest.mark.parametrize(
    ("contract", "verdict"),
    [
        ("rz(t) equals p(t)", "pass"),
        ("ctrl @ rz(t) equals ctrl @ p(t)", "fail"),
        ("ctrl @ gphase(t) equals p(t)", "pass"),
        ("rz(t + 2*pi) equals rz(t)", "pass"),
        ("crz(t + 2*pi) equals crz(t)", "fail"),
        ("pow(0.5) @ p(t) equals p(t / 2)", "fail"),
        ("pow(0.5) @ crz(t) equals crz(t / 2)", "fail"),
        ("U(a, b, c) equals U(a, c, b)", "fail"),
        ("inv @ U(a, b, c) equals U(-a, -c, -b)", "pass"),
        ("pow(2) @ swap equals id", "pass"),
        ("rz(1.5707963) equals s", "pass"),
        ("rz(2e-6) equals id", "fail"),
        ("ry(2e-6) takes |0> to |0>", "fail"),
        ("ry(t) takes |0> to cos(t/2)|0> + sin(t/2)|1>", "pass"),
        ("ry(t) takes apply(ry(s), |0>) to apply(ry(s + t), |0>)", "pass"),
        ("ry(t) takes |0> to apply(ry(s), |0>)", "fail"),
        ("cx takes |+0> to not (|01> or |10>)", "pass"),
        ("cx takes any(2) to |0> any(1)", "fail"),
        ("ctrl(17) @ p(2e-6) equals id", "fail"),
        ("ctrl(17) @ ry(2e-6) takes any(17) |0> to any(17) |0>", "fail"),
        ("ctrl(17) @ p(pi + 3e-8) equals ctrl(16) @ cz", "pass"),
    ],
)
def test_phases_periods_and_small_errors(contract, verdict):
    assert decided(contract).verdict == verdict


def test_a_slight_error_is_named():
    (note,) = decided("ry(2e-5) takes |0> to |0>").notes
    assert "|1>, has an amplitude of only 1e-05" in note


def test_rounded_clifford_angles_are_not_left_to_add_up():
    """Each is a Clifford gate to seven digits, and together they are not."""
    before = definition("g", 13, ["rz(1.5707963) a0;"] * 400)
    assert decided("g equals id", before, locate=False).verdict == "fail"


def test_a_thousand_qubits():
    ladder = ["h a0;", *(f"cx a{qubit}, a{qubit + 1};" for qubit in range(999))]
    before = definition("g", 1000, ladder)
    assert decided("g takes |0>^1000 to ghz(1000)", before).verdict == "pass"
    assert decided("g takes |0>^999 |1> to ghz(1000)", before, locate=False).verdict == "fail"


@pytest.mark.parametrize(
    ("width", "line", "claim"),
    [(23, "t a0;", "equals g"), (1001, "h a0;", "equals g"), (23, "z a0;", "takes w(23) to w(23)")],
)
def test_what_is_too_wide_is_refused(width, line, claim):
    with pytest.raises(qasmproq.ProqError, match=r"cannot be decided(?s:.*)--skip"):
        decided(f"g {claim}", definition("g", width, [line]))
