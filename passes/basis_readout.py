"""The readout of a span of basis states: each qubit measured as it is, and a rule."""

import operator
from collections.abc import Sequence

from .echelon import Echelon
from .factoring.bit_masks import qubits_in
from .outcome_rule import Rule, all_of, by_diagram
from .subspace.forms import Form, Solutions, Stabilizer, Subspace, Weight


def basis_rule(subspace: Subspace) -> Rule | None:
    """Which values of its qubits lie in `subspace`, if its factors are those of a condition."""
    rules = []
    for factor in subspace.factors:
        if (rule := _rule(factor.form)) is None:
            return None
        rules.append(rule.moved(factor.qubits))
    return all_of(rules)


def passing_ones(subspace: Subspace) -> set[int]:
    """The qubits that are 1 in some basis state of a subspace that has a `basis_rule`."""
    return {factor.qubits[one] for factor in subspace.factors for one in _ones(factor.form)}


def _rule(form: Form) -> Rule | None:
    match form:
        case Solutions(_, diagram):
            return by_diagram(diagram.nodes, diagram.root)
        case Weight(width, ones):
            return Rule("weight", tuple(range(width)), ones)
        case Stabilizer(width, paulis) if not any(pauli.x for pauli in paulis):
            return all_of([_parity(qubits_in(each.z, width), each.negative) for each in paulis])
    return None


def _parity(qubits: Sequence[int], is_odd: bool) -> Rule:
    if len(qubits) == 1:
        return Rule("equal" if is_odd else "below", tuple(qubits), 1)
    # The nodes where the rest must be even, and odd.
    nodes, even, odd = list[tuple[int, int, int]](), 1, 0
    for qubit in qubits:
        nodes += (qubit, even, odd), (qubit, odd, even)
        even, odd = len(nodes), len(nodes) + 1
    return by_diagram(nodes, odd if is_odd else even)


def _ones(form: Form) -> set[int]:
    if isinstance(form, Solutions):
        return form.diagram.solution()
    if isinstance(form, Weight):
        return set(range(form.ones))
    assert isinstance(form, Stabilizer)
    # Each equation is a number whose lowest bit is its right side.
    rows = (sum(2 << q for q in qubits_in(p.z, form.width)) | p.negative for p in form.paulis)
    solution = 1
    for length, row in sorted(Echelon[int](rows, int, operator.xor).pivots.items()):
        solution |= (row & solution).bit_count() % 2 << length - 1
    return {qubit for qubit in range(form.width) if solution >> qubit + 1 & 1}
