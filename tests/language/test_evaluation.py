import random
from functools import reduce

import numpy as np
import pytest

from qasmproq.diagnostics import Diagnostics, ProqError
from tests.language.directives import hadamards, projector, subspace

PHASES = {"+": 1, "-": -1, "r": 1j, "l": -1j}
KETS = {"0": [1, 0], "1": [0, 1]} | {s: np.array([1, p]) / 2**0.5 for s, p in PHASES.items()}
PAULIS = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}


def range_of(columns):
    left, values, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, values > 1e-9] @ left[:, values > 1e-9].conj().T


def random_predicate(rng, width, depth):
    """The text of a predicate and its projector."""
    one = np.eye(2**width)
    kinds = (
        ["not", "and", "or", "or", "*", "*", "apply"] if depth else ["sum", "sum", "pauli", "any"]
    )
    kind = rng.choice(kinds)
    if kind == "any":
        return f"any({width})", one
    if kind == "pauli":
        letters, sign = [*rng.choices("IXYZ", k=width - 1), rng.choice("XYZ")], rng.choice([1, -1])
        matrix = sign * reduce(np.kron, [np.array(PAULIS[letter]) for letter in letters])
        return f"stabilizers({'-' * (sign < 0)}{''.join(letters)})", (one + matrix) / 2
    if kind == "sum":
        kets = [rng.choices("000111+-rl", k=width) for _ in range(rng.randint(1, 3))]
        terms = list(zip([1, -2j, 0.5], kets, strict=False))
        vector = sum(c * reduce(np.kron, [np.array(KETS[s]) for s in ket]) for c, ket in terms)
        return " + ".join(f"{c}|{''.join(ket)}>" for c, ket in terms), range_of(vector[:, None])
    if kind == "*" and width > 1:
        cut = rng.randrange(1, width)
        (a, p), (b, q) = (random_predicate(rng, n, depth - 1) for n in (cut, width - cut))
        return f"({a}) * ({b})", np.kron(p, q)
    (a, p), (b, q) = (random_predicate(rng, width, rng.randrange(depth)) for _ in range(2))
    if kind == "apply":
        return f"apply(g, {a})", hadamards(width) @ p @ hadamards(width)
    if kind == "and":
        return f"({a}) and ({b})", one - range_of(np.hstack([one - p, one - q]))
    if kind == "or":
        return f"({a}) or ({b})", range_of(np.hstack([p, q]))
    return f"not ({a})", one - p


def test_random_predicates_agree_with_numpy():
    rng = random.Random(0)
    for _ in range(1500):
        text, expected = random_predicate(rng, rng.randint(1, 4), rng.randint(0, 5))
        if np.trace(expected).real < 0.5:
            with pytest.raises(ProqError, match=r"rank 0|zero vector"):
                subspace(text)
        else:
            assert np.abs(projector(text) - expected).max() < 1e-9, text


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("(|0⟩ − 1i|1⟩)/√2", "|l>"),
        ("1/2|0> + exp(i*π)*.5|1>", "|->"),
        ("|0> + sqrt(-1)|1>", "|r>"),
        ("GHZ(n)", "|0>^n + |1>**3"),
        ("w(2) - |01>/sqrt(2)", "|1> ⊗ |0>"),
        ("state([0.5+0.j  0. -0.5j])", "|l>"),
        ("state([1 -1j])", "|l>"),
        ("projector([[0.333 0.471] [0.471 0.667]]) or |0>", "any(1)"),
        ("support([[2, -2im], [2im, 2]])", "|r>"),
        ("span([[1, 1im], [2, 2im]])", "|r>"),
        ("stabilizers(XX, ZZ, -YY)", "|00> + |11>"),
    ],
)
def test_spellings(text, plain):
    assert np.allclose(projector(text), projector(plain))


@pytest.mark.parametrize(
    ("text", "rank"),
    [
        ("(|00> + |11>)^3000", 1),
        ("|+>^40*|00> + |+>^40*|11>", 1),
        ("ghz(1000) or w(1000)", 2),
        ("|0>^30*any(20) and any(20)*|0>^30", 1),
        ("(|0>^70 or |1>^70)*any(40) and any(40)*(|0>^70 or |1>^70)", 2),
        ("not w(100) and not ghz(100)", 2**100 - 2),
        (f"stabilizers({'X' * 100}) and (|0>^100 or |1>^100)", 1),
        (f"stabilizers({'X' * 100}) or stabilizers({'Z' * 100})", 3 * 2**98),
        pytest.param(" + ".join(f"|{k:070b}>" for k in range(5000)), 1, id="long sum"),
    ],
)
def test_wide_predicates(text, rank):
    assert subspace(text).rank == rank


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("|+>^100000000", "limit"),
        ("9**9**9 * |0>", "too large"),
        pytest.param("(" * 10_000, "nested", id="brackets"),
        pytest.param("span(" * 49 + "0" + ")" * 49, "a number", id="calls"),
        ("w(50) + |+>^50", "no compact form"),
        ("sqrt(2)|+> - |0> - |1>", "zero vector"),
        ("|0> + |00>", "2 qubits"),
        ("|0> - any(1)", "take vectors"),
        ("gzh(3)", "did you mean `ghz`"),
        ("stabilizers(XI, ZI)", "anticommutes"),
        ("stabilizers(XX, ZZ, YY)", "contradict"),
        ("projector([[0.5, 0], [0, 1]])", "no projector"),
        ("support([[1, 0], [0, -1]])", "negative"),
        ("state([])", "length of 0"),
        ('state("missing.npy")', "no such file"),
        ("apply(g, |0>) or |0> with order=little", "cannot be used"),
    ],
)
def test_errors(text, message):
    with pytest.raises(ProqError, match=message):
        subspace(text)


def test_a_rank_that_rests_on_rounding_warns():
    diagnostics = Diagnostics()
    assert subspace("span(|0> + 0.333|1>, 3|0> + |1>)", diagnostics=diagnostics).rank == 2
    assert ["rounding" in warning.message for warning in diagnostics] == [True]


@pytest.mark.parametrize(
    ("text", "copies"), [("7 % 4", 3), ("2 * n % 4", 2), ("n % 2 * 2", 2), ("49 / 49 % 1 + 1", 1)]
)
def test_a_remainder_binds_as_a_product_does(text, copies):
    assert subspace(f"|0>^({text})").width == copies
