"""OpenQASM 2 in gives OpenQASM 2 out, through the strict readers of Qiskit and pytket."""

import pytest
from qiskit_aer import AerSimulator

import qasmproq
from tests.programs import manifest_of
from tests.targets.running import QASM2_HEADER, failures
from tests.toolchains import load_with_pytket, load_with_qiskit

pytestmark = pytest.mark.parametrize("reader", ["qiskit", "pytket"])


def test_more_flags_than_pytket_has_room_for_in_a_register(reader):
    source = f"{QASM2_HEADER}qreg q[40];\nx q[39];\n#pragma proq assert a: q in |0>^39 * |1>\n"
    source += "#pragma proq assert b: q in |0>^40\n"
    qasm = qasmproq.compile(source).qasm
    assert [register["size"] for register in manifest_of(qasm)["registers"]] == [32, 8, 32, 8]
    if reader == "pytket":
        assert load_with_pytket(qasm).n_bits == 80
    else:
        result = AerSimulator(method="stabilizer").run(load_with_qiskit(qasm), shots=2).result()
        (outcome,) = result.get_counts()
        assert ["1" in register for register in outcome.split()] == [True, False, False, False]


@pytest.mark.parametrize(
    "definitions", ["", "gate h a { U(0.3, 0, 0) a; }\ngate cx a, b { CX b, a; }\n"]
)
def test_without_qelib1(reader, definitions):
    source = f"OPENQASM 2.0;\n{definitions}qreg q[2];\nU(pi/2, 0, pi) q[0];\nCX q[0], q[1];\n"
    source += (
        "#pragma proq assert a: q in |00> + |11>\n#pragma proq assert b: q in not |01> - |10>\n"
    )
    assert failures(reader, source + "#pragma proq assert c: q in |0+> + |1->\n") == {"c"}


@pytest.mark.parametrize("name", ["input", "bit", "box", "def", "end", "for", "angle", "delay"])
def test_names_that_openqasm_3_reserves(reader, name):
    source = (
        f"{QASM2_HEADER}qreg {name}[2];\ncreg output[2];\nh {name}[0];\ncx {name}[0], {name}[1];\n"
    )
    source += f"#pragma proq assert a: {name} in ghz(2)\n#pragma proq assert b: {name}[0] in |0>\n"
    assert failures(reader, f"{source}measure {name} -> output;\n") == {"b"}


def test_general_states_aux_qubits_and_tiny_angles(reader):
    source = f"""{QASM2_HEADER}qreg q[3];
creg c[1];
ry(0.00002) q[0];
measure q[2] -> c[0];
if (c == 0) x q[2];
#pragma proq assert tiny: q[0] in cos(0.00001)*|0> + sin(0.00001)*|1>
#pragma proq assert aux: q[1], q[2] in not |10>
#pragma proq assert general: q in span(|001>, |101>, |010> + 0.3im*|111>)
#pragma proq assert wrong: q in w(3)
"""
    assert failures(reader, source, barriers=True) == {"wrong"}


def test_an_applied_gate_with_powers_in_its_angles(reader):
    source = f"""{QASM2_HEADER}
gate g(t) a, b {{ ry(-t^2) a; CX a, b; rx(ln(2)*t) b; U(t, -0.2, 1e-5) a; }}
qreg q[2];
g(1.1^2) q[0], q[1];
#pragma proq assert right: q in apply(g(1.1^2), |00>)
#pragma proq assert wrong: q in apply(g(2), |00>)
"""
    if reader == "pytket":  # It has no `^`.
        source = source.replace("^2", "*2")
    assert failures(reader, source) == {"wrong"}
