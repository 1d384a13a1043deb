"""Each statement about a failing state, against Qiskit's state vector."""

import json
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, Statevector

import qasmproq
from tests.programs import program

# The program loses the carry of 1 + 3 and of 3 + 1.
ADDER = """gate most a1, a0, b1, b0, s2, s1, s0 {
  cx a0, s0; cx b0, s0; ccx a0, b0, s1; ccx a1, b1, s2; cx a1, s1; cx b1, s1;
}
gate add a1, a0, b1, b0, s2, s1, s0 {
  most a1, a0, b1, b0, s2, s1, s0; ctrl(3) @ x a0, b0, a1, s2; ctrl(3) @ x a0, b0, b1, s2;
}
h q[0:3]; most q[0], q[1], q[2], q[3], q[4], q[5], q[6];"""
TELEPORT = """bit[2] s; ry(1) q[0]; h q[1]; cx q[1], q[2]; cx q[0], q[1]; h q[0];
s = measure q[0:1]; if (s[0]) z q[2];"""


def seen(gates, claim, qubits=3, **options):
    source = program(f"{gates}\n#pragma proq assert {claim}", qubits)
    return qasmproq.run(source, exact=True, **options).assertions[0].inspection


def terms(ket):
    """The amplitudes by basis state, in the order shown."""
    found = re.findall(r"(-?) ?(\([^()|]*\)|[0-9.]+(?:im)?)?\|([01]+)>", ket)
    root = re.search(r"sqrt\((\d+)\)", ket)
    return {
        bits: (-1 if sign else 1) * complex(size.replace("im", "j") or int(root[1]) ** -0.5)
        for sign, size, bits in found
    }


def rates(text):
    found = re.findall(r"([^;]+?) fails ([0-9.]+)%", text or "")
    return {label.strip(): float(rate) / 100 for label, rate in found}


def random_gates(seed, width, count):
    """As text, and the state with q[0] as the most significant bit."""
    random, circuit, text = np.random.default_rng(seed), QuantumCircuit(width), ""
    for _ in range(count):
        a, b = map(int, random.choice(width, 2, replace=False))
        name, angle = random.choice(["ry", "rx", "cry", "cp"]), round(random.uniform(-3, 3), 2)
        qubits = [a, b] if name[0] == "c" else [a]
        getattr(circuit, name)(angle, *qubits)
        text += f"{name}({angle}) {', '.join(f'q[{q}]' for q in qubits)}; "
    return text, Statevector(circuit).reverse_qargs().data


@pytest.mark.parametrize("predicate", ["apply(add, any(4) * |000>)", "apply(add, |++++000>)"])
@pytest.mark.parametrize(
    "after", ["", "cx q[0:3], q[7:10];", "cx q[0], q[7];", "bit[7] m = measure q[0:6];"]
)
def test_a_broken_adder_shows_a_wrong_sum_first(predicate, after):
    failure = seen(ADDER + after, f"q[0:6] in {predicate}", 11)
    assert failure.ruled_out == "|0111000>, |1101000>: 12.5% of the state"
    assert re.search(r"\|[01]+>", failure.found)[0] in ("|0111000>", "|1101000>")


@pytest.mark.parametrize("slip", ["z q[0];", "s q[0];", "cp(0.1) q[0], q[1];", "rx(0.2) q[0];"])
def test_long_kets_show_the_same_terms_and_the_first_differs(slip):
    failure = seen(f"h q; t q; {slip}", "q in (|0> + exp(i*pi/4)|1>)^5", 5)
    found, expected = terms(failure.found), terms(failure.expected)
    assert list(found) == list(expected)
    assert abs(next(iter(found.values())) - next(iter(expected.values()))) > 0.01


@pytest.mark.parametrize("seed", range(6))
def test_the_terms_shown_are_the_states(seed):
    gates, state = random_gates(seed, 5, 25)
    failure = seen(gates, "q in weight(5, 2)", 5)
    shown = terms(failure.found)
    true = state[[int(bits, 2) for bits in shown]]
    turn = np.exp(1j * np.angle(np.vdot(true, list(shown.values()))))
    assert list(shown.values()) == pytest.approx(true * turn, abs=1e-3)
    assert next(iter(shown)).count("1") != 2
    wrong = sum(abs(a) ** 2 for i, a in enumerate(state) if i.bit_count() != 2)
    assert failure.ruled_out.endswith(f": {100 * wrong:.3g}% of the state")
    assert all(bits.count("1") != 2 for bits in re.findall(r"\|([01]+)>", failure.ruled_out))


