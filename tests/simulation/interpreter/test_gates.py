"""Gates against Qiskit's and Braket's own matrices."""

import numpy as np
import pytest
from braket.circuits import Gate
from qiskit import qasm2, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector

import qasmproq
from tests.programs import program
from tests.simulation.interpreter.runs import final_state, refusal

ANGLES = (0.37, -1.21, 2.9, 0.64)
BRAKET = (
    "I H X Y Z S Si T Ti V Vi Rx Ry Rz PhaseShift U CNot Swap ISwap PSwap XY CPhaseShift "
    "CPhaseShift00 CPhaseShift01 CPhaseShift10 CV CY CZ ECR XX YY ZZ CCNot CSwap GPi GPi2 PRx MS"
)
LEGACY = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in ("delay", "u0")]


def scrambled(width):
    return "".join(
        f"U({0.7 + i * 0.4}, {0.3 * i}, 0.2) q[{i}]; " + f"cx q[{i}], q[{i - 1}]; " * (i > 0)
        for i in range(width)
    )


def assert_same_state(found, wanted):
    assert abs(np.vdot(found, wanted)) == pytest.approx(1, abs=1e-12)


def assert_acts_as(name, angles, matrix):
    """Under a control, which brings out the global phase."""
    width = len(matrix).bit_length()
    qubits = ", ".join(f"q[{i}]" for i in range(width))
    arguments = f"({', '.join(map(str, angles))})" if angles else ""
    start = final_state(program(scrambled(width), width)).reshape(2, -1)
    found = final_state(program(f"{scrambled(width)} ctrl @ {name}{arguments} {qubits};", width))
    assert_same_state(found, np.concatenate([start[0], matrix @ start[1]]))


@pytest.mark.parametrize("gate", LEGACY, ids=lambda gate: gate.name)
def test_qelib1_with_qiskits_extras(gate):
    angles = ANGLES[: gate.num_params]
    assert_acts_as(gate.name, angles, Operator(gate.constructor(*angles)).reverse_qargs().data)


@pytest.mark.parametrize("name", ["ecr", "iswap", "ryy"])
def test_qiskits_other_gates(name):
    known = get_standard_gate_name_mapping()[name]
    angles = ANGLES[: len(known.params)]
    assert_acts_as(name, angles, Operator(known.base_class(*angles)).reverse_qargs().data)


@pytest.mark.parametrize("name", BRAKET.split())
def test_brakets_gates(name):
    kind = getattr(Gate, name)
    count = {"U": 3, "MS": 3, "PRx": 2}.get(name, int(hasattr(kind, "angle")))
    spelling = name if name == "U" else name.lower()
    assert_acts_as(spelling, ANGLES[:count], kind(*ANGLES[:count]).to_matrix())


@pytest.mark.parametrize(
    "body",
    [
        "negctrl @ ctrl @ ry(0.4) q[2], q[0], q[1];",
        "ctrl(2) @ inv @ s q[3], q[1], q[0];",
        "pow(0.5) @ x q[1]; pow(-3) @ t q[0]; ctrl @ pow(0.25) @ swap q[0], q[3], q[1];",
        "gate g(a) x, y { gphase(a); rx(a / 2) x; cx y, x; } ctrl @ inv @ g(0.7) q[1], q[3], q[0];",
        "gate g a, b { h a; cx a, b; t b; } gate f a, b { pow(3) @ g b, a; } f q[0], q[2];",
        "h q; cx q[0], q[1:3]; cz q[0:1], q[2:3]; ry(0.3) q[{3, 0}]; s q[-1];",
        "let a = q[2:3] ++ q[0:1]; let b = a[0:2:2]; ch b[0], b[1]; sx a[3];",
        "rz(-(pi - 0.3) / 2 * -1.5e-1) q[0]; rx(τ/3) q[1]; ry (.5+1.) q[ 2 ] ; barrier q;",
    ],
)
def test_modifiers_definitions_and_operands(body):
    source = program(scrambled(4) + body, 4)
    assert_same_state(final_state(source), Statevector(qasm3.loads(source)).reverse_qargs().data)


def test_openqasm_2_divides_reals_and_has_its_own_power_sign():
    source = """OPENQASM 2.0; include "qelib1.inc"; qreg in[2];
        gate box(a) x { rx(a^2/3) x; ry(1/2) x; }
        rx(1/2) in[0]; box(ln(3)) in[1]; cu1(-2^2*pi/7) in[0], in[1];"""
    assert_same_state(final_state(source), Statevector(qasm2.loads(source)).reverse_qargs().data)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("rx(3/2) q[0];", "rx(1) q[0];"),
        ("ctrl @ gphase(0.3) q[1]; gphase(1);", "p(0.3) q[1];"),
        ("const float c = 0.2; gate g a { rx(c) a; } g q[0];", "rx(0.2) q[0];"),
        ("gate h a { x a; } h q[0];", "x q[0];"),
        ("duration d = 2 * 10ns; stretch w; delay[d] q; box[d] { x q[0]; }", "x q[0];"),
        ("if (true) { const int c = 1; } const int c = 2; gate g a { rx(c) a; } g q;", "rx(2) q;"),
    ],
)
def test_equivalent_spellings(one, other):
    first, second = (final_state(program(scrambled(2) + body, 2)) for body in (one, other))
    assert_same_state(first, second)


def test_physical_qubits():
    assert_same_state(final_state("x $7; cx $07, $100; x $7;"), [0, 1, 0, 0])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("cnto q[0], q[1];", "the gate `cnto` has no definition"),
        ("gate g a { mine a; } g q[0];", "the gate `mine` has no definition"),
        ("rx q[0];", "`rx` takes 1 argument, not 0"),
        ("cx q[0];", "`cx` takes 2 qubits, not 1"),
        ("cx q[1], q[1];", "`q[1]` is used twice"),
        ("cx q[0:0], q[1:2];", "registers of 1 and 2 qubits"),
        ("x q[3];", "index 3 is out of range"),
        ("x r;", "unknown name `r`"),
        ("bit b; x b;", "expected qubits"),
        ("rx(1/0) q;", "divides by zero"),
        ("rx(1e999) q;", "finite real number"),
        ("rx(2im) q;", "finite real number"),
    ],
)
def test_faulty_calls_get_placed_errors(body, message):
    text = refusal(program(body))
    assert text.startswith("in.qasm:4:") and message in text


def test_a_controlled_u_gate_is_warned_of():
    body = "ctrl @ U(pi, 0, pi) q[0], q[1];\n#pragma proq assert q in |000>"
    assert "Qiskit's phase" in "".join(qasmproq.run(program(body), exact=True).warnings)
