"""Typed values, by the specification's own examples where it has them."""

from math import pi

import pytest

from qasmproq.program.evaluation import evaluate
from qasmproq.program.printer import literal
from qasmproq.program.values import number
from tests.program.reading import expression, loaded

SCOPE = loaded(
    """const uint[4] u = 9; const int[4] s = 13; const bit[8] b = "10001111";
    const angle[4] a = 7 * pi / 8; const angle[4] eighth = pi / 8; const float[32] f = 0.1;"""
).body.end


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("~u", 6),
        ("u << 1", 2),
        ("u + u", 18),
        ("uint[4](u + u)", 2),
        ("s", -3),
        ("s / 2", -1),
        ("s % 2", -1),
        ("2 ** -1", 0.5),
        ("b << 1", 0b00011110),
        ("rotl(b, 2)", 0b00111110),
        ("popcount(b)", 5),
        ("int[8](b)", -113),
        ("u[3]", 1),
        ("bit[4](a / 2)", 0b0011),
        ("bit[4](2 * a + a)", 0b0101),
        ("bit[4](-eighth)", 0b1111),
        ("a / eighth", 7),
        ("a == 7 * pi / 8 + 0.01", True),
        ("angle[2](a)", pi / 2),
        ("f == 0.1", False),
        ("false && 1 / 0 == 1", False),
    ],
)
def test_values(text, expected):
    assert number(evaluate(expression(text, SCOPE), {})) == expected


@pytest.mark.parametrize("halves", range(1, 64, 2))
def test_an_angle_between_two_steps_goes_to_the_even_one(halves):
    value = evaluate(expression(f"angle[5](2 * pi * {halves} / 64)", SCOPE), {})
    assert value.pattern == round(halves / 2) % 32


@pytest.mark.parametrize("text", ["u", "s", "b", "a", "f", "angle(1.0) / 3", "-2.5im", "1 - 2im"])
def test_a_literal_gives_the_value_back_with_its_type(text):
    value = evaluate(expression(text, SCOPE), {})
    assert evaluate(expression(literal(value), SCOPE), {}) == value