def onto(*vectors):
    return sum(np.outer(v, np.conj(v)) / np.vdot(v, v) for v in vectors)


FACTORS = {
    "w(3)": onto([0, 1, 1, 0, 1, 0, 0, 0]),
    "dicke(3, 2)": onto([0, 0, 0, 1, 0, 1, 1, 0]),
    "weight(3, 1)": np.diag([0, 1, 1, 0, 1, 0, 0, 0]),
    "(not ghz(3))": np.eye(8) - onto([1, 0, 0, 0, 0, 0, 0, 1]),
    "state([1, 2, 3im, 4, 5, 6, 7, 9])": onto([1, 2, 3j, 4, 5, 6, 7, 9]),
    "apply(ccx, |+r0>)": onto([1, 0, 1j, 0, 1, 0, 0, 1j]),
}


@pytest.mark.parametrize(("seed", "factor"), list(enumerate(FACTORS)))
def test_the_factors_that_differ(seed, factor):
    gates, state = random_gates(seed, 5, 15)
    failure = seen(gates, f"q in |+> * {factor} * any(1) * |0>", 6)
    projectors = {
        "q[0]": np.kron(onto([1, 1]), np.eye(16)),
        "(q[1], q[2], q[3])": np.kron(np.kron(np.eye(2), FACTORS[factor]), np.eye(2)),
    }
    true = {label: 1 - np.vdot(state, p @ state).real for label, p in projectors.items()}
    assert rates(failure.differing) == pytest.approx(true, abs=1e-3)


@pytest.mark.parametrize("order", ["", " with order=little"])
@pytest.mark.parametrize("seed", range(3))
def test_the_generators_violated(seed, order):
    gates, state = random_gates(seed, 4, 12)
    written = ["XXXXI", "-ZZIII", "IZIZI", "-IIZZI", "IIIIZ"]
    state = np.kron(state, [1, 0])
    spelt = [w.rstrip("IXYZ") + w.lstrip("-")[::-1] if order else w for w in written]
    shown = rates(seen(gates, f"q in stabilizers({', '.join(spelt)}){order}", 5).violated)
    true = {
        text: rate
        for text, pauli in zip(spelt, written, strict=True)
        if (rate := (1 - np.vdot(state, Pauli(pauli).to_matrix() @ state).real) / 2) > 1e-9
    }
    assert {label.split()[0]: r for label, r in shown.items()} == pytest.approx(true, abs=1e-3)


def test_a_state_too_wide_to_list_still_has_its_qubits_named():
    failure = seen("x q[77]; h q[3];", "q in |0>^100", 100)
    assert (failure.found, failure.differing) == (None, "q[77] fails 100%; q[3] fails 50%")


@pytest.mark.parametrize(
    ("gates", "claim", "condition"),
    [
        # X on ry(1)|0> keeps the overlap sin 1, so 1 - sin² 1 fails.
        (TELEPORT, "apply(ry(1), |0>)", "when s=2 or s=3: in 29.2% of those runs, and none of"),
        (
            "bit a; bit b; h q[0:1]; ccx q[0], q[1], q[2]; a = measure q[0]; b = measure q[1];",
            "|0>",
            "when a=1 and b=1: in 100% of those runs, and none of",
        ),
        ("h q; cz q[4], q[2]; h q[2]; bit[4] m = measure q[3:6];", "|0>", "when m[1]=1: in 100%"),
        (
            "h q[0]; bit b = measure q[0]; ry(pi / 3) q[2]; if (b) x q[2];",
            "|0>",
            "more often when b=1: in 75% of those runs, and 25% of the others",
        ),
        (
            "h q[3:5]; bit[3] m = measure q[3:5]; if (m != 5) x q[2];",
            "|0>",
            "when not (m=5): in 100% of those runs, and none of",
        ),
        ("h q; bit[2] s = measure q[0:1];", "|0>", None),
    ],
)
def test_the_bits_that_a_failure_goes_with(gates, claim, condition):
    shown = seen(gates, f"q[2] in {claim}", 7).condition
    assert shown.startswith(f"fails {condition}") if condition else shown is None


