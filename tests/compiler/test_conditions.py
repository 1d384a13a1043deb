"""`assert CONDITION`: what it means, and what is said of one that is wrong."""

import numpy as np
import pytest

import qasmproq
from tests.oracle import assert_measures
from tests.programs import HEADER, errors_of

ASSERT = "#pragma proq assert"
SMALL = f"{HEADER}qubit[2] a;\nqubit[2] b;\n"
WIDE = f"{HEADER}qubit[3] a;\nqubit[3] b;\nqubit[40] x;\nqubit[40] y;\nbit[3] c;\n"


def projector(holds):
    """On a[0], a[1], b[0], b[1], of which the first is an index's most significant bit."""
    values = (0, 2, 1, 3)
    return np.diag([float(bool(holds(a, b))) for a in values for b in values])


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("a == 1", lambda a, b: a == 1),
        ("a[1]; // a > b in |0>", lambda a, b: a >= 2),
        ("a || b // a > b", lambda a, b: a or b),
        ("a + 3 == 2 * b", lambda a, b: a + 3 == 2 * b),
        ("a << 1 == b + 3", lambda a, b: 2 * a == b + 3),
        ("b == ~a", lambda a, b: b == 3 - a),
        ("b == uint[2](a + 1)", lambda a, b: b == (a + 1) % 4),
        ("(a - 2) / 2 == -b", lambda a, b: b == (a == 0)),
        ("(a - b) % 2 == -1", lambda a, b: b > a and (a - b) % 2),
        ("a[0] ^ a[1] ^ b[0] == 1", lambda a, b: (a in (1, 2)) != b % 2),
        ("(a ++ b) == 9", lambda a, b: (a, b) == (1, 2)),
        ('a == "10" && b[1:-1:0] == 1', lambda a, b: (a, b) == (2, 2)),
        ("popcount(a) == sizeof(b) - 1", lambda a, b: a in (1, 2)),
        ("a[b[0]] == 1", lambda a, b: a >> b % 2 & 1),
        ("b != 0 && a / b == 1", lambda a, b: b and a // b == 1),
        ("b == 0 || a % b == 1", lambda a, b: not b or a % b == 1),
        ("b == 3 * 2 ** a % 5", lambda a, b: b == 3 * 2**a % 5),
        ("b == (-2) ** a % 3 + 2", lambda a, b: b == [3, 0, 3, 0][a]),
        ("a < 1.5 && sqrt(b) > 1", lambda a, b: a < 2 <= b),
        ("a == 2 with order=little, eps=0.1", lambda a, b: a == 2),
        ("a == b with local=[(a[0], b[0])]", lambda a, b: a % 2 == b % 2),
    ],
)
def test_meaning(condition, holds):
    assert_measures(qasmproq.compile(f"{SMALL}{ASSERT} {condition}\n").qasm, projector(holds))


def test_constants_and_lets():
    lets = "const int n = 1;\nconst int k = 3;\n#pragma proq let k = 2 - 1\n"
    qasm = qasmproq.compile(f"{SMALL}{lets}{ASSERT} a[k] == n && b == k + n\n").qasm
    constants = "const int n = 1;\nconst int k = 3;\n"
    assert_measures(qasm.replace(constants, ""), projector(lambda a, b: a >= 2 == b))


@pytest.mark.parametrize(
    ("source", "counterexample"),
    [
        (f"{SMALL}x a[0];\nlet r = b ++ a;\n{ASSERT} r == 1", "r=4"),
        (f"{HEADER}x $3;\n{ASSERT} $3 + $1 == 2", "$1=0 $3=1"),
        (f"{SMALL}x a[1];\nfor int i in [0:1] {{\n{ASSERT} a[i] == b[i]\n}}", "a[i]=1 b[i]=0"),
        (f"{SMALL}def f(qubit[2] r) {{\nx r;\n{ASSERT} r < 3\n}}\nf(b);", "r=3"),
        (
            'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg in[2];\nqreg angle[2];\nx in;\n'
            f"{ASSERT} in in |11>\n{ASSERT} angle == (in ^ 1)",
            "in=3 angle=0",
        ),
    ],
)
def test_operands(source, counterexample):
    finding = qasmproq.run(source + "\n", exact=True, locate=False).assertions[-1]
    assert [str(each) for each in finding.inspection.counterexamples] == [counterexample]


def test_a_loop_may_not_change_which_operands_overlap():
    source = f"{SMALL}for int i in [0:1] {{\n{ASSERT} a[i] == a[0]\n}}\n"
    assert "--unroll" in errors_of(source)


