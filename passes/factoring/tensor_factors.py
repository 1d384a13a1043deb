"""The factoring pass: a subspace as its finest tensor product, each factor in its best form."""

from collections.abc import Iterable

from ..subspace.dense import complement_basis, fits_densely, form_basis
from ..subspace.forms import (
    Complement,
    Dense,
    Dicke,
    Factor,
    Form,
    Image,
    Solutions,
    Sparse,
    Stabilizer,
    Subspace,
    Weight,
)
from ..subspace.placement import covered, restricted
from ..subspace.rows import Rows
from ..writing_out import calls_program_gate, is_above_half
from .amplitude_factors import amplitude_factors
from .amplitudes import amplitudes_of, explicit_form
from .stabilizer_factors import stabilizer_factors
from .stabilizer_recognition import as_stabilizer
from .weight_recognition import as_weight_form

# Up to this width, writing a complement out to look for structure takes milliseconds.
_SMALL_COMPLEMENT = 8


def factorise(subspace: Subspace) -> Subspace:
    """The same subspace with no free qubit in a factor, and its factors in order of first qubit.

    A factor is a `Stabilizer`, `Weight` or `Dicke` if it can be. Otherwise one given by amplitudes
    is a `Complement` if its rank is above half, `Sparse` if at most half of the basis states occur,
    and else `Dense`.
    """
    if subspace.rank == 0:
        return subspace
    return _product(
        subspace.width,
        (
            part
            for factor in subspace.factors
            for part in _placed(_factors_of(factor.form), factor.qubits)
        ),
    )


def _factors_of(form: Form) -> list[Factor]:
    if form.rank == 1 << form.width:
        return []
    match form:
        case Stabilizer():
            return stabilizer_factors(form)
        case Sparse() | Dense():
            return _explicit_factors(amplitudes_of(form))
        case Weight(width=2, ones=1):
            return _whole(Stabilizer(2, ("-ZZ",)))
        case Weight() | Dicke() | Solutions():
            return _whole(form)
        case Image():
            return _whole(Image(form.gate, factorise(form.inner)))
        case Complement():
            inner = factorise(form.inner)
            qubits = tuple(covered(inner.factors))
            narrow = _product(len(qubits), restricted(inner.factors, qubits).factors)
            return _placed(_complement_factors(narrow), qubits)


def _explicit_factors(rows: Rows) -> list[Factor]:
    if stabilizer := as_stabilizer(rows):
        return stabilizer_factors(stabilizer)
    return _in_best_forms(amplitude_factors(rows))


def _in_best_forms(pieces: Iterable[tuple[tuple[int, ...], Rows]]) -> list[Factor]:
    return [factor for qubits, piece in pieces for factor in _placed(best_form(piece), qubits)]


def best_form(piece: Rows) -> list[Factor]:
    """The form for amplitudes that do not split; none at all for a free qubit."""
    if stabilizer := as_stabilizer(piece):
        return stabilizer_factors(stabilizer)
    form = as_weight_form(piece) or explicit_form(piece)
    if is_above_half(form) and fits_densely(form.width, form.rank):
        outside = Dense(complement_basis(form_basis(form)))
        return _whole(Complement(factorise(Subspace.of(outside))))
    return _whole(form)


def _complement_factors(inner: Subspace) -> list[Factor]:
    """The factors of what is orthogonal to `inner`, which is factored and has no free qubit."""
    match inner.factors:
        case [Factor(qubits, Complement(original))]:
            return _placed(original.factors, qubits)
        case [Factor(qubits, Stabilizer(width, [pauli]))]:
            opposite = pauli._replace(negative=not pauli.negative)
            return [Factor(qubits, Stabilizer(width, (opposite,)))]
    form = Complement(inner)
    if form.width > _SMALL_COMPLEMENT or calls_program_gate(form):
        return _whole(form)
    pieces = amplitude_factors(amplitudes_of(Dense(form_basis(form))))
    if len(pieces) == 1 and is_above_half(form):
        return _whole(form)
    return _in_best_forms(pieces)


def _whole(form: Form) -> list[Factor]:
    return [Factor(tuple(range(form.width)), form)]


def _placed(factors: Iterable[Factor], qubits: tuple[int, ...]) -> list[Factor]:
    """Moves each factor's qubit i to `qubits[i]`."""
    return [Factor(tuple(qubits[i] for i in factor.qubits), factor.form) for factor in factors]


def _product(width: int, factors: Iterable[Factor]) -> Subspace:
    return Subspace(width, tuple(sorted(factors, key=lambda factor: min(factor.qubits))))
