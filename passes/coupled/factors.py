"""The ways to write a projection as tensor factors on physical qubits."""

from collections.abc import Callable
from contextlib import suppress

from qasmproq.diagnostics import ProqError

from ..factoring.tensor_factors import factorise
from ..subspace.dense import form_basis
from ..subspace.forms import Dense, Factor, Form, Stabilizer, Subspace
from ..subspace.placement import placed
from ..tolerances import VERIFIED_ACCURACY
from ..verification.factorisation import factorisation_error
from ..writing_out import calls_program_gate
from .proposals import Proposal, better

# The matrix of a program's gate is worked out up to this width, and the result is used if each of
# its factors is a stabilizer, or has few enough amplitudes to be fitted in a moment.
_MAX_WRITTEN_WIDTH = 8
_MAX_FITTED_AMPLITUDES = 32


def factors_of(subspace: Subspace, homes: tuple[int, ...]) -> list[Factor]:
    """The finest factors, or those given if factoring went wrong."""
    factored = factorise(subspace)
    is_right = factorisation_error(subspace, factored) <= VERIFIED_ACCURACY
    return placed(factored if is_right else subspace, homes)


def either_way(factors: list[Factor], build: Callable[[list[Factor]], Proposal]) -> Proposal:
    """As they are, or with the program's gates multiplied out, which may leave far less to do."""
    proposal = build(factors)
    if (plain := [part for factor in factors for part in _written_out(factor)]) != factors:
        with suppress(ProqError):
            return better(proposal, build(plain))
    return proposal


def _written_out(factor: Factor) -> list[Factor]:
    if not calls_program_gate(factor.form) or factor.form.width > _MAX_WRITTEN_WIDTH:
        return [factor]
    try:
        parts = factors_of(Subspace.of(Dense(form_basis(factor.form))), factor.qubits)
    except ProqError:
        return [factor]
    return parts if all(_is_simple(part.form) for part in parts) else [factor]


def _is_simple(form: Form) -> bool:
    return isinstance(form, Stabilizer) or form.rank << form.width <= _MAX_FITTED_AMPLITUDES