@pytest.mark.parametrize(
    ("claim", "said"),
    [
        ("a = 3", "write `==`"),
        ("a[0] in |1> if c = 1 else |0>", "write `==`"),
        ("a =< 3", "write `<=`"),
        ("a <> 3", "write `!=`"),
        ("a ≠ 3", "write `!=`"),
        ("a == 1 and b == 2", "write `&&`"),
        ("a == 1, b == 2", "write `&&`"),
        ("not a == 1", "write `!(...)`"),
        ("1 < a <= 5", "write `1 < a && a <= 5`"),
        ("a |000>", "expected `in`"),
        ("a == |000>", "expected `in`"),
        ("a, b", "expected `in`"),
        ("a ghz(3)", "expected `in`"),
        ("a", "`a == 0`"),
        ("my-name: a == 1", "cannot name an assertion"),
        ("a == 1 eps=0.1", "expected `with`"),
        ("a == 1 with order=big", "least significant"),
        ("a ++ b == 9", "`(a ++ b) == 9`"),
        ("parity(a) == 1", "popcount"),
        ("aa == 1", "did you mean `a`"),
        ("a[3] == 1", "out of range"),
        ("a == 8", "`a` is from 0 to 7"),
        ("x < y && y < x", "never true"),
        ("a & 3 == 1", "brackets around the `&`"),
        ("a / b == 1", "where a=0 b=0, this divides by zero"),
        ("b != 0 && a / b == 1 || 6 / a == 2", "where a=0, this divides by zero"),
        ("x == 1 / 0", "divides by zero"),
        ("x == 9 ** 9 ** 9", "too large"),
        ("y == 2 ** x", "too large"),
        ("y == 1 << x", "too large"),
        ("a << 10 ** 9 == 0", "too large"),
        ("x * y == 6", "limit of 16 qubits"),
        # These were written with `in`.
        ("a in |0>", "write `a == 0`"),
        ("a in |+>", "write `|+>^3`"),
        ("a in |6>", "write `a == 6`"),
        ("a in 6", "write `a == 6`"),
        ("a in [1, 5]", "write `a == 1 || a == 5`"),
        ("a in {1, 5}", "no set"),
        ("a in b + 1", "write `a == b + 1`"),
        ("c in |011>", "write `c == 6`"),
        ("a in ghz(2)", "write `ghz(3)`"),
        ("a[0:2] in |01>", "includes its end"),
        ("a in |000> && b in |000>", "its own line"),
        ("a == 1 && b in |000>", "its own line"),
    ],
)
def test_a_fault_is_explained(claim, said):
    assert said in errors_of(f"{WIDE}{ASSERT} {claim}\n")


@pytest.mark.parametrize("claim", ["a < 8", "x + y >= x", "true"])
@pytest.mark.parametrize("method", ["inplace", "slices"])
def test_what_always_holds_gets_a_warning_and_no_check(claim, method):
    compiled = qasmproq.compile(f"{WIDE}{ASSERT} {claim}\n", method=method)
    assert "always true" in compiled.warnings[0]
    assert compiled.assertions[0].cost.two_qubit_gates == 0


@pytest.mark.parametrize(
    "claim",
    [
        "y == 7 ** x % 15",
        "y == 2 ** x[0:11] % 21",
        "y == x + a * b",
        "y == a[0] * x",
        "y == (x[0:11] + x[12:23]) % 3001",
        " ^ ".join(f"x[{i % 40}]" for i in range(1020)),
    ],
    ids=lambda claim: claim[:20],
)
def test_wide_conditions_compile(claim):
    compiled = qasmproq.compile(f"{WIDE}{ASSERT} {claim}\n", method="slices")
    assert not compiled.warnings and compiled.assertions[0].cost.measurements >= 40


def test_a_wide_bitwise_equality_is_checked_digit_by_digit():
    def cost(width):
        registers = "".join(f"qubit[{width}] {name};\n" for name in ("a", "b", "out"))
        [assertion] = qasmproq.compile(f"{HEADER}{registers}{ASSERT} out == (a & b)\n").assertions
        return assertion.cost.two_qubit_gates

    assert cost(20) == 20 * cost(1)


def test_a_remainder_that_python_would_wrap_gets_a_warning():
    [warning] = qasmproq.compile(f"{SMALL}{ASSERT} a == (b - 1) % 4\n").warnings
    assert "negative" in warning
    assert not qasmproq.compile(f"{SMALL}{ASSERT} a == (b + 4 - 1) % 4\n").warnings


def test_a_costly_check_of_any_kind_gets_a_note():
    def notes(width, **options):
        source = f"{HEADER}qubit[{width}] q;\n{ASSERT} wide: q in ghz({width})\n"
        return qasmproq.compile(source, **options).warnings

    [note] = notes(502)
    assert "note: the check of `wide` costs 1,002 two-qubit gates" in note
    assert "--method slices" in note
    assert not notes(501) and not notes(502, method="slices")
