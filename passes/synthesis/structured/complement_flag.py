"""Checking `not A` at any width: rotate A onto basis states, and flag those."""

from qasmproq.diagnostics import Code, error

from ...circuit import Call, Measure
from ...instructions import Condition, Flag, Instruction, place
from ...plan import Stage
from ...subspace.forms import Complement, Form, Image, Subspace, Weight
from ...subspace.rows import form_of, form_rows
from ..index_bound import index_below, negation
from ..proposals import Context

# Each cube is a multi-controlled gate, and their number multiplies from factor to factor.
_MAX_CUBES = 256

# A weight class is lined up state by state, at some hundred gates each.
_MAX_LISTED_STATES = 256


def complement_flag(form: Form, context: Context) -> Stage | None:
    if not isinstance(form, Complement) or context.spare is None:
        return None
    frame = _Frame(context)
    inside = frame.add(form.inner, tuple(range(form.width)))
    if inside is None:
        return None
    test = (Flag.on(inside, context.spare), Measure(context.spare))
    return Stage(tuple(frame.rotation), test, tuple(frame.strategies))


def _listed(form: Weight) -> Form:
    if form.rank > _MAX_LISTED_STATES:
        raise error(
            None,
            f"ruling out one weight on {form.width} qubits takes a check of impractical size",
            "assert the weight that the qubits should have, or assert on fewer qubits at a time",
            Code.TOO_WIDE,
        )
    return form_of(form_rows(form))


class _Frame:
    """Collects a rotation under which a subspace is spanned by basis states."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.rotation: list[Instruction] = []
        self.strategies: dict[str, None] = {}

    def add(self, subspace: Subspace, places: tuple[int, ...]) -> Condition | None:
        """Extends the rotation, and returns the basis states that `subspace` goes to."""
        condition: Condition = ((1, ()),)
        for factor in subspace.factors:
            own = self._add_form(factor.form, tuple(places[qubit] for qubit in factor.qubits))
            if own is None or len(own) * len(condition) > _MAX_CUBES:
                return None
            condition = tuple((v * w, a + b) for v, a in condition for w, b in own)
        return condition

    def _add_form(self, form: Form, places: tuple[int, ...]) -> Condition | None:
        if isinstance(form, Image):
            self.rotation.append(Call(form.gate, places, inverted=True))
            return self.add(form.inner, places)
        if isinstance(form, Complement):
            inside = self.add(form.inner, places)
            return None if inside is None else negation(inside)
        rotation = self.context.rotate(_listed(form) if isinstance(form, Weight) else form)
        if rotation is None:
            return None
        self.rotation += place(rotation.instructions, places)
        self.strategies |= dict.fromkeys(rotation.strategies)
        return index_below(tuple(places[qubit] for qubit in rotation.order), form.rank)
