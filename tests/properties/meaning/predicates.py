"""The oracle's reading of predicates: its own, and those that `infer` writes.

The language binds as Python does once kets are calls, so Python's parser reads it. A value is a
number, or a matrix whose columns span a subspace.
"""

import ast
import cmath
import functools
import re

import numpy as np
from scipy.linalg import null_space, orth

from tests.properties.meaning.gates import X, Y, Z

# Inferred amplitudes have nine digits.
RANK_TOLERANCE = 1e-7

KETS = {"0": (1, 0), "1": (0, 1), "+": (1, 1), "-": (1, -1), "r": (1, 1j), "l": (1, -1j)}
PAULIS = {"I": np.eye(2), "_": np.eye(2), "X": X, "Y": Y, "Z": Z}
AS_PYTHON = [
    (r"\|([01+\-rl]+)>", r'ket("\1")'),
    (r"([\d)])ket", r"\1*ket"),
    (r"([+-]?\b[IXYZ_]+)\b", r'"\1"'),
    (r"(\d)im\b", r"\1j"),
    (r"\^", "**"),
]


def _unit(vector):
    column = np.reshape(vector, (-1, 1))
    return column / np.linalg.norm(column)


def _tensor(factors):
    return functools.reduce(np.kron, factors)


def _span(*parts):
    return orth(np.hstack([orth(part, RANK_TOLERANCE) for part in parts]), RANK_TOLERANCE)


def _complement(part):
    return null_space(part.conj().T, RANK_TOLERANCE)


def _weight(qubits, ones):
    return np.eye(2**qubits)[:, [index.bit_count() == ones for index in range(2**qubits)]]


def _stabilizers(*strings):
    signs = [-1 if string[0] == "-" else 1 for string in strings]
    paulis = [_tensor([PAULIS[letter] for letter in string.lstrip("+-")]) for string in strings]
    projectors = [(np.eye(len(p)) + sign * p) / 2 for sign, p in zip(signs, paulis, strict=True)]
    return _span(functools.reduce(np.matmul, projectors))


NAMES = {
    "pi": cmath.pi,
    "im": 1j,
    **{name: getattr(cmath, name) for name in ("sqrt", "exp", "sin", "cos")},
    "ket": lambda symbols: _tensor([_unit(KETS[symbol]) for symbol in symbols]),
    "state": lambda amplitudes: np.reshape(amplitudes, (-1, 1)),
    "span": lambda *parts: _span(*(np.transpose(p) if isinstance(p, list) else p for p in parts)),
    "any": lambda qubits: np.eye(2**qubits),
    "ghz": lambda qubits: _unit(_weight(qubits, 0) + _weight(qubits, qubits)),
    "w": lambda qubits: _unit(_weight(qubits, 1).sum(axis=1)),
    "dicke": lambda qubits, ones: _unit(_weight(qubits, ones).sum(axis=1)),
    "weight": _weight,
    "stabilizers": _stabilizers,
}
OPERATORS = {
    ast.Add: lambda a, b: a + b,
    ast.Sub: lambda a, b: a - b,
    ast.Mult: lambda a, b: np.kron(a, b) if np.ndim(a) and np.ndim(b) else a * b,
    ast.Div: lambda a, b: a / b,
    ast.Pow: lambda a, b: _tensor([a] * b) if np.ndim(a) else a**b,
    ast.USub: lambda a: -a,
    ast.Not: _complement,
    ast.Or: _span,
    ast.And: lambda *parts: _complement(_span(*map(_complement, parts))),
}


def _value(node, names):
    def values(*nodes):
        return [_value(part, names) for part in nodes]

    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return names[name]
        case ast.List(items):
            return values(*items)
        case ast.Call(ast.Name(name), arguments):
            return NAMES[name](*values(*arguments))
        case ast.UnaryOp(operator, operand):
            return OPERATORS[type(operator)](*values(operand))
        case ast.BinOp(left, operator, right):
            return OPERATORS[type(operator)](*values(left, right))
        case ast.BoolOp(operator, operands):
            return OPERATORS[type(operator)](*values(*operands))
    raise SyntaxError(ast.unparse(node))


@functools.lru_cache(maxsize=64)
def _projector(predicate, variables):
    for pattern, replacement in AS_PYTHON:
        predicate = re.sub(pattern, replacement, predicate)
    basis = _span(_value(ast.parse(predicate, mode="eval").body, NAMES | dict(variables)))
    return basis @ basis.conj().T


def projector(predicate, variables):
    """`variables` are the program's values by name."""
    names = set(re.findall(r"\b[a-z]\b(?![(>])", predicate)) & variables.keys()
    return _projector(predicate, tuple((name, variables[name].raw) for name in sorted(names)))


def vector_text(vector):
    def amplitude(a):
        real, imag = (np.format_float_positional(x + 0.0, trim="-") for x in (a.real, abs(a.imag)))
        return f"{real}{'-' if a.imag < 0 else '+'}{imag}im" if a.imag else real

    return f"state([{', '.join(map(amplitude, np.round(vector, 12)))}])"