def test_a_loop_shows_which_visit_is_meant():
    gates = (
        "bit b; for int i in [0:2] { reset q; h q[0]; b = measure q[0]; if (b && i == 1) x q[1];"
    )
    failure = seen(gates, "q[1] in |0>\n}")
    assert failure.visit == "i=1" and failure.condition.endswith("others, at this visit")


@pytest.mark.parametrize("exact", [True, False])
def test_the_inputs_are_shown(exact):
    source = program("input float t0; ry(t0) q[0];\n#pragma proq assert q[0] in |0>")
    report = qasmproq.run(source, exact=exact, seed=None if exact else 1, inputs={"t0": "pi/2"})
    assert re.search(r"inputs +t0=pi/2", report.render("text"))
    assert json.loads(report.render("json"))["assertions"][0]["inputs"] == {"t0": "pi/2"}


@pytest.mark.parametrize(
    "options", [{}, {"method": "ancilla"}, {"method": "slices"}, {"noise": "readout=0.01"}]
)
def test_a_sampled_run_shows_the_state_too(options):
    source = program("h q[0]; cx q[0], q[1];\n#pragma proq assert q in ghz(3)")
    (failure,) = qasmproq.run(source, seed=1, shots=100, **options).assertions
    assert (failure.reached, failure.inspection.found) == (100, "(|110> + |000>)/sqrt(2)")
    assert any("without noise" in note for note in failure.notes) == ("noise" in options)


def test_a_sampled_run_keeps_its_verdict_where_an_exact_look_is_too_costly():
    source = program("h q; t q;\n#pragma proq assert q[0] in |0>", 17)
    (failure,) = qasmproq.run(source, seed=1, shots=100).assertions
    assert (failure.verdict, failure.inspection) == ("fail", None)


FIRST = ", ".join(f"q[{i}]" for i in range(8))
CHAIN = "h q[0]; for int i in [0:38] { cx q[i], q[i + 1]; }"


@pytest.mark.parametrize(
    ("gates", "claim", "differing", "violated"),
    [
        ("h q; z q[7]; s q[30];", f"q in |{'+' * 40}>", "q[7] fails 100%; q[30] fails 50%", None),
        (
            "x q[0]; ry(pi/3) q[1]; ccx q[0], q[1], q[39];",
            f"q in |1{'0' * 39}>",
            "q[1] fails 25%; q[39] fails 25%",
            None,
        ),
        (f"{CHAIN} z q[5];", "q in ghz(40)", None, f"{'X' * 40} on {FIRST} and 32 more fails 100%"),
        (
            f"{CHAIN} x q[5];",
            "q[4:7] in stabilizers(ZZII, IZZI, -IIZZ)",
            None,
            "ZZ on q[4], q[5] fails 100%; ZZ on q[5], q[6] fails 100%; "
            "-ZZ on q[6], q[7] fails 100%",
        ),
    ],
)
def test_a_wide_sampled_run_names_the_parts_that_fail(gates, claim, differing, violated):
    source = program(f"{gates}\n#pragma proq assert {claim}", 40)
    (failure,) = qasmproq.run(source, seed=1, shots=50, locate=False).assertions
    assert (failure.inspection.differing, failure.inspection.violated) == (differing, violated)


@pytest.mark.parametrize("width", [3, 30])
def test_a_sampled_run_shows_what_is_wrong_in_an_unrolled_loop(width):
    loop = f"if (i == 1) z q[2];\n#pragma proq assert q in |{'+' * width}>\n"
    source = program(f"h q;\nfor int i in [0:2] {{\n{loop}}}", width)
    (failure,) = qasmproq.run(source, seed=1, shots=10, unroll=True, locate=False).assertions
    assert failure.inspection.differing == "q[2] fails 100%"
