"""The oracle and its generator, held against Qiskit, the reference parser and known values."""

import random
from collections import Counter
from math import pi

import numpy as np
import openqasm3
import pytest
import qiskit_qasm3_import
from openqasm3 import ast
from qiskit.quantum_info import Statevector

from tests.properties.meaning import arithmetic, gates, predicates, printing, tree
from tests.properties.meaning.arithmetic import UndefinedError, Value, literal
from tests.properties.meaning.oracle import Execution
from tests.properties.meaning.programs import random_program
from tests.properties.meaning.random_expressions import WIDTHS, Expressions
from tests.properties.meaning.random_statements import COMPOUND_OPERATORS
from tests.properties.meaning.scopes import Scope
from tests.properties.meaning.tree import Literal, Modifier, Name, Type

MODIFIERS = [
    (),
    (Modifier("ctrl"), Modifier("inv")),
    (Modifier("pow", Literal(3)), Modifier("negctrl")),
]


def typed(kind, width, raw):
    return Value(Type(kind, width), raw)


@pytest.mark.parametrize("name", sorted(gates.MATRICES.keys() - {"gphase"}))
def test_gates_are_qiskits_with_their_phases(name):
    parameters, count = gates.SIGNATURES[name]
    arguments = tuple(map(Literal, [0.4, 1.3, 2.2, 0.9][:parameters]))
    qubits = [tree.at(Name("q"), k) for k in (2, 0, 3, 1)]
    statements = [tree.Declare(Type("qubit", 4), "q")]
    statements += [tree.Gate("U", (Literal(k + 0.5),) * 3, (q,)) for k, q in enumerate(qubits)]
    statements += [tree.Gate(name, arguments, qubits[: count + bool(m)], m) for m in MODIFIERS]
    (branch,) = Execution().then(statements).branches
    circuit = qiskit_qasm3_import.parse(printing.Listing(statements).text)
    assert np.allclose(branch.state.ravel(), Statevector(circuit).reverse_qargs().data)


@pytest.mark.parametrize(
    ("left", "operator", "right", "result"),
    [
        (typed("angle", 4, 0b0111), "+", typed("angle", 4, 0b1010), typed("angle", 4, 0b0001)),
        (typed("angle", 4, 0b0111), "/", typed("uint", 4, 2), typed("angle", 4, 0b0011)),
        (typed("uint", 4, 2), "*", typed("angle", 4, 0b1010), typed("angle", 4, 0b0100)),
        (typed("angle", 4, 0b1010), "/", typed("angle", 4, 0b0011), typed("uint", 4, 3)),
        (typed("angle", 2, 1), "==", literal(1.5), literal(True)),
        (literal("10001111"), "<<", literal(1), literal("00011110")),
        (typed("uint", 2, 3), "^", typed("uint", 4, 9), typed("uint", 4, 10)),
        (typed("uint", 2, 1), "-", typed("uint", 2, 3), literal(-2)),
        (literal(-7), "/", literal(2), literal(-3)),
        (literal(-7), "%", literal(2), literal(-1)),
    ],
)
def test_operators(left, operator, right, result):
    assert arithmetic.binary(left, operator, right) == result


@pytest.mark.parametrize(
    ("value", "result"),
    [
        (literal(7 * pi / 8), typed("angle", 4, 0b0111)),
        (literal(-0.3), typed("angle", 4, 0b1111)),
        (typed("angle", 4, 0b0111), typed("angle", 2, 0b01)),
        (literal("110"), typed("int", 3, -2)),
        (literal(-2.7), typed("uint", 3, 6)),
        (literal(0.1), typed("float", 32, 13421773 / 2**27)),
    ],
)
def test_conversions(value, result):
    assert arithmetic.convert(value, result.type) == result


@pytest.mark.parametrize(("real", "type"), [(pi / 4, Type("angle", 2)), (3 - 1e-15, tree.INT)])
def test_a_conversion_that_rounding_could_decide_is_undefined(real, type):
    with pytest.raises(UndefinedError):
        arithmetic.convert(literal(real), type)


@pytest.mark.parametrize(
    ("predicate", "same"),
    [
        ("stabilizers(XX, -ZZ)", "|01> + |10>"),
        ("weight(2, 1)", "not (|00> or |11>)"),
        ("|r>^2", "state([1, 1im, 1im, -1])"),
        ("any(1) * |0> and |1> * any(1)", "span([[0, 0, 2, 0]])"),
        ("ghz(2) + 0.5|01>", "|00> + |11> + sqrt(1/2)*exp(2*im*pi)*|01>"),
    ],
)
def test_predicates(predicate, same):
    assert np.allclose(predicates.projector(predicate, {}), predicates.projector(same, {}))


def grouping(node):
    """The operators of either kind of tree, down to the operands that are something else."""
    match node:
        case tree.Binary(left, operator, right):
            return grouping(left), operator, grouping(right)
        case ast.BinaryExpression():
            return grouping(node.lhs), node.op.name, grouping(node.rhs)
        case tree.Unary(operator, operand):
            return operator, grouping(operand)
        case ast.UnaryExpression():
            return node.op.name, grouping(node.expression)
    return None


def test_the_reference_parser_groups_expressions_as_they_were_built():
    draw = Expressions(random.Random(0), Scope())
    expressions = [draw.of(draw.new_type(), 3) for _ in range(60)]
    parsed = openqasm3.parse("".join(f"v = {printing.text(e)};\n" for e in expressions))
    assert [grouping(s.rvalue) for s in parsed.statements] == list(map(grouping, expressions))


def features(node):
    yield type(node).__name__
    match node:
        case tree.Declare(declared, _, _, qualifier):
            yield from (declared.kind, qualifier, "array" if declared.shape else "")
        case tree.Assign(operator=operator):
            yield operator + "="
        case tree.Unary(operator):
            yield "unary " + operator
        case tree.Binary(operator=name) | tree.Jump(name) | tree.Parameter(access=name):
            yield name
        case tree.Call(name) | tree.Gate(name) | tree.Modifier(name):
            yield name


def test_the_generator_uses_the_whole_language():
    programs = [random_program(random.Random(seed)) for seed in range(300)]
    used = Counter(f for p in programs for node in tree.walk(p.statements) for f in features(node))
    wanted = {
        *WIDTHS,
        *("array", "const", "input", "readonly", "mutable", "break", "continue", "return"),
        *printing.BINDING,
        *(f"unary {operator}" for operator in "-~!"),
        *(f"{operator}=" for operator in COMPOUND_OPERATORS["int"].split()),
        *arithmetic.REAL_FUNCTIONS,
        *("mod", "popcount", "sizeof", "rotl", "rotr", "real", "imag"),
        *gates.MATRICES,
        *("inv", "pow", "ctrl", "negctrl", "Measure", "Cast", "Index", "Range", "Set"),
        *(statement.__name__ for statement in tree.Statement.__subclasses__()),
    }
    assert wanted - used.keys() == set()
