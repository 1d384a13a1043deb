"""Preparing a state that surely passes a check, for the control program."""

from dataclasses import replace
from itertools import count

from ..circuit import Gate, Measure
from ..logic.diagrams import Diagram
from ..outcome_rule import Rule
from ..subspace.forms import Factor
from ..subspace.placement import covered
from .drafts import Operations
from .lowering import gates_for
from .proposals import Proposal
from .readouts import diagonalise_factors
from .routes import touched
from .routing import swaps_home
from .task import Task


def disentangler(factors: list[Factor], task: Task, check: Proposal | None) -> Operations:
    """Gates that take some state of the factors to |0...0>, and leave bystanders in place.

    They are the U of `check` where its test only reads zeros, and else those of a readout.
    """
    placement = task.placement
    if check and _only_reads_zeros(check, covered(factors)):
        route = check.forward
    else:
        diagonal = diagonalise_factors(factors, replace(task.deferring(False), explain=None))
        ones = _ones_for(diagonal.accept, True)
        assert ones is not None, "the subspace has a state"
        route = (*diagonal.route, *(Gate("x", (qubit,)) for qubit in sorted(ones)))
    bystanders = touched(route) - placement.free - set(placement.qubits)
    route += swaps_home(route, bystanders, placement)
    return gates_for(route, placement, deferred=False, is_quick=False)


def _only_reads_zeros(check: Proposal, homes: list[int]) -> bool:
    is_reading = all(isinstance(operation, Measure) for operation in check.draft.test)
    return is_reading and touched(check.draft.operations) <= set(homes)


def _ones_for(rule: Rule, verdict: bool) -> set[int] | None:
    """The bits that are 1 in some outcome on which `rule` gives `verdict`, if there is one."""
    if rule.kind == "diagram" and verdict:
        example = Diagram((), rule.nodes or (), rule.value).solution()
        return {rule.bits[index] for index in example}
    if rule.kind not in ("all", "not"):
        ones = rule.value if rule.kind == "weight" else 0
        numbers = (0, (1 << ones) - 1, rule.value, 1, (1 << len(rule.bits)) - 1)
        outcomes = (_spelt(number, rule.bits) for number in numbers)
        return next((each for each in outcomes if _gives(rule, each) == verdict), None)
    wanted = (rule.kind == "all") == verdict
    found = [_ones_for(part, wanted) for part in rule.parts]
    if not verdict:
        return next((ones for ones in found if ones is not None), None)
    # Parts share their bits only in a list of basis states, which is short.
    if rule.kind == "not" and len(rule.parts) > 1:
        outcomes = (_spelt(number, rule.parts[0].bits) for number in range(len(rule.parts) + 1))
        return next((each for each in outcomes if _gives(rule, each)), None)
    return None if None in found else set[int]().union(*filter(None, found))


def _spelt(number: int, bits: tuple[int, ...]) -> set[int]:
    return {bit for bit, shift in zip(bits[::-1], count()) if number >> shift & 1}


def _gives(rule: Rule, ones: set[int]) -> bool:
    return rule.accepts({bit: bit in ones for bit in rule.positions()})
