"""Weight classes and Dicke states, and those of their intersections that are again such."""

from collections.abc import Sequence

from .forms import Complement, Dicke, Factor, Form, Sparse, Subspace, Weight
from .paulis import generators_of
from .placement import assembled, placed
from .rows import nothing
from .vectors import Vector, ket, line, one_apart


def weight(width: int, ones: int) -> Subspace:
    if not 0 <= ones <= width:
        return nothing(width)
    if ones in (0, width):
        return line(dicke(width, ones))
    return Subspace.of(Weight(width, ones))


def dicke(width: int, ones: int) -> Vector:
    if ones in (0, width):
        return ket(("1" if ones else "0") * width)
    if ones in (1, width - 1):
        return one_apart(width, 0 if ones == 1 else (1 << width) - 1)
    return Vector(Subspace.of(Dicke(width, ones)))


def weight_intersection(factors: Sequence[Factor], width: int) -> Subspace | None:
    """The intersection, if one factor fixes the weight of all qubits and that settles it."""
    whole = [f for f in factors if isinstance(f.form, Weight | Dicke) and f.form.width == width]
    if not whole:
        return None
    narrowest = min(whole, key=lambda factor: factor.form.rank)
    form = narrowest.form
    assert isinstance(form, Weight | Dicke)
    others = []
    for factor in factors:
        verdict = _admits(factor.form, form)
        if verdict is False:
            return nothing(width)
        if verdict is None:
            others.append(factor)
    if not others:
        return Subspace.of(form)
    if isinstance(form, Weight) and len(others) == 1 and others[0].form.width > 1:
        # A factor with a weight of its own leaves the other ones to the other qubits.
        ones = _sole_weight(others[0].form)
        if ones is not None:
            return _completed(form, others, ones)
    return _with_fixed_bits(form, others)


def _admits(other: Form, form: Weight | Dicke) -> bool | None:
    """True if `other` holds all of `form`, False if none of it, and None if that is not plain."""
    if other.width != form.width:
        return None
    if isinstance(other, Complement) and len(other.inner.factors) == 1:
        inner = other.inner.factors[0].form
        inside = _admits(inner, form) if isinstance(inner, Weight | Dicke) else None
        return None if inside is None else not inside
    if (ones := _sole_weight(other)) is not None and ones != form.ones:
        return False
    return True if other == form or isinstance(other, Weight) else None


def _sole_weight(form: Form) -> int | None:
    if isinstance(form, Sparse):
        weights = {state.bit_count() for state in form.states}
        return weights.pop() if len(weights) == 1 else None
    return form.ones if isinstance(form, Weight | Dicke) else None


def _with_fixed_bits(form: Weight | Dicke, factors: list[Factor]) -> Subspace | None:
    bits: dict[int, bool] = {}
    for factor in factors:
        if (paulis := generators_of([factor], form.width)) is None:
            return None
        for pauli in paulis:
            if pauli[1:].strip("_") != "Z":
                return None
            one = pauli[0] == "-"
            if bits.setdefault(pauli.index("Z") - 1, one) != one:
                return nothing(form.width)
    # No qubit of a Dicke state has a fixed value.
    if isinstance(form, Dicke):
        return nothing(form.width)
    fixed = [f for q, one in bits.items() for f in placed(weight(1, int(one)), [q])]
    return _completed(form, fixed, sum(bits.values()))


def _completed(form: Weight, factors: list[Factor], ones: int) -> Subspace:
    """`factors`, which hold `ones` ones, beside a weight class of the remaining qubits."""
    rest = sorted(set(range(form.width)).difference(*(factor.qubits for factor in factors)))
    if not 0 <= form.ones - ones <= len(rest):
        return nothing(form.width)
    return assembled(form.width, factors + placed(weight(len(rest), form.ones - ones), rest))
