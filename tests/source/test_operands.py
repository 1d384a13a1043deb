import re

import pytest

from tests.programs import compiled, errors_of, program


def measured(operands, count, before="", after=""):
    qasm = compiled(f"{before}\n#pragma proq assert {operands} in |0>^{count}\n{after}", qubits=8)
    return ", ".join(re.findall(r"proq_line\d+\[\d+\] = measure (.*);", qasm))


@pytest.mark.parametrize(
    ("before", "operands", "expected"),
    [
        ("", "q[3], q[-1]", "q[3], q[7]"),
        ("", "q[0:2]", "q[0], q[1], q[2]"),
        ("", "q[0:3:6]", "q[0], q[3], q[6]"),
        ("", "q[2:-1:1], q[6:]", "q[2], q[1], q[6], q[7]"),
        ("", "q[{4, 0}]", "q[4], q[0]"),
        ("", "q[2:5][1]", "q[3]"),
        ("qubit r; qreg old[1];", "r, old", "r, old[0]"),
        ("let a = q[4:5] ++ q[{0}]; let b = a[1:2];", "b", "q[5], q[0]"),
        ("let a = q[4];", "a", "q[4]"),
        (
            "const int n = 7 / 2; const uint[2] m = n + 2;",
            "q[n], q[m], q[6 ^ 2]",
            "q[3], q[1], q[4]",
        ),
    ],
)
def test_operands_resolve_to_single_qubits(before, operands, expected):
    assert measured(operands, expected.count(",") + 1, before) == expected


@pytest.mark.parametrize(
    ("operands", "expected"),
    [
        ("q[i], q[i + 1]", "q[i], q[i + 1]"),
        ("q[2 * i:2 * i + 1]", "q[2 * i], q[2 * i + 1]"),
        ("q[n - i], q[i % 2]", "q[7 - i], q[(i % 2)]"),
    ],
)
def test_an_index_may_use_a_loop_variable(operands, expected):
    assert measured(operands, 2, "const int n = 7; for int i in [0:2] {", "}") == expected


def test_an_inner_name_hides_an_outer_one_only_from_its_declaration_on():
    before = "const int n = 1; { const int m = n; const int n = 5;"
    assert measured("q[m], q[n]", 2, before, "}") == "q[1], q[5]"


def test_a_condition_may_keep_a_faulty_iteration_away():
    loop = "for int i in [0:7] { if (i < 7) {"
    assert measured("q[i], q[i + 1]", 2, loop, "} }") == "q[i], q[i + 1]"


@pytest.mark.parametrize(
    ("before", "operands", "cause"),
    [
        ("qubit data;", "date", "did you mean `data`"),
        ("", "q[3]", "index 3 is out of range"),
        ("", "q[-4]", "out of range"),
        ("", "q[0], q[-3]", "listed twice"),
        ("let a = q[0:1];", "a, q[1]", "listed twice"),
        ("bit c;", "c", "is a variable, not a qubit"),
        ("qubit r;", "r[0]", "single qubit"),
        ("", "q[2:1]", "empty"),
        ("", "q[0.5]", "not an integer"),
        ("", "q[1 / 0]", "divides by zero"),
        ("", "q[9**9**9]", "too large"),
        ("qubit[0] r;", "r", "declared with 0 qubits"),
        ("", "q[k]", "unknown name `k`"),
        ("int k;", "q[0:k]", "known at compile time"),
        ("qubit[1000000000] r;", "r", "limit"),
        ("for int i in [0:2] {", "q[i + 1]", "in one iteration"),
        ("for int i in [0:2] {", "q[i], q[0]", "listed twice"),
        (
            "let a0 = q; " + "".join(f"let a{i + 1} = a{i} ++ a{i};" for i in range(60)),
            "a60",
            "limit",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_bad_operands(before, operands, cause):
    closing = "}" * before.count("{")
    message = errors_of(program(f"{before}\n#pragma proq assert {operands} in |0>\n{closing}"))
    assert message.startswith("<source>:5:")
    assert cause in message
