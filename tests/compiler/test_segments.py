import qasmproq
from tests.programs import FIXTURES, manifest_of, program


def segments(source):
    assertions = manifest_of(qasmproq.compile(source).qasm)["assertions"]
    return {a["name"]: [(r["first"], r["last"]) for r in a["segment"]] for a in assertions}


def lines(*body):
    return program("\n".join(f"#pragma proq assert {x}" if " in |" in x else x for x in body))


def test_a_segment_reaches_back_to_the_assertion_that_covers_its_qubits():
    source = lines("a: q in |000>", "x q[0];", "b: q[0] in |1>", "x q[1];", "c: q[1] in |1>")
    assert segments(source) == {"a": [(1, 4)], "b": [(5, 6)], "c": [(5, 8)]}


def test_a_gate_brings_in_the_history_of_its_other_qubits():
    source = lines("a: q[0] in |0>", "cx q[1], q[0];", "b: q[0] in |0>")
    assert segments(source)["b"] == [(1, 6)]


def test_a_free_qubit_is_not_covered():
    assert segments(lines("a: q in |00> * any(1)", "b: q[2] in |0>"))["b"] == [(1, 5)]


def test_measured_bits_carry_history_into_conditions():
    source = lines(
        "bit c;", "c = measure q[1];", "a: q[0] in |0>", "if (c) x q[0];", "b: q[0] in |0>"
    )
    assert segments(source)["b"] == [(1, 8)]


def test_an_assertion_in_a_branch_covers_nothing_after_it():
    source = lines("bit c;", "if (c) {", "a: q in |000>", "}", "b: q in |000>")
    assert segments(source)["b"] == [(1, 8)]


def test_the_first_assertion_of_a_loop_suspects_the_rest_of_the_loop():
    source = lines(
        "a: q in |000>", "for int i in [0:1] {", "b: q in |000>", "c: q in |000>", "x q;", "}"
    )
    assert segments(source) == {"a": [(1, 4)], "b": [(5, 9)], "c": [(7, 7)]}


def test_called_gates_are_suspects():
    definitions = "gate f a { x a; }", "gate unused a { }", "gate g a { f a; }"
    source = lines(*definitions, "a: q in |000>", "g q[0];", "b: q in |100>")
    assert segments(source)["b"] == [(4, 4), (6, 6), (8, 9)]


def test_segments_inside_the_hhl_loop_are_short():
    assert segments(FIXTURES / "hhl.qasm")["S"][-1] == (58, 63)


def test_a_name_declared_again_in_a_block_means_the_qubits_after_it():
    source = lines("a: q in |000>", "x q[0];", "if (true) { bit q; }", "b: q[0] in |1>")
    assert segments(source)["b"] == [(5, 7)]
