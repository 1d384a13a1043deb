"""Any Boolean combination of comparisons, with the flag as the only work space.

Everything here is a toggle: gates that flip the flag where a formula holds, up to phases.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import pi

from ...circuit import Gate, Operation
from ...logic.divisions import division_of, sides_of
from ...logic.encoding import diagram_of
from ...logic.formulas import And, Comparison, Formula, Not, Or, Sum, constant
from ...logic.linear import Relation, relations_of
from .inequalities import sign_toggles
from .long_sums import RemainderParts, remainder_parts
from .tables import cube_toggle
from .turns import around, as_link, toggle, toggle_where_both

# Each level of nesting doubles the gates.
_MAX_OPERATIONS = 1 << 17


class _NoToggle(Exception):
    pass


def toggle_by_formula(formula: Formula, flag: int) -> list[Operation] | None:
    try:
        return _toggle(formula, flag)
    except _NoToggle:
        return None


def _toggle(formula: Formula, flag: int) -> list[Operation]:
    match formula:
        case Not(operand):
            return [*_toggle(operand, flag), Gate("x", (flag,))]
        case Or(operands):
            return _toggle(Not(And(tuple(map(Not, operands)))), flag)
        case And(operands) if operands:
            return _all([_toggle(operand, flag) for operand in operands], flag)
    diagram = diagram_of(formula)
    if not diagram.nodes:
        return toggle(diagram.root, flag)
    choices = [cube_toggle(diagram, flag)]
    match relations_of(formula):
        case [Relation(linear, operator, None)]:
            offsets = [0] if operator == ">=" else [0, -1]
            negation = [Gate("x", (flag,))] * (operator != "==")
            choices += ([*gates, *negation] for gates in sign_toggles(linear, offsets, flag))
    found = [gates for gates in choices if gates is not None]
    return min(found, key=len) if found else _by_quotients(formula, flag)


def _by_quotients(formula: Formula, flag: int) -> list[Operation]:
    """Each multiple that a dividend reaches exchanges one plain comparison for the next."""
    if not isinstance(formula, Comparison):
        raise _NoToggle
    for side, other, with_side in sides_of(formula):
        if formula.operator in ("==", "!=") and (parts := remainder_parts(side, other)):
            return [*_all_of(parts, flag), *[Gate("x", (flag,))] * (formula.operator == "!=")]
        if division := division_of(side):
            dividend, multiples = division
            cases = [_toggle(with_side(Sum(((1, dividend),), -each)), flag) for each in multiples]
            gates = list(cases[0])
            for multiple, (before, after) in zip(multiples[1:], pairwise(cases), strict=True):
                is_reached = _toggle(Comparison(">=", dividend, constant(multiple)), flag)
                gates += _all([[*before, *after], is_reached], flag)
            if len(gates) <= _MAX_OPERATIONS:
                return gates
    raise _NoToggle


def _all_of(parts: RemainderParts, flag: int) -> list[Operation]:
    carries = parts.added.table_toggle(~parts.passes, parts.read, flag, [])
    ending = around(parts.added.frame, _toggle(parts.ending, flag))
    bound = [] if parts.bound is None else [_toggle(parts.bound, flag)]
    return _all([carries, ending, *bound], flag)


def _all(toggles: Sequence[list[Operation]], flag: int) -> list[Operation]:
    if len(toggles) == 1:
        return toggles[0]
    first, second = (
        _all(half, flag) for half in (toggles[: len(toggles) // 2], toggles[len(toggles) // 2 :])
    )
    if len(first) + len(second) > _MAX_OPERATIONS // 4:
        raise _NoToggle
    # A toggle may leave a Z behind. Used and undone around a quarter turn, it leaves none.
    quarter, back = (Gate("ry", (flag,), (angle,)) for angle in (pi / 2, -pi / 2))
    half_turn = [quarter, *around(as_link(second, flag), [back])]
    return toggle_where_both(first, as_link(half_turn, flag), flag)
