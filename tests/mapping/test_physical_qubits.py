"""A program on physical qubits keeps its text."""

import pytest
from qiskit import QuantumCircuit, qasm3, transpile

import qasmproq
from tests.mapping.device_oracle import (
    HEAVY_HEX,
    IONQ,
    IQM,
    RIGETTI,
    assert_braket_accepts,
    assert_ibm_accepts,
    assert_same,
    fake_backend,
    judged,
    snapshot,
)
from tests.programs import HEADER, code_of, errors_of

GRAPH = """// Two pulses and a cz.
prx(pi / 2, pi / 2) $1;  // the first
prx(pi / 2, pi / 2) $2;
cz $1, $2;
"""
CLAIM = "#pragma proq assert graph: $1, $2 in |0+> + |1->\n"
READ = "c[0] = measure $1;\nc[1] = measure $2;\n"


def assert_keeps_text(source, qasm):
    lines = iter(qasm.splitlines())
    for line in source.splitlines():
        assert "pragma proq" in line or line.startswith("bit[") or line in lines, line


@pytest.mark.parametrize("name", ["torino", "brisbane"])
@pytest.mark.parametrize("method", ["inplace", "ancilla"])
def test_a_transpiled_circuit(name, method):
    backend, circuit = fake_backend(name), QuantumCircuit(3, 3)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.cx(1, 2)
    circuit.barrier()
    circuit.measure(range(3), range(3))
    exported = qasm3.dumps(transpile(circuit, backend, initial_layout=[1, 2, 3], seed_transpiler=1))
    claims = "#pragma proq assert a: $1, $3 in not |01>\n#pragma proq assert b: $1, $2, $3 in |000>"
    source = exported.replace("barrier", f"{claims}\nbarrier")
    result = qasmproq.compile(source, device=snapshot(name), method=method, control=True)
    assert_keeps_text(source, result.qasm)
    assert not result.warnings
    assert_ibm_accepts(result.qasm, backend)
    assert_same(judged(result.qasm), {"b": 0.5, "000": 0.5})
    assert_same(judged(result.control), {"000": 1})


def test_a_check_under_the_programs_own_if():
    body = "bit[1] c;\nsx $0;\nc[0] = measure $0;\nif (c[0]) {\nsx $1;\n"
    source = f"{HEADER}{body}#pragma proq assert a: $1 in |0>\n}}\n"
    qasm = qasmproq.compile(source, device=snapshot("brisbane")).qasm
    assert_keeps_text(source, qasm)
    assert_ibm_accepts(qasm, fake_backend("brisbane"))
    assert_same(judged(qasm), {"a": 0.25, "0": 0.5, "1": 0.25})


@pytest.mark.parametrize(
    "body",
    [
        f"#pragma braket verbatim\nbox {{\n{GRAPH}{CLAIM}}}\n",
        f"#pragma braket verbatim\nbox {{\n{GRAPH}}}\n{CLAIM}",
        GRAPH + CLAIM,
    ],
    ids=["in the box", "after the box", "with no box"],
)
def test_braket_gets_native_checks_in_a_verbatim_box(body):
    source = f"OPENQASM 3.0;\nbit[2] c;\n{body}{READ}"
    qasm = qasmproq.compile(source, device=IQM).qasm
    assert_keeps_text(source, qasm)
    assert_braket_accepts(qasm, IQM)
    assert_same(judged(qasm), dict.fromkeys(["00", "01", "10", "11"], 0.25))
    (sliced,) = qasmproq.compile(source, device=IQM, method="slices").slices.values()
    assert "// the first" in sliced
    assert_braket_accepts(sliced, IQM)
    assert judged(sliced)["graph"] < 1e-12


def test_ionq_gets_one_box():
    body = "#pragma braket verbatim\nbox {\ngpi(0) $1;\n}\n#pragma proq assert $1 in |1>\n"
    qasm = qasmproq.compile(
        f"OPENQASM 3.0;\nbit[1] c;\n{body}c[0] = measure $1;\n", device=IONQ
    ).qasm
    assert code_of(qasm).count("box {") == 1
    assert_same(judged(qasm), {"1": 1})


@pytest.mark.parametrize(
    ("statement", "obstacle"),
    [("h $0; cx $0, $1;", "this gate"), ("for int i in [0:0] { h $0; cx $0, $1; }", "`for`")],
)
def test_what_is_not_native_is_written_anew_on_the_same_qubits(statement, obstacle):
    source = f"{HEADER}bit[2] c;\n{statement}\n#pragma proq assert $0, $1 in |00> + |11>\n"
    result = qasmproq.compile(f"{source}c[0] = measure $0;", device=snapshot("torino"))
    assert_ibm_accepts(result.qasm, fake_backend("torino"))
    assert "c[0] = measure $0;" in result.qasm
    assert any(":4:" in note and obstacle in note for note in result.warnings)
    assert_same(judged(result.qasm), {"00": 0.5, "10": 0.5})


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("cz $0, $5;", "no working coupler between $0 and $5"),
        ("cz $5, $6;", "no working coupler between $5 and $6"),
        ("rx(pi) $12;", "$12 does not work"),
        ("rx(pi) $3;", "has no qubit $3"),
        ("bit c = measure $0; rx(pi) $0;", "cannot use a qubit after it is measured"),
    ],
)
def test_qubits_and_couplers_must_work(statement, cause):
    message = errors_of(
        f"OPENQASM 3.0;\n{statement}\n#pragma proq assert $0 in |0>", device=RIGETTI
    )
    assert "<source>:2:" in message and cause in message


def test_aux_names_the_qubits_that_checks_may_take():
    source = f"{HEADER}x $1;\n#pragma proq assert $1 in |1>\n"
    for free in ("$0", "$2"):
        qasm = qasmproq.compile(source, device=HEAVY_HEX, method="ancilla", aux=free).qasm
        assert code_of(qasm)[-1].endswith(f"measure {free};")
