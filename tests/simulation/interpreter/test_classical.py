"""Classical types and control flow. The values wanted follow from the specification."""

import pytest

from tests.programs import program
from tests.simulation.interpreter.runs import outcomes, refusal


def result(body, **options):
    """The value of the 8-bit `r`, which `body` must make certain."""
    ((outcome, probability),) = outcomes(program(f"bit[8] r; {body}"), **options).items()
    assert probability == pytest.approx(1)
    return int(outcome.split()[0].removeprefix("r=")[::-1], 2)


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ('r = "00000110"; r[0] = 1;', 7),
        ('r[4:7] = "0011";', 48),
        ("uint[4] u = 15; u += 3; r = u;", 2),
        ("int[4] i = 7; i += 1; r = i + 10;", 2),
        ("int i = -7; r = i / 2 + 10 * (i % 2) + 20;", 7),
        ("uint[4] u = 5; r = ~u;", 10),
        ("uint[4] u = 5; u[1] = 1; r = u << 2;", 12),
        ('bit[4] b = "1001"; r[0:3] = rotl(b, 1); r[4:7] = rotr(b, 1);', 0b11000011),
        ('bit[4] b = "1110"; r = int[4](b) + 5 * popcount(b);', 13),
        ('bit[2] a = "10"; bit[2] b = "11"; r[0:1] = a ^ b; r[2:3] = a & b;', 0b1001),
        ("angle[8] a = pi / 2; a += a / 2; r = bit[8](a);", 96),
        ("angle[8] a = -pi / 2; a <<= 1; r = bit[8](a);", 128),
        ("angle[2] a = pi; angle[8] b = a; r = bit[8](3 * b);", 128),
        ("float f = 2.9; r = int(f) + int(ceiling(f)) + int(sqrt(16.0));", 9),
        ("complex z = 1 + 2im; r = int(imag(z * z));", 4),
        ("bool b = 3 > 2 && !(1 == 2); r = b;", 1),
        ("int z = 0; if (z != 0 && 4 / z > 1) r = 1; else r = 2;", 2),
        ("array[int, 2, 2] a = {{1, 2}, {3, 4}}; a[1, 0] += a[0][1]; r = a[1][0] * sizeof(a);", 10),
        ("array[int, 4] a = {1, 2, 3, 4}; a[0:1] = a[2:3]; for int v in a r += v;", 14),
        ('let low = r[0:1] ++ r[7:7]; low = "101"; low[1] = low[0];', 131),
        ("for int i in [10:-3:1] r += i;", 22),
        ("for int i in {1, 5} for int j in [0:i] r += 1;", 8),
        ("for int i in [0:9] { if (i == 2) continue; if (i == 5) break; r += i; }", 8),
        ("int n; while (true) { n += 1; for int i in [0:5] break; if (n > 3) break; } r = n;", 4),
        ("int i = 3; switch (i) { case 1 { r = 1; } case 2, 3 { r = 2; } default { r = 3; } }", 2),
        ("switch (9) { case 1 { r = 1; } default { r = 3; } } switch (9) { case 1 { r = 0; } }", 3),
        ("if (false) r = 1; else if (r == 0) r = 2; else r = 3;", 2),
        ("int i = 1; if (true) { int i = i + 4; r = i; } r += i;", 6),
        ("r = 1; for int i in [0:3] { if (i == 2) end; r += 1; } r = 0; bit late;", 3),
        ("def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); } r = f(5);", 120),
        ("def f(int n) -> int { for int i in [0:9] if (i == n) return i; } r = f(f(2) + f(3));", 5),
        ("def f(int n) { n = 9; } int n = 2; f(n); r = n;", 2),
        ("def f(mutable array[int, #dim=1] a) { a[1] = 6; } array[int, 2] v; f(v); r = v[1];", 6),
        ("def f(qubit[2] a) -> bit[2] { x a[1]; return measure a; } r[0:1] = f(q[1:2]);", 2),
        (
            "def f(qubit a) -> int { x a; return 1; } if (true || f(q[0])) r[0] = measure q[0];",
            0,
        ),
        (
            "def f(qubit a) -> int { x a; return 1; } if (true && f(q[0])) r[0] = measure q[0];",
            1,
        ),
        ("x q[1]; uint[3] u; measure q[1] -> u[2]; bool b = measure q[1]; r = u + b;", 5),
        ("x q[0]; r[0] = measure q[0]; for bit b in {r[0], r[0]} { reset q[0]; r += b; }", 3),
    ],
)
def test_values(body, wanted):
    assert result(body) == wanted


def test_inputs():
    body = "input uint[4] n; input angle a; rx(a) q[0]; r = n; r[7] = measure q[0];"
    assert result(body, inputs={"n": "5", "a": "pi"}) == 133
    assert "--set a=VALUE" in refusal(program(f"bit[8] r; {body}"), inputs={"n": "5"})


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("extern f(int) -> int; int i = f(1);", "the function `f` has no definition"),
        ("def f(qubit a) { } f(q);", "expected 1 qubit(s), but there are 3"),
        ("def f(int a) { } f();", "`f` takes 1 argument(s), not 0"),
        ("def f() { } int i = f();", "`f` returned no value"),
        ("def f() { f(); } f();", "calls itself deeper"),
        ("bit[2] c = measure q;", "3 qubit(s) into 2 bit(s)"),
        ("q = 1;", "names qubits"),
        ("int i = 9 ** 9 ** 9;", "too large"),
        ("bit[10 ** 12] c;", "the limit of 1,000,000"),
        ("array[int, 10000, 10000] a;", "the limit of 100"),
        ("for int i in [0:0:3] { }", "step 0"),
        ("duration d = 1ns; if (d > 0ns) { }", "durations are not simulated"),
    ],
)
def test_faults_are_placed(body, message):
    text = refusal(program(body))
    assert text.startswith("in.qasm:4:") and message in text
