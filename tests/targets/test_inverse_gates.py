"""`apply` where there is no `inv @`. Each toolchain's own matrices judge the inverses."""

import cirq
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

import qasmproq
from tests.programs import HEADER, code_of, errors_of, program
from tests.targets.running import QASM2_HEADER, failures

ANGLES = ["0.3", "-0.7", "1.9", "0.5"]


def calls(names, parameters, width):
    arguments = f"({', '.join(ANGLES[:parameters])})" * bool(parameters)
    return [(name + arguments, width) for name in names.split()]


COMMON = [
    *calls("id x y z h s sdg t tdg sx", 0, 1),
    *calls("p rx ry rz u1", 1, 1),
    *calls("u2", 2, 1),
    *calls("u3 U", 3, 1),
    *calls("cx CX cy cz ch swap", 0, 2),
    *calls("cp crx cry crz", 1, 2),
    *calls("cu", 4, 2),
    *calls("ccx cswap", 0, 3),
]
STDGATES = [*COMMON, *calls("phase", 1, 1), *calls("cphase", 1, 2)]
QELIB1 = [
    *COMMON,
    *calls("sxdg", 0, 1),
    *calls("u", 3, 1),
    *calls("cu1 rxx rzz", 1, 2),
    *calls("cu3", 3, 2),
    *calls("rccx", 0, 3),
]
CIRQ = [
    *(call for call in QELIB1 if not call[0].startswith(("cp", "cry", "cu(", "rccx"))),
    *calls("ryy", 1, 2),
]
READERS = {
    "auto": (HEADER, STDGATES, lambda text: Operator(qasm3.loads(text)).data),
    "cirq": (HEADER, CIRQ, lambda text: cirq.unitary(circuit_from_qasm(text))),
    "qasm2": (
        QASM2_HEADER,
        QELIB1,
        lambda text: (
            Operator(qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)).data
        ),
    ),
}


@pytest.mark.parametrize("is_wrapped", [False, True])
@pytest.mark.parametrize(
    ("target", "call", "width"),
    [(target, *call) for target, (_, gates, _) in READERS.items() for call in gates],
)
def test_a_check_without_its_measurements_is_the_identity(target, call, width, is_wrapped):
    header, _, unitary_of = READERS[target]
    wires = "abc"[:width]
    if is_wrapped:
        header += f"gate g {', '.join(wires)} {{ t a; {call} {', '.join(wires)}; h a; }}\n"
        call = "g"
    source = f"{header}qreg q[{width}];\n#pragma proq assert q in apply({call}, |0>^{width})\n"
    lines = code_of(qasmproq.compile(source, target=target).qasm)
    assert any(line.startswith(f"{call} q[0]") for line in lines)
    assert "inv @" not in "".join(lines)
    matrix = unitary_of("\n".join(line for line in lines if "measure" not in line))
    assert np.allclose(matrix, matrix[0, 0] * np.eye(2**width), rtol=0, atol=1e-9)


@pytest.mark.parametrize("target", ["auto", "qdk"])
@pytest.mark.parametrize("sign", ["", "-"])
@pytest.mark.parametrize("call", [call for call, width in STDGATES if width == 2 and "(" in call])
def test_qdk_undoes_controlled_rotations_although_it_wraps_their_angles(call, sign, target):
    call = call.replace("(", f"({sign}")
    body = f"h q;\n{call} q[0], q[1];\n#pragma proq assert q in apply({call}, |++>)"
    assert not failures("qdk", program(body, 2), target=target)


NESTED = """gate inner(t0) a, b { ry(t0/2 + 0.1) a; cx a, b; s b; }
gate outer(t0, t1) a, b, c { inner(-t0) a, b; t a; inner(t0 - t1) b, c; u2(t0, t1) c; }
qreg q[3];
outer(1.3, 2) q[0], q[1], q[2];
#pragma proq assert right: q in apply(outer(1.3, 2), |000>)
#pragma proq assert again: q in apply(outer(1.3, 2), |000> or |111>)
#pragma proq assert wrong: q in apply(outer(1.3, 2), |001>)
"""


@pytest.mark.parametrize(
    ("toolchain", "header"),
    [(toolchain, HEADER) for toolchain in ("cirq", "qiskit", "qdk")]
    + [(toolchain, QASM2_HEADER) for toolchain in ("cirq", "qiskit", "qdk", "pytket")],
)
def test_nested_definitions_run(toolchain, header):
    source = header + NESTED.replace("1.3, 2) q", "1.3, 2.0) q")
    assert failures(toolchain, source) == {"wrong"}


@pytest.mark.parametrize("gate", ["v", "si", "cv", "xx(0.4)", "iswap", "phaseshift(0.3)", "own"])
def test_braket_inverts_its_own_gates(gate):
    operands = "q[0], q[1]" if gate in ("cv", "xx(0.4)", "iswap", "own") else "q[0]"
    ket = "|+0>" if "," in operands else "|+>"
    source = f"""gate own a, b {{ cnot a, b; ti b; }}
qubit[2] q;
h q[0];
{gate} {operands};
#pragma proq assert right: {operands} in apply({gate}, {ket})
#pragma proq assert wrong: {operands} in apply({gate}, {ket.replace("+", "-")})
"""
    assert failures("braket", source) == {"wrong"}


def test_a_gate_with_no_definition_cannot_be_undone_in_openqasm_2():
    source = f"{QASM2_HEADER}opaque g a;\nqreg q[1];\n#pragma proq assert q in apply(g, |0>)\n"
    message = errors_of(source)
    assert ":5:" in message
    assert "no `inv @` to undo `g`" in message


def test_a_standard_gate_whose_inverse_has_no_name_is_refused():
    source = program("#pragma proq assert q in apply(iswap, |01>)", 2)
    assert "no `inv @` to undo `iswap`" in errors_of(source, target="cirq")


def test_modifiers_in_a_definition_are_kept_where_the_program_has_them():
    body = """gate g a, b { h a; ctrl @ s a, b; inv @ t a; pow(2) @ sx b; gphase(0.2); }
g q[0], q[1];
#pragma proq assert right: q in apply(g, |00>)
#pragma proq assert wrong: q in apply(g, |01>)"""
    for toolchain in ("qiskit", "qdk"):
        assert failures(toolchain, program(body, 2)) == {"wrong"}
