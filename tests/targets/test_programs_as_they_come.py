"""Programs that lack the standard gates, reuse their names, or have inputs and outputs."""

import pytest

import qasmproq
from tests.programs import HEADER, code_of, errors_of, program
from tests.targets.running import failures, passing_shots
from tests.toolchains import (
    accepts,
    failed_assertions,
    load_with_qiskit,
    run_circuit_on_aer,
    unrolled_by_pyqasm,
)

BELL = "U(pi/2, 0, pi) {q}[0]; U(pi/2, 0, pi) {q}[1]; ctrl @ U(0, 0, pi) {q}[0], {q}[1];\n"
CLUSTER = "#pragma proq assert a: {q} in |0+> {sign} |1->\n"
OWN_H = "gate h a { U(0.3, 0, 0) a; }\ngate cx a, b { }\ngate cz a, b { }\n"


@pytest.mark.parametrize("toolchain", ["qiskit", "qdk", "braket"])
@pytest.mark.parametrize(("definitions", "q"), [("", "q"), (OWN_H, "q"), ("", "x"), ("", "h")])
def test_without_the_standard_library(toolchain, definitions, q):
    source = f"OPENQASM 3.0;\n{definitions}qubit[2] {q};\n" + BELL.format(q=q)
    for target in ("auto", toolchain):
        assert not failures(toolchain, source + CLUSTER.format(q=q, sign="+"), target=target)
        assert failures(toolchain, source + CLUSTER.format(q=q, sign="-"), target=target) == {"a"}


@pytest.mark.parametrize("toolchain", ["cirq", "pyqasm"])
@pytest.mark.parametrize("library", ["", 'include "stdgates.inc";\n'])
def test_built_in_gates_alone_on_the_other_toolchains(toolchain, library):
    source = f"OPENQASM 3.0;\n{library}qubit[2] q;\nbit[2] c;\nU(pi/2, 0, pi) q[0];\n"
    source += "#pragma proq assert a: q in |+0> or |01> - |10>\nc = measure q;\n"
    assert accepts(toolchain, qasmproq.compile(source, strip=True).qasm)
    target = "auto" if toolchain == "pyqasm" else toolchain
    shots = passing_shots(toolchain, source, target=target)
    assert {tuple(shot["c"]) for shot in shots} == {(0, 0), (1, 0)}
    assert failures(toolchain, source.replace("|+0>", "|-0>"), target=target) == {"a"}


def test_a_library_included_after_the_assertion_is_not_used():
    source = "qubit[2] q;\n" + BELL.format(q="q") + CLUSTER.format(q="q", sign="+")
    passing_shots("qiskit", f'OPENQASM 3.0;\n{source}include "stdgates.inc";\n')


def test_a_loop_variable_may_hide_a_gate():
    body = "h q[0];\nfor int h in [0:1] {\n#pragma proq assert a: q[0] in |+>\n}"
    assert code_of(qasmproq.compile(program(body)).qasm).count("h q[0];") == 1


def test_flags_are_outputs_once_the_program_has_one():
    body = "output bit[3] c;\nbit[1] hidden;\nx q[0];\n"
    body += "#pragma proq assert a: q in |{}00>\nc = measure q;"
    for target in ("auto", "qdk", "spec"):
        shot = passing_shots("qdk", program(body.format(1)), target=target)[0]
        assert shot == {"c": [1, 0, 0], "proq_a": [0, 0, 0]}
        assert failures("qdk", program(body.format(0)), target=target) == {"a"}


def test_an_input_may_be_the_argument_of_an_applied_gate():
    body = """input float[64] theta;
gate prep(t0) a, b { ry(t0) a; cx a, b; }
prep(theta) q[0], q[1];
#pragma proq assert right: q in apply(prep(theta), |00>)
#pragma proq assert wrong: q in apply(prep(-theta), |00>)"""
    qasm = qasmproq.compile(program(body, 2)).qasm
    shots = run_circuit_on_aer(load_with_qiskit(qasm).assign_parameters([1.1]), 50, seed=1)
    assert set().union(*(failed_assertions(qasm, shot) for shot in shots)) == {"wrong"}


def test_spec_initialises_its_bits():
    source = program("#pragma proq assert a: q in |000>")
    assert 'bit[3] proq_a = "000";' in code_of(qasmproq.compile(source, target="spec").qasm)
    passing_shots("qdk", source, target="spec")
    read = code_of(unrolled_by_pyqasm(qasmproq.compile(source, target="spec").qasm))
    measurements = [f"proq_a[{index}] = measure q[{index}];" for index in range(3)]
    assert read[-4:] == ['bit[3] proq_a = "000";', *measurements]


def test_the_names_of_the_program_are_avoided():
    source = program(
        "bit[1] proq_a;\nx q[0];\nproq_a[0] = measure q[0];\n#pragma proq assert a: q in |100>"
    )
    assert "adds `proq_a_2` instead" in qasmproq.compile(source).warnings[0]
    assert passing_shots("qiskit", source)[0] == {"proq_a": [1], "proq_a_2": [0, 0, 0]}


@pytest.mark.parametrize("toolchain", ["qiskit", "qdk", "cirq"])
def test_a_name_outside_ascii(toolchain):
    assert failures(toolchain, program("#pragma proq assert ψ: q in |100>")) == {"ψ"}


# Rank 3 on two qubits cannot be measured without a third.
NEEDS_AUX = "#pragma proq assert a: $0, $1 in not |{}>\n"
PHYSICAL = "bit[2] c;\nh $0;\ncx $0, $1;\n{}c[0] = measure $0;\nc[1] = measure $1;\n"


@pytest.mark.parametrize("toolchain", ["qiskit", "braket"])
def test_physical_qubits_with_a_named_aux(toolchain):
    source = HEADER + PHYSICAL if toolchain == "qiskit" else PHYSICAL.replace("cx", "cnot")
    right, wrong = (source.format(NEEDS_AUX.format(ket)) for ket in ("01", "11"))
    result = qasmproq.compile(right, aux=["$5"])
    assert "reset $5;" in code_of(result.qasm)
    assert "proq_aux" not in result.qasm
    assert any("and $5, which the program does not" in warning for warning in result.warnings)
    assert {tuple(s["c"][:2]) for s in passing_shots(toolchain, right, 60, aux=["$5"])} == {
        (0, 0),
        (1, 1),
    }
    assert failures(toolchain, wrong, 60, aux=["$5"]) == {"a"}


def test_physical_qubits_get_no_aux_unless_it_is_named():
    error = errors_of(HEADER + PHYSICAL.format(NEEDS_AUX.format("01")))
    assert ":6:" in error
    assert "--aux" in error


def test_coupling_is_warned_of_only_where_the_program_has_none():
    check = "#pragma proq assert a: $0, ${} in |00> + |11>\n"
    assert not qasmproq.compile(HEADER + PHYSICAL.format(check.format(1))).warnings
    (warning,) = qasmproq.compile(HEADER + PHYSICAL.format(check.format(2))).warnings
    assert ":6:" in warning
    assert "couples $0 and $2" in warning


def test_an_aux_qubit_has_to_be_free():
    source = HEADER + PHYSICAL.format(NEEDS_AUX.format("01"))
    assert "$1 is asserted on" in errors_of(source, aux=["$1"])
    assert "the program uses $5" in errors_of(source + "x $5;\n", aux=["$5"])
