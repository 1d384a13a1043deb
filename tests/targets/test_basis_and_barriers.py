"""The gates that checks use, and keeping an optimiser away from them."""

import re

import pytest
from qiskit import transpile
from qiskit.transpiler import Target
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

import qasmproq
from tests.programs import FIXTURES, HEADER, code_of, errors_of
from tests.targets.running import QASM2_HEADER, failures
from tests.toolchains import load_with_qiskit, unrolled_by_pyqasm

BODY = """qreg q[3];
h q[0];
ry(0.8) q[1];
// checks
#pragma proq assert product: q in |+> * (cos(0.4)*|0> + sin(0.4)*|1>) * |0>
#pragma proq assert general: q in span(|+00>, |+10>, |011> + 0.3im*|101>)
#pragma proq assert wrong: q[0], q[2] in |00> - |10> + 0.5im*|11>
"""
DIALECTS = {
    "qiskit": HEADER,
    "qdk": HEADER,
    "cirq": HEADER,
    "braket": "OPENQASM 3.0;\n",
    "pytket": QASM2_HEADER,
}
ON_BRAKET = {"cx": "cnot", "sx": "v", "u": "U", "u3": "U", "p": "phaseshift"}


def gates_in_checks(qasm):
    lines = code_of(qasm.partition("// checks")[2])
    return [re.match(r"\w+", line)[0] for line in lines if not re.search("measure|reset", line)]


@pytest.mark.parametrize("basis", ["rz,sx,cz", "rz,sx,x,cx", "u,cx", "u3,cz", "rx,ry,cz", "p,h,cx"])
@pytest.mark.parametrize("toolchain", DIALECTS)
def test_checks_keep_to_the_basis_at_the_same_two_qubit_count(toolchain, basis):
    source, names = DIALECTS[toolchain] + BODY, basis.split(",")
    options = {"target": "qasm2" if toolchain == "pytket" else toolchain, "basis": names}
    if toolchain == "pytket" and {"sx", "p"} & set(names):
        assert "use --basis rz,rx,cz" in errors_of(source, **options)
        return
    spelt = ON_BRAKET if toolchain == "braket" else {"u": "U"}
    gates = gates_in_checks(qasmproq.compile(source, **options).qasm)
    assert set(gates) <= {spelt.get(name, name) for name in names}
    counts = [
        sum(gate in ("cx", "cz", "cnot") for gate in listed)
        for listed in (gates, gates_in_checks(qasmproq.compile(source).qasm))
    ]
    assert counts[0] == counts[1] > 0
    assert failures(toolchain, source, **options) == {"wrong"}


def test_a_basis_in_brakets_names_is_spelt_for_the_target():
    qasm = qasmproq.compile(HEADER + BODY, basis=["rz", "v", "cnot"]).qasm
    assert set(gates_in_checks(qasm)) == {"rz", "sx", "cx"}


def test_pyqasm_takes_a_basis_and_barriers():
    options = {"basis": ["rz", "sx", "cz"], "barriers": True}
    qasm = qasmproq.compile(HEADER + BODY, **options).qasm
    written, read = (load_with_qiskit(text) for text in (qasm, unrolled_by_pyqasm(qasm)))
    assert read.count_ops() == written.count_ops()
    assert read.count_ops()["barrier"] > 0
    assert failures("pyqasm", HEADER + BODY, **options) == {"wrong"}


@pytest.mark.parametrize("toolchain", ["qiskit", "qdk"])
def test_a_basis_without_the_library_that_defines_it_is_refused(toolchain):
    source = "OPENQASM 3.0;\nqubit[2] q;\n#pragma proq assert q in |00> + |11>\n"
    message = errors_of(source, basis=["rz", "sx", "cz"], target=toolchain)
    assert ":3:" in message
    assert 'include "stdgates.inc"' in message


def test_a_basis_gate_that_the_program_redefines_is_refused():
    source = "gate rz(t) a { }\nqubit q;\n#pragma proq assert q in |+>\n"
    assert "its own meaning" in errors_of(source, basis=["rz", "sx", "cz"], target="braket")


@pytest.mark.parametrize(("barriers", "survivors"), [(False, 1), (True, 3)])
def test_barriers_stop_qiskit_from_cancelling_a_check_against_the_program(barriers, survivors):
    circuit = load_with_qiskit(qasmproq.compile(FIXTURES / "bell.qasm", barriers=barriers).qasm)
    optimised = transpile(circuit, basis_gates=["h", "cx"], optimization_level=1)
    assert optimised.count_ops()["cx"] == survivors


@pytest.mark.parametrize("toolchain", ["qiskit", "qdk", "braket", "pytket"])
def test_barriers_run(toolchain):
    assert failures(toolchain, DIALECTS[toolchain] + BODY, barriers=True) == {"wrong"}


def test_a_basis_needs_a_two_qubit_gate():
    with pytest.raises(qasmproq.ProqError, match="--basis: it needs cx or cz"):
        qasmproq.compile("qubit q;", basis="rz,sx")


@pytest.mark.parametrize("basis", ["rz,rx,ecr", "prx,cz", "gpi,gpi2,zz", "gpi,gpi2,ms"])
@pytest.mark.parametrize("toolchain", DIALECTS)
def test_checks_in_a_devices_own_gates_load_and_run(toolchain, basis):
    source = DIALECTS[toolchain] + BODY
    options = {"target": "qasm2" if toolchain == "pytket" else toolchain, "basis": basis}
    names = basis if toolchain == "braket" else basis.replace("zz", "rzz")
    assert set(gates_in_checks(qasmproq.compile(source, **options).qasm)) == {*names.split(",")}
    assert failures(toolchain, source, **options) == {"wrong"}


def test_an_ecr_check_is_in_ibms_instruction_set():
    source = HEADER + "sx $1;\necr $1, $0;\n#pragma proq assert $1, $0 in |00> + |11>\n"
    exported = source.replace("sx $1;", "gate ecr a, b { s a; sx b; cx a, b; x a; }\nsx $1;")
    target = Target.from_configuration(["rz", "sx", "ecr", "measure"], 2)
    for text in (exported, source.replace("ecr $1, $0;\n", "")):
        qasm = qasmproq.compile(text, basis="rz,sx,ecr").qasm
        assert qasm.count("gate ecr") == 1
        assert is_isa_circuit(load_with_qiskit(qasm), target) == ""


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        ("gate ecr a, b { cx a, b; }", "", "its own meaning"),
        ("gate ecr a { }", "", "its own meaning"),
        ("", "bit ecr;", "its own meaning"),
        ("", "gate ecr a, b { s a; sx b; cx a, b; x a; }", "move that definition up"),
    ],
)
def test_another_ecr_is_refused(before, after, cause):
    source = f"{HEADER}{before}\nqubit[2] q;\n#pragma proq assert q in |00> + |11>\n{after}\n"
    assert cause in errors_of(source, basis="rz,sx,ecr")
