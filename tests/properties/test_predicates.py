"""Random predicates mean what plain numpy says, and their printed checks measure that."""

import numpy as np
import pytest

import qasmproq
from qasmproq.diagnostics import Code
from tests import oracle
from tests.language import directives
from tests.programs import HEADER
from tests.properties import plain_algebra as plain
from tests.properties.random_predicates import CONSTANTS, GATES, RandomPredicates
from tests.properties.seeds import for_seeds

LAWS = {
    "double complement": ("not not {a}", "{a}"),
    "De Morgan for or": ("not ({a} or {b})", "not {a} and not {b}"),
    "De Morgan for and": ("not ({a} and {b})", "not {a} or not {b}"),
    "and absorbs": ("{a} and ({a} or {b})", "{a}"),
    "or absorbs": ("{a} or {a} and {b}", "{a}"),
    "and commutes": ("{a} and {b}", "{b} and {a}"),
    "or commutes": ("{a} or {b}", "{b} or {a}"),
    "and associates": ("({a} and {b}) and {c}", "{a} and ({b} and {c})"),
    "or associates": ("({a} or {b}) or {c}", "{a} or ({b} or {c})"),
    "orthomodularity": ("{a} or not {a} and ({a} or {b})", "{a} or {b}"),
    "modularity": ("{a} or {b} and ({a} or {c})", "({a} or {b}) and ({a} or {c})"),
}


def evaluated(text, width):
    try:
        return directives.projector(text)
    except qasmproq.ProqError as refusal:
        if not refusal.has_code(Code.UNSATISFIABLE):
            raise
        return np.zeros((1 << width, 1 << width))


def differ(first, second):
    return np.abs(first - second).max() > oracle.ACCURACY


@for_seeds(40)
def test_expressions_agree_with_numpy(seed):
    for width in range(1, 7):
        term = RandomPredicates(f"{seed} {width}").space(width, depth=3)
        assert not differ(evaluated(term.text, width), plain.projector(term.value)), term.text


@for_seeds(20)
def test_the_lattice_laws_hold(seed):
    predicates, width = RandomPredicates(seed), 2 + seed % 3
    terms = {name: f"({predicates.space(width, depth=seed % 2).text})" for name in "abc"}
    for law, sides in LAWS.items():
        left, right = (side.format(**terms) for side in sides)
        assert not differ(evaluated(left, width), evaluated(right, width)), f"{law}: {left}"


def test_a_law_that_subspaces_break_is_seen_to_fail():
    distributed = evaluated("|+> and |0> or |+> and |1>", 1)
    assert differ(evaluated("|+> and (|0> or |1>)", 1), distributed)


def random_assertion(seed, width, folder):
    """A file that asserts on its qubits in some order, and the projector that this means."""
    predicates = RandomPredicates(seed, folder)
    term = predicates.space(width, depth=3)
    while plain.rank(term.value) in (0, 1 << width) and predicates.rng.random() < 0.9:
        term = predicates.space(width, depth=3)
    qubits = predicates.rng.sample(range(width), width)
    is_little = not predicates.has_applied and predicates.rng.random() < 0.3
    listed = ", ".join(f"q[{qubit}]" for qubit in (qubits[::-1] if is_little else qubits))
    path = folder / "random.qasm"
    path.write_text(
        f"{HEADER}{CONSTANTS}{GATES}qubit[{width}] q;\n{''.join(predicates.lets)}"
        f"#pragma proq assert {listed} in {term.text}{' with order=little' * is_little}\n",
        encoding="utf-8",
    )
    print(path.read_text(encoding="utf-8"))
    return path, plain.on_qubits(plain.projector(term.value), qubits)


def measured(path, **options):
    # Qiskit's reader has no `const`.
    return oracle.passing_operator(qasmproq.compile(path, **options).qasm.replace(CONSTANTS, "", 1))


@for_seeds(30)
def test_the_printed_check_measures_the_predicate(seed, tmp_path):
    path, projector = random_assertion(seed, [1, 2, 2, 3, 3, 4][seed % 6], tmp_path)
    if plain.rank(projector):
        oracle.assert_equal_up_to_phase(measured(path), projector)
    else:
        with pytest.raises(qasmproq.ProqError, match="has rank 0"):
            qasmproq.compile(path)


@for_seeds(6)
def test_optimizing_changes_no_check(seed, tmp_path):
    path, projector = random_assertion(f"optimizing {seed}", 2 + seed % 2, tmp_path)
    if plain.rank(projector):
        unoptimized = measured(path, optimization=0)
        oracle.assert_equal_up_to_phase(unoptimized, measured(path, optimization=1))
        oracle.assert_equal_up_to_phase(unoptimized, projector)
    else:
        with pytest.raises(qasmproq.ProqError, match="has rank 0"):
            qasmproq.compile(path, optimization=0)
