"""The parser against the reference parser, the printer against the parser, and the fast paths."""

import random

import openqasm3
import pytest
from openqasm3 import ast

from qasmproq.diagnostics import Span
from qasmproq.program import nodes
from qasmproq.program.effects import effects, own_effects
from qasmproq.program.expansion import broadcast
from qasmproq.program.plain_gates import plain_gate
from qasmproq.program.printer import printed
from qasmproq.program.statement_parser import op_of
from qasmproq.source.reference import check_statement
from qasmproq.source.syntax_check import is_everyday_shape
from tests.program.reading import expression, loaded
from tests.programs import program

SCOPE = loaded("int a; uint[4] b; float c; array[int, 3] d;").body.end
ATOMS = ("a", "b", "c", "3", "0x1F", "1_000", "2.5e-3", ".5", "true", "pi", "2im", '"0110"')
OPERATORS = "+ - * / % ** << >> & | ^ && || < <= > >= == !=".split()  # noqa: SIM905


def random_text(rng, depth):
    """With few brackets, so that the parser decides how the operators bind."""
    if not depth:
        return rng.choice(ATOMS)
    left, right = (random_text(rng, rng.randrange(depth)) for _ in "lr")
    shapes = [f"{left} {rng.choice(OPERATORS)} {right}"] * 6
    shapes += [f"({left})", f"{rng.choice('-~!')} {left}", f"sin({left})", f"int[8]({left})"]
    return rng.choice([*shapes, f"d[{left}]", f"d[{left}:{right}]"])


def bracketed(node):
    """The tree of either parser as nested tuples."""
    match node:
        case ast.BinaryExpression(op, left, right):
            return op.name, bracketed(left), bracketed(right)
        case ast.UnaryExpression(op, operand):
            return op.name, bracketed(operand)
        case nodes.Binary(operator, left, right):
            return operator, bracketed(left), bracketed(right)
        case nodes.Unary(operator, operand):
            return operator, bracketed(operand)
        case ast.Cast(_, inner) | nodes.Cast(inner):
            return "cast", bracketed(inner)
        case ast.FunctionCall(_, [inner]) | nodes.Builtin(_, [inner]):
            return "call", bracketed(inner)
        case ast.IndexExpression(base, [inner]) | nodes.Index(base, [inner]):
            return "index", bracketed(base), bracketed(inner)
        case ast.RangeDefinition(first, last) | nodes.Range(first, last):
            return "range", bracketed(first), bracketed(last)
        case ast.Identifier(name) | nodes.Const(_, str() as name):
            return name
        case nodes.Ref(symbol):
            return symbol.name
        case ast.ImaginaryLiteral(value):
            return value * 1j
    return getattr(node.value, "pattern", node.value)


@pytest.mark.parametrize("seed", range(10))
def test_operators_bind_as_in_the_reference_parser(seed):
    rng = random.Random(seed)
    texts = [random_text(rng, 5) for _ in range(20)]
    statements = openqasm3.parse("".join(f"a = {text};" for text in texts)).statements
    for text, statement in zip(texts, statements, strict=True):
        assert bracketed(expression(text, SCOPE)) == bracketed(statement.rvalue), text


@pytest.mark.parametrize("seed", range(10))
def test_what_is_printed_parses_to_the_same_tree(seed):
    rng = random.Random(seed)
    for _ in range(200):
        tree = expression(random_text(rng, 6), SCOPE)
        assert expression(printed(tree), SCOPE) == tree, printed(tree)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(c ** 3) ** 2", "(c ** 3) ** 2"),
        ("c ** 3 ** 2", "c ** (3 ** 2)"),
        ("-c ** 2", "-(c ** 2)"),
        ("a - (b - 1) - (2 * c)", "a - (b - 1) - 2 * c"),
        ("1e-7", "1.0e-07"),
    ],
)
def test_no_power_is_left_to_a_toolchains_own_binding(text, expected):
    assert printed(expression(text, SCOPE)) == expected


@pytest.mark.parametrize(
    ("line", "is_plain"),
    [
        ("h q[0];", True),
        ("cp(-3*pi/4) q[2],q[0];", True),
        ("U(0.5, 1e-3, pi) r ;", True),
        ("g(0.5*pi)q[1], $4;", True),
        ("h q;", False),
        ("h a;", False),
        ("h q[3];", False),
        ("rx(1/2) q[0];", False),
        ("rx(2 * t - 0.25) q[0];", True),
        ("rx(c) q[0];", False),
        ("h c;", False),
    ],
)
def test_the_path_for_plain_gates_agrees_with_the_nodes(line, is_plain):
    before = "qubit r; bit c; let a = q[1]; const float t = 1; gate g(t) a, b { }\n"
    *_, (statement, scope) = loaded(program(before + line)).body
    plain, call = plain_gate(statement, scope), op_of(statement, scope)
    assert effects(statement, scope) == own_effects(call)
    assert bool(plain) == is_plain
    assert not plain or [plain.qubits] == broadcast(call, {})


@pytest.mark.parametrize("qasm2", [False, True])
def test_the_reference_parser_accepts_every_everyday_shape(qasm2):
    words = ["a", "s", "a[1]", "$1", " ", " ", ",", "(", ")", "1", "1.0", "-", "*", "->", "="]
    words += ["measure ", "reset ", "barrier ", "qubit", "bit", "[1]", "creg ", "a(-1)", " a"]
    rng = random.Random(1)
    drawn = {"".join(rng.choices(words, k=rng.randint(2, 6))) + ";" for _ in range(100_000)}
    shapes = sorted(shape for shape in drawn if is_everyday_shape(shape, qasm2))
    assert len(shapes) > 10
    for shape in [*shapes, "a(1.0 * a/1, -a) a[1], $1;", "measure a[1] -> a;"]:
        check_statement(Span.of_text(shape), qasm2)
