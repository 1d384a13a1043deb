import numpy as np
import pytest

import qasmproq
from tests.oracle import assert_measures
from tests.programs import code_of, compiled, errors_of, program


def line_through(*amplitudes):
    vector = np.array(amplitudes) / np.linalg.norm(amplitudes)
    return np.outer(vector, vector.conj())


def test_the_error_for_a_width_mismatch():
    assert errors_of(program("#pragma proq assert q in |00> + |11>")).splitlines() == [
        "<source>:4:26: error: the predicate is on 2 qubits, but 3 are listed",
        "    4 | #pragma proq assert q in |00> + |11>",
        "      |                          ^~~~~~~~~~~",
        "hint: list only 2, or leave the others free with `* any(1)`",
    ]


def test_all_errors_are_listed_in_one_run():
    body = "#pragma proq assert r in |0> - |0>\nx q q;\n#pragma proq asert q in |000>"
    places = [
        x.split(": error")[0] for x in errors_of(program(body)).splitlines() if ": error" in x
    ]
    assert places == ["<source>:4:21", "<source>:4:26", "<source>:5:5", "<source>:6:14"]


def test_a_let_lasts_to_the_end_of_its_block():
    body = "{\n#pragma proq let one = |1>\n#pragma proq assert q[0] in one\n}\n"
    assert "measure q[0]" in compiled(body)
    assert ":8:" in errors_of(program(body + "#pragma proq assert q[0] in one"))


def test_a_let_cannot_be_redefined():
    body = "#pragma proq let a = |1>\n{\n#pragma proq let a = |0>\n}"
    assert "already defined" in errors_of(program(body))


def test_a_faulty_let_is_reported_once():
    body = "#pragma proq let a = nope\n#pragma proq assert q[0] in a"
    assert errors_of(program(body)).count("error") == 1


def test_constants_follow_openqasm_and_predicates_follow_mathematics():
    qasm = compiled("const int n = 7 / 2;\n#pragma proq assert q in n*|0> + 1/2*|1>", qubits=1)
    assert_measures(qasm.replace("const int n = 7 / 2;", ""), line_through(3, 0.5))


def test_a_variable_is_no_constant():
    message = errors_of(program("float t = 1;\n#pragma proq assert q[0] in t*|0>"))
    assert "`t` is not a compile-time constant" in message


def test_little_endian_order_reverses_the_qubits():
    qasm = compiled("#pragma proq assert q in state([1, 2, 0, 0]) with order=little", qubits=2)
    assert_measures(qasm, line_through(1, 0, 2, 0))


def test_a_predicate_of_full_rank_warns_and_adds_no_code():
    result = qasmproq.compile(program("#pragma proq assert q in any(3)"))
    assert "no check is emitted" in result.warnings[0]
    assert code_of(result.qasm) == code_of(program(""))


def test_only_and_skip():
    source = program("\n".join(f"#pragma proq assert {name}: q in |000>" for name in "abc"))
    assert [a.name for a in qasmproq.compile(source, only=["c", "a"]).assertions] == ["a", "c"]
    assert [a.name for a in qasmproq.compile(source, skip=["a"]).assertions] == ["b", "c"]
    assert "#pragma" not in qasmproq.compile(source, only=["a"]).qasm
    assert "did you mean `a`" in errors_of(source, skip=["A"])


PREPARE = "gate prep(t) a, b { ry(t) a; ctrl @ x a, b; inv @ s b; }\n"


def test_apply_is_the_image_under_a_gate():
    qasm = compiled(PREPARE + "#pragma proq assert q in apply(prep(1.0), |00>)", qubits=2)
    assert_measures(qasm, line_through(np.cos(0.5), 0, 0, -1j * np.sin(0.5)))


def test_apply_joins_other_predicates_through_its_matrix():
    qasm = compiled(PREPARE + "#pragma proq assert q in apply(prep(1.0), |00>) or |01>", qubits=2)
    image = line_through(np.cos(0.5), 0, 0, -1j * np.sin(0.5))
    assert_measures(qasm, image + line_through(0, 1, 0, 0))


def test_apply_takes_run_time_arguments_and_costs_its_gate_twice():
    source = program(
        f"{PREPARE}input float t;\n#pragma proq assert q in apply(prep(t / 2), |00>)", 2
    )
    result = qasmproq.compile(source)
    assert "prep(t / 2) q[0], q[1];" in code_of(result.qasm)
    assert result.assertions[0].cost.two_qubit_gates == 2


@pytest.mark.parametrize(
    ("directive", "cause"),
    [
        ("assert q in apply(perp(1), |00>)", "did you mean `prep`"),
        ("assert q in apply(prep, |00>)", "takes 1 argument"),
        ("assert q[0] in apply(prep(1), |0>)", "on 2 qubit"),
        ("assert q in apply(prep(u), |00>)", "unknown name `u`"),
        ("assert q in apply(prep(w), |00>) or |01>", "depends on `w`"),
        ("assert q in apply(ctrl @ U(1, 0, 0), |+0>) or |01>", "in different ways"),
        ("let a = apply(prep(w), |00>)", "constants only"),
    ],
)
def test_bad_uses_of_apply(directive, cause):
    assert cause in errors_of(program(f"{PREPARE}input float w;\n#pragma proq {directive}", 2))
