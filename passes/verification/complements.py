"""Verifying a wide `not` on every basis state at once.

As in `frames.py`, running U shows which basis states the subspace goes to. Here they make a
decision diagram, and the test must be the check of that condition.
"""

import math
from collections.abc import Iterable, Sequence

from ..circuit import Call, Operation
from ..logic.diagrams import FALSE, TRUE, Diagrams, DiagramTooLarge
from ..logic.encoding import truth_of
from ..logic.formulas import Comparison, Popcount, Unsigned, constant
from ..outcome_rule import Rule
from ..subspace.forms import Complement, Form, Image, Solutions, Stabilizer, Subspace, Weight
from .frames import NoFrame, frame_of, shares_of
from .symbolic_simulation import symbolic_error


def has_complement(subspace: Subspace) -> bool:
    return any(
        isinstance(form, Complement) or (isinstance(form, Image) and has_complement(form.inner))
        for form in (factor.form for factor in subspace.factors)
    )


def complement_error(rotation: Sequence[Operation], test: Sequence[Operation], form: Form) -> float:
    """The distance of U† T U from the projector. Raises `ProqError` if that is out of reach."""
    images = _Images(form.width)
    try:
        image = images.diagrams.extracted(images.of_whole(rotation, Subspace.of(form)))
    except (NoFrame, DiagramTooLarge):
        return math.inf
    return 2 * images.leak + symbolic_error(test, Solutions((), image))


def complement_rule_error(rotation: Sequence[Operation], rule: Rule, subspace: Subspace) -> float:
    """The same for a readout, whose `rule` reads qubits. None of its outcomes is left out."""
    images = _Images(subspace.width)
    try:
        is_right = images.of_whole(rotation, subspace) == images.of_rule(rule)
    except (NoFrame, DiagramTooLarge):
        return math.inf
    return 2 * images.leak if is_right else math.inf


class _Images:
    """In each method, the form's qubit i is the diagram's `places[i]`."""

    def __init__(self, width: int) -> None:
        self.diagrams = Diagrams(range(width - 1, -1, -1))
        self.leak = 0.0

    def of_rule(self, rule: Rule) -> int:
        diagrams, number = self.diagrams, Unsigned(rule.bits[::-1])
        match rule.kind:
            case "all":
                return diagrams.all_of(map(self.of_rule, rule.parts))
            case "not":
                return diagrams.all_of(map(diagrams.negation, map(self.of_rule, rule.parts)))
            case "diagram":
                return self._of_nodes(rule.nodes or (), rule.value, rule.bits)
        left = Popcount(number) if rule.kind == "weight" else number
        comparison = Comparison("<" if rule.kind == "below" else "==", left, constant(rule.value))
        return truth_of(comparison, diagrams)

    def of_whole(self, rotation: Sequence[Operation], subspace: Subspace) -> int:
        return self._of_product(rotation, subspace, range(subspace.width))

    def _of_product(
        self, rotation: Sequence[Operation], subspace: Subspace, places: Sequence[int]
    ) -> int:
        return self.diagrams.all_of(
            self._of_form(share, factor.form, [places[qubit] for qubit in factor.qubits])
            for factor, share in zip(subspace.factors, shares_of(rotation, subspace), strict=True)
        )

    def _of_form(self, rotation: Sequence[Operation], form: Form, places: list[int]) -> int:
        diagrams = self.diagrams
        match form:
            case Image(gate, inner):
                if list(rotation[:1]) != [Call(gate, tuple(range(form.width)), inverted=True)]:
                    raise NoFrame
                return self._of_product(rotation[1:], inner, places)
            case Complement(inner):
                return diagrams.negation(self._of_product(rotation, inner, places))
            case Weight(_, ones) if not rotation:
                count = Popcount(Unsigned(tuple(places)))
                return truth_of(Comparison("==", count, constant(ones)), diagrams)
            case Solutions(_, diagram) if not rotation:
                return self._of_nodes(diagram.nodes, diagram.root, places)
        frame = frame_of(rotation, form)
        self.leak += frame.error
        if isinstance(form, Stabilizer):
            zeros = (
                place for bit, place in enumerate(places[::-1]) if not frame.contains(1 << bit)
            )
            return diagrams.all_of(diagrams.negation(diagrams.variable(zero)) for zero in zeros)
        if len(frame.landmarks) != form.rank:
            raise NoFrame
        return self._listed(frame.landmarks, places)

    def _of_nodes(
        self, nodes: Iterable[tuple[int, int, int]], root: int, places: Sequence[int]
    ) -> int:
        functions = [FALSE, TRUE]
        for qubit, low, high in nodes:
            variable = self.diagrams.variable(places[qubit])
            functions.append(self.diagrams.choice(variable, functions[low], functions[high]))
        return functions[root]

    def _listed(self, states: Iterable[int], places: list[int]) -> int:
        """From the leaves up, states that agree on the qubits above are joined."""
        rests = dict.fromkeys(states, TRUE)
        for bit, place in sorted(enumerate(places[::-1]), key=lambda pair: -pair[1]):
            variable, mask = self.diagrams.variable(place), 1 << bit
            rests = {
                low: self.diagrams.choice(
                    variable, *(rests.get(s, FALSE) for s in (low, low | mask))
                )
                for low in {state & ~mask for state in rests}
            }
        return rests.get(0, FALSE)
