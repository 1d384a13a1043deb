"""Checking `not A` at any width: rotate A onto basis states, and flag those."""

from dataclasses import replace

from qasmproq.diagnostics import Code, ProqError, error

from ...circuit import Call, Measure
from ...instructions import Condition, Flag, Instruction, place
from ...logic.counts import counted
from ...logic.diagrams import DiagramTooLarge
from ...logic.encoding import diagram_of
from ...logic.formulas import And, Comparison, Formula, Not, Popcount, Sum, Unsigned, constant
from ...plan import Stage
from ...subspace.forms import Complement, Form, Image, Solutions, Subspace, Weight
from ...subspace.rows import form_of, form_rows
from ..conditions.clause_flags import clause_flags
from ..index_bound import index_below, negation
from ..proposals import Context

# Each cube is a multi-controlled gate, and their number multiplies from factor to factor.
_MAX_CUBES = 256

# A weight class is lined up state by state, at some hundred gates each.
_MAX_LISTED_STATES = 256

# Up to here one multiplexor is as cheap as any check of a condition.
_NARROW = 4


def complement_flag(form: Form, context: Context) -> Stage | None:
    """One rotation of the flag for each cube of those basis states."""
    if not isinstance(form, Complement) or context.spare is None:
        return None
    frame = _Frame(context, lists_weights=True)
    inside = frame.add(form.inner, tuple(range(form.width)))
    if inside is None or (cubes := _cubes(inside)) is None:
        return None
    test = (Flag.on(cubes, context.spare), Measure(context.spare))
    return Stage(tuple(frame.rotation), test, tuple(frame.strategies))


def complement_clause(form: Form, context: Context) -> Stage | None:
    """To avoid those basis states is a condition. A weight class is one without any rotation."""
    if not isinstance(form, Complement) or context.spare is None or form.width <= _NARROW:
        return None
    frame = _Frame(context, lists_weights=False)
    if (inside := frame.add(form.inner, tuple(range(form.width)))) is None:
        return None
    if not frame.has_large_weight:
        # Only a weight that cannot be listed is worth the aux qubits of a counter.
        context = replace(context, options=replace(context.options, counter_aux=0), spare_count=1)
    try:
        check = clause_flags(Solutions((Not(inside),), diagram_of(Not(inside))), context)
    except (ProqError, DiagramTooLarge) as failure:
        # A lone weight lacks only the aux qubits that the failure names.
        if frame.has_large_weight and isinstance(failure, ProqError) and counted(inside):
            raise
        if frame.has_large_weight:
            raise _weight_too_wide(form.width) from None
        return None
    return check and Stage(tuple(frame.rotation), check.test, tuple(frame.strategies))


def _weight_too_wide(width: int) -> ProqError:
    return error(
        None,
        f"ruling out one weight on {width} qubits takes a check of impractical size",
        "assert the weight that the qubits should have, or use --method slices, "
        "which needs no gates for it",
        Code.TOO_WIDE,
    )


def _cubes(formula: Formula) -> Condition | None:
    """None if they are too many, as for a weight."""
    match formula:
        case Comparison("<", Unsigned(qubits), Sum((), rank)):
            return index_below(qubits[::-1], rank)
        case Not(operand) if inside := _cubes(operand):
            return negation(inside)
        case And(operands):
            condition: Condition = ((1, ()),)
            for own in map(_cubes, operands):
                if own is None or len(own) * len(condition) > _MAX_CUBES:
                    return None
                condition = tuple((v * w, a + b) for v, a in condition for w, b in own)
            return condition
    return None


def _conjunction(formulas: list[Formula]) -> Formula:
    """All the qubits that must be 0 make one number, which is checked by one chain."""
    zeros: list[int] = []
    others: list[Formula] = []
    for formula in formulas:
        match formula:
            case Comparison("<", Unsigned(qubits), Sum((), rank)):
                digits = (rank - 1).bit_length()
                zeros += qubits[digits:]
                if rank.bit_count() > 1:
                    others.append(Comparison("<", Unsigned(qubits[:digits]), constant(rank)))
            case _:
                others.append(formula)
    if zeros:
        others.insert(0, Comparison("<", Unsigned(tuple(sorted(zeros)[::-1])), constant(1)))
    return others[0] if len(others) == 1 else And(tuple(others))


class _Frame:
    """Collects a rotation under which a subspace is spanned by basis states."""

    def __init__(self, context: Context, lists_weights: bool) -> None:
        self.context = context
        self.lists_weights = lists_weights
        self.has_large_weight = False
        self.rotation: list[Instruction] = []
        self.strategies: dict[str, None] = {}

    def add(self, subspace: Subspace, places: tuple[int, ...]) -> Formula | None:
        """Extends the rotation, and returns the basis states that `subspace` goes to."""
        formulas = []
        for factor in subspace.factors:
            own = self._add_form(factor.form, tuple(places[qubit] for qubit in factor.qubits))
            if own is None:
                return None
            formulas.append(own)
        return _conjunction(formulas)

    def _add_form(self, form: Form, places: tuple[int, ...]) -> Formula | None:
        if isinstance(form, Image):
            self.rotation.append(Call(form.gate, places, inverted=True))
            return self.add(form.inner, places)
        if isinstance(form, Complement):
            inside = self.add(form.inner, places)
            return None if inside is None else Not(inside)
        if isinstance(form, Weight):
            self.has_large_weight |= form.rank > _MAX_LISTED_STATES
            if self.has_large_weight or not self.lists_weights:
                return Comparison("==", Popcount(Unsigned(places)), constant(form.ones))
            form = form_of(form_rows(form))
        if (rotation := self.context.rotate(form)) is None:
            return None
        self.rotation += place(rotation.instructions, places)
        self.strategies |= dict.fromkeys(rotation.strategies)
        index = Unsigned(tuple(places[qubit] for qubit in reversed(rotation.order)))
        return Comparison("<", index, constant(form.rank))
