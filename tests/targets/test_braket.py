"""Braket returns one register, which the program's bits and the flags share."""

import pytest

import qasmproq
from tests.programs import errors_of, manifest_of
from tests.toolchains import failed_assertions, run_on

# q is |10+> at each CHECK.
START = "OPENQASM 3.0;\nqubit[3] q;\n"
PREPARE = "x q[0];\nh q[2];\n"
BOTH = "c[0] = measure q[0];\nc[1] = measure q[1];\n"
PROGRAMS = {
    "bit by bit": f"bit[2] c;\n{PREPARE}CHECK\n{BOTH}",
    "whole register": f"bit[3] c;\n{PREPARE}CHECK\nh q[2];\nc = measure q;",
    "arrow": f"bit[3] c;\n{PREPARE}CHECK\nh q[2];\nmeasure q -> c;",
    "creg": f"creg c[3];\n{PREPARE}CHECK\nh q[2];\nmeasure q -> c;",
    "slice": f"bit[2] c;\n{PREPARE}CHECK\nc[0:1] = measure q[0:1];",
    "lone bit": f"bit c;\n{PREPARE}CHECK\nc = measure q[0];",
    "one bit": f"bit[1] c;\n{PREPARE}CHECK\nc = measure q[0];",
    "one bit indexed": f"bit[1] c;\n{PREPARE}CHECK\nc[0] = measure q[0];",
    "lone bit tested": f"bit c;\n{PREPARE}c = measure q[0];\nCHECK\n"
    "if (c == 1) x q[1];\nc = measure q[1];",
    "initialiser": f'bit[2] c = "10";\n{PREPARE}CHECK\nif (c[0] == 1) x q[1];\n{BOTH}',
    "lone initialiser": f"bit c = 1;\n{PREPARE}CHECK\nif (c == 1) x q[1];\nc = measure q[1];",
    "measuring initialiser": f"{PREPARE}CHECK\nbit[2] c = measure q[0:1];",
    "declared late": f"{PREPARE}CHECK\nbit[2] c;\n{BOTH}",
    "constant size": f"{PREPARE}CHECK\nconst int n = 2;\nbit[n] c;\n{BOTH}",
    "from the end": f"bit[2] c;\n{PREPARE}{BOTH}CHECK\nif (c[-2] == 1) x q[1];\n{BOTH}",
    "variable index": f"bit[2] c;\n{PREPARE}CHECK\nfor int i in [0:1] {{ c[i] = measure q[i]; }}",
    "whole register tested": f'bit[2] c;\n{PREPARE}{BOTH}CHECK\nif (c == "10") x q[1];\n{BOTH}',
    "unmeasured bits": f"bit[4] c;\n{PREPARE}CHECK\n{BOTH}",
    "initialiser, then a loop": f'bit[2] c = "10";\n{PREPARE}CHECK\nif (c[0] == 1) x q[1];\n'
    "for int i in [0:1] { c[i] = measure q[i]; }",
    "another variable": f'bit[2] d = "11";\nbit[2] c;\n{PREPARE}CHECK\n{BOTH}',
    "measured before": f"bit[2] c;\n{PREPARE}{BOTH}CHECK",
    "for": f"bit[2] c;\n{PREPARE}for int i in [0:2] {{\nCHECK\n}}\n{BOTH}",
    "while": f"bit[2] c;\n{PREPARE}int i = 0;\nwhile (i < 2) {{\nCHECK\ni += 1;\n}}\n{BOTH}",
    "branch": f"bit[2] c;\n{PREPARE}{BOTH}if (c[0] == 1) {{\nCHECK\n}}",
    "else": f"bit[2] c;\n{PREPARE}{BOTH}if (c[1] == 1) {{ x q[0]; }} else {{\nCHECK\n}}",
}
RIGHT = "#pragma proq assert a: q in |10+>"
WRONG = "#pragma proq assert a: q in |10->"


def compiled(body, check, **options):
    return qasmproq.compile(START + body.replace("CHECK", check) + "\n", **options).qasm


def rows(qasm, shots=8):
    return [shot["c"] for shot in run_on("braket", qasm, shots)]


@pytest.mark.parametrize("body", PROGRAMS.values(), ids=PROGRAMS)
def test_the_programs_bits_keep_their_indices_and_values(body):
    (plain,) = set(map(tuple, rows(compiled(body, RIGHT, strip=True))))
    qasm = compiled(body, RIGHT)
    (register,) = manifest_of(qasm)["registers"]
    for row in rows(qasm):
        assert len(row) == register["size"]
        assert tuple(row[: len(plain)]) == plain
        assert not failed_assertions(qasm, {"c": row})
    qasm = compiled(body, WRONG)
    assert all(failed_assertions(qasm, {"c": row}) == {"a"} for row in rows(qasm))


def test_a_bit_that_is_never_measured_shifts_no_flag():
    qasm = compiled(f"bit[3] c;\n{PREPARE}CHECK\nc[2] = measure q[0];", RIGHT)
    assert rows(qasm, 1) == [[0, 0, 1, 0, 0, 0]]


def test_a_branch_that_no_shot_takes_shifts_no_flag():
    body = f"bit[2] c;\n{PREPARE}{BOTH}if (c[1] == 1) {{\nCHECK\n}}\n"
    body += "#pragma proq assert b: q[0] in |0>"
    qasm = compiled(body, WRONG)
    ran = manifest_of(qasm)["assertions"][0]["checks"][0]["ran"]
    for row in rows(qasm):
        assert failed_assertions(qasm, {"c": row}) == {"b"}
        assert row[ran["first"]] == 0


def test_a_later_iteration_does_not_clear_a_flag():
    qasm = compiled(
        "bit[1] c;\nfor int i in [0:1] {\nx q[0];\nCHECK\n}\nc[0] = measure q[0];",
        "#pragma proq assert a: q[0], q[1] in |00>",
    )
    assert all(failed_assertions(qasm, {"c": row}) == {"a"} for row in rows(qasm))


def test_a_program_with_no_bits_gets_a_register():
    qasm = compiled(f"{PREPARE}CHECK", WRONG)
    assert all(failed_assertions(qasm, shot) == {"a"} for shot in run_on("braket", qasm, 8))


def test_an_aux_qubit():
    body = f"bit[2] c;\n{PREPARE}CHECK\n{BOTH}"
    for ket, failed in (("00", set()), ("10", {"a"})):
        qasm = compiled(body, f"#pragma proq assert a: q[0:1] in not |{ket}>")
        assert all(failed_assertions(qasm, {"c": row}) == failed for row in rows(qasm))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("bit c; bit d; c = measure q[0]; d = measure q[1];", "single register"),
        ('bit[2] d = "10"; bit[2] c = d; c = measure q[0:1];', "start as a literal"),
        ("measure q;", "single register"),
        ("bit[2] c; c[0:] = measure q[0:1];", "count both ends"),
    ],
)
def test_what_one_register_cannot_hold(body, message):
    assert message in errors_of(f"{START}{PREPARE}{RIGHT}\n{body}\n")
