import pytest

import qasmproq
from tests.programs import FIXTURES, manifest_of, program


def segments(source, **options):
    assertions = manifest_of(qasmproq.compile(source, **options).qasm)["assertions"]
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


def blamed(*body, **options):
    """The lines of the last assertion's segment."""
    source = lines(*body)
    segment = manifest_of(qasmproq.compile(source, **options).qasm)["assertions"][-1]["segment"]
    text = source.splitlines()
    return [text[line - 1] for r in segment for line in range(r["first"], r["last"] + 1)]


def test_a_segment_holds_what_gave_its_names_their_values_and_no_more():
    setting = ["const int n = 2;", "int k = 0;", "if (n > 1) {", "k = n;", "}", "let r = q[k];"]
    others = ["const int m = 1;", "float t = 0;", "t += 1;", "z q;"]
    found = blamed(*setting, *others, "a: q in |000>", "x r;", "b: q in |001>", "k = 1;")
    assert found[:-2] == [line for line in setting if line != "}"]


def test_a_write_that_a_wrong_condition_skips_is_suspected_with_its_condition():
    loop = ["float t = 0;", "for int i in [0:3] {", "if (i == 0) break;", "t += 1;", "}"]
    assert blamed(*loop, "a: q in |000>", "rx(t) q[0];", "b: q in |100>")[:4] == loop[:4]


def test_an_assignment_to_the_wrong_variable_is_suspected():
    found = blamed(
        "float t;", "float u;", "u = pi;", "a: q in |000>", "rx(t) q[0];", "b: q in |100>"
    )
    assert "u = pi;" in found and "float u;" not in found


@pytest.mark.parametrize(
    "loop", ["for int i in [0:100000] {", "for int i in [0:n] {", "while (n > 0) {"]
)
def test_history_travels_one_qubit_in_each_round_of_a_long_loop(loop):
    body = ["input int n;", "qubit r;", "x r;", "a: q in |000>", loop, "cx q[1], q[0];"]
    assert "x r;" in blamed(*body, "cx q[2], q[1];", "cx r, q[2];", "}", "b: q[0] in |0>")


def test_a_measured_bit_that_steers_a_reset_brings_its_history():
    body = ["x q[1];", "bit c = measure q[1];", "a: q[0] in |0>", "h q[0];", "if (c) reset q[0];"]
    assert "x q[1];" in blamed(*body, "b: q[0] in |0>")


def test_the_range_of_an_unrolled_loop_is_suspected_after_it():
    loop = ["const int n = 1;", "for int k in [1:n] {"]
    found = blamed(*loop, "x q[0];", "a: q[0] in |1>", "}", "b: q[0] in |0>", unroll=True)
    assert found[:2] == loop


def test_a_recursion_of_unknown_depth_suspects_every_line():
    body = ["def f(qubit a) {", "bit c = measure a;", "if (c) f(a);", "}", "a: q in |000>"]
    assert blamed(*body, "f(q[0]);", "b: q in |000>", target="qdk")[0] == "OPENQASM 3.0;"


def suspects(source, name, **options):
    ranges = segments(source, **options)[name]
    return {line for first, last in ranges for line in range(first, last + 1)}


@pytest.mark.parametrize(
    "block",
    [
        ["for int i in [0:1] {", "if (i == n) break;"],
        ["for int i in [0:1] {", "if (i == n) continue;"],
        ["for int i in [0:0] {", "if (i == n) break;"],
        ["id q;", "if (n == 2) {"],
    ],
)
def test_the_decisions_that_led_to_a_covering_assertion_are_suspects(block):
    source = lines("const int n = 2;", *block, "a: q in |000>", "z q;", "}", "b: q in |000>")
    assert {4, 6} <= suspects(source, "b")


@pytest.mark.parametrize("last", [-1, 0])
def test_the_range_of_an_unrolled_loop_between_two_assertions_is_a_suspect(last):
    loop = ["for int i in [0:n] {", "inner: q[1] in |0>", "x q[0];", "}"]
    source = lines(f"const int n = {last};", "a: q in |000>", *loop, "b: q[0] in |0>")
    assert {4, 6} <= suspects(source, "b", unroll=True)


WEAK = "a: q[0:1] in |0> * any(1) or |11>"


@pytest.mark.parametrize(
    "between",
    [
        [WEAK],
        [WEAK, "barrier q;", "x q[2];"],
        [WEAK, "again: q in |000> or |110> or |001>"],
        ["a: q in |000> with eps=0.5"],
        ["for int i in [0:100000] {", WEAK, "}"],
    ],
)
def test_right_after_a_weaker_assertion_the_segment_reaches_past_it(between):
    found = blamed("y q[0];", "start: q in |100>", "h q[0];", *between, "b: q[0:1] in |00>")
    assert found[0] == "h q[0];"


@pytest.mark.parametrize("change", ["x q[1];", "x q[0:1];", "x q[k];", "reset q[0];"])
def test_a_weaker_assertion_still_covers_once_its_qubits_have_changed(change):
    assert "h q[0];" not in blamed(
        "input int k;", "h q[0];", "a: q in |000> or |111>", change, "b: q[0:1] in |00>"
    )
