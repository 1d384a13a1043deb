"""Warnings on classical code, and that QDK really computes what they say."""

import pytest

import qasmproq
from tests.programs import program

CHECK = "\n#pragma proq assert q[0] in |1>"


def warnings(body, **options):
    return "\n".join(qasmproq.compile(program(body), **options).warnings)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("uint[4] m = 9; if (~m == 6) x q[0];", "ignores the width"),
        ("uint[2] k = 2; if ((k << 1) == 0) x q[0];", "ignores the width"),
        ("uint[2] k = 3; k += 2; if (k == 1) x q[0];", "does not wrap"),
        ("bit[2] c; x q[1]; c[0] = measure q[1]; if (c == 1) x q[0];", "most significant bit"),
    ],
)
def test_what_qdk_computes_in_its_own_way_is_a_warning(body, words):
    from qdk import openqasm

    assert words in warnings(body + CHECK, target="qdk")
    assert qasmproq.run(program(body + CHECK), shots=2, backend="qdk").verdict == "pass"
    by_qdk = openqasm.run(program(body + " output bit r; r = measure q[0];"), shots=1)
    assert str(by_qdk[0]) == "Zero"


@pytest.mark.parametrize(
    "body",
    [
        "uint[4] k = 2; if ((k << 1) == 4) x q[0];" + CHECK,
        "bit[2] c = measure q[1:2]; if (c == 0 || c == 3) x q[0];" + CHECK,
        "x q[0];" + CHECK + "\nuint[4] m = 9; if (~m == 6) x q[0];",
        "for int k in {0, 4} { rx(k / 4 * pi) q[k / 3]; }" + CHECK,
    ],
)
def test_what_is_safe_or_bears_on_no_check_is_no_warning(body):
    assert warnings(body, target="qdk") == ""


@pytest.mark.parametrize(
    "body",
    [
        "rx(3/2*pi) q[0];" + CHECK,
        "gate g a { rx(1/2*pi) a; } g q[0];" + CHECK,
        "def f(int k, qubit a) { pow(k / 2) @ x a; } f(3, q[0]);" + CHECK,
        "#pragma proq assert q[0] in apply(rx(1/2), |0>)",
    ],
)
def test_a_dropped_remainder_is_one_warning_in_every_mode(body):
    sampled, exact = (qasmproq.run(program(body), exact=e, shots=1).warnings for e in (False, True))
    for text in (warnings(body), "".join(sampled), "".join(exact)):
        assert text.count("warning: this is an integer division") == text.count("warning:") == 1


def test_an_index_that_divides_is_a_warning_where_division_is_real():
    body = "const int n = 3; x q[n / 2];" + CHECK
    assert "pyqasm divides these integers as real numbers" in warnings(body)
    assert warnings(body, target="spec") == ""
