"""The span of the basis states on which a formula is true, in the simplest forms that hold it."""

from collections.abc import Sequence
from functools import lru_cache

from qasmproq.diagnostics import Code, error

from ..logic.diagrams import FALSE, MAX_STEPS, Diagram, DiagramTooLarge
from ..logic.encoding import diagram_of
from ..logic.formulas import (
    And,
    Comparison,
    Formula,
    Popcount,
    Sum,
    Unsigned,
    clauses_of,
    qubits_in,
    substituted,
)
from ..logic.parities import Equation, equations_of
from .forms import Factor, Solutions, Subspace
from .paulis import stabilized_by
from .placement import assembled, overlapping_groups, placed
from .rows import nothing
from .weights import weight


class _Never(Exception):
    pass


@lru_cache(maxsize=64)
def subspace_where(width: int, formula: Formula) -> Subspace:
    """Its rank is 0 if `formula` is never true, and it has no factor if it always is.

    Raises `ProqError` where the formula has no decision diagram of practical size.
    """
    try:
        return assembled(width, _factors(list(clauses_of(formula)), width))
    except _Never:
        return nothing(width)
    except DiagramTooLarge:
        raise error(
            None,
            f"this condition ties {width} qubits together in too many ways to be verified: "
            f"the limit is {MAX_STEPS:,} steps for its decision diagram",
            "write each part of it as an assertion of its own, or assert on fewer qubits",
            Code.TOO_WIDE,
        ) from None


def _factors(clauses: Sequence[Formula], width: int) -> list[Factor]:
    """Clauses that share no qubit make factors of their own."""
    clauses = [each for each in clauses if _as_weight(each) or _diagram(each).nodes]
    return [
        factor
        for group in overlapping_groups([list(qubits_in(clause)) for clause in clauses])
        for factor in _joint_factors([clauses[index] for index in group], width)
    ]


def _joint_factors(clauses: list[Formula], width: int) -> list[Factor]:
    if len(clauses) == 1 and (counted := _as_weight(clauses[0])):
        return counted
    systems = [equations_of(_diagram(clause)) for clause in clauses]
    if None not in systems:
        return _stabilizers([each for system in systems for each in system or ()], width)
    diagram = _diagram(clauses[0] if len(clauses) == 1 else And(tuple(clauses)))
    if len(clauses) > 1 and (equations := equations_of(diagram)):
        return _stabilizers(equations, width)
    forced = diagram.forced()
    qubits = sorted(diagram.support.difference(forced))
    if len(qubits) < len(diagram.order):
        rest = [substituted(clause, {q: q for q in qubits}, forced) for clause in clauses]
        fixed = _stabilizers([((qubit,), value) for qubit, value in forced.items()], width)
        return fixed + _factors(rest, width)
    places = {qubit: position for position, qubit in enumerate(qubits)}
    form = Solutions(
        tuple(substituted(clause, places, {}) for clause in clauses), diagram.renamed(places)
    )
    return [Factor(tuple(qubits), form)]


def _diagram(formula: Formula) -> Diagram:
    if (diagram := diagram_of(formula)).root == FALSE:
        raise _Never
    return diagram


def _as_weight(clause: Formula) -> list[Factor] | None:
    """A weight class needs no diagram, which would grow with the square of its width."""
    match clause:
        case Comparison("==", Popcount(Unsigned(qubits)), Sum((), ones)) | Comparison(
            "==", Sum((), ones), Popcount(Unsigned(qubits))
        ) if len(set(qubits)) == len(qubits) and 0 < ones < len(qubits):
            return placed(weight(len(qubits), ones), sorted(qubits))
    return None


def _stabilizers(equations: Sequence[Equation], width: int) -> list[Factor]:
    paulis = []
    for qubits, odd in equations:
        letters = ["_"] * width
        for qubit in qubits:
            letters[qubit] = "Z"
        paulis.append("+-"[odd] + "".join(letters))
    if not paulis:
        return []
    if not (subspace := stabilized_by(paulis)).rank:
        raise _Never
    return list(subspace.factors)
