"""Which forms the passes are willing to treat as plain matrices."""

from .subspace.forms import Complement, Form, Image, Solutions, Stabilizer

# A generic unitary on 9 qubits already takes over 100,000 two-qubit gates.
MAX_UNITARY_WIDTH = 9

# The paper's construction pays for up to four generic unitaries, so it stops earlier.
MAX_PLAIN_WIDTH = 8

# Keeps a check to about a million two-qubit gates: rank 8 on 14 qubits, or any on 9.
MAX_AMPLITUDES = 1 << 17

# On more qubits a rotation seldom beats the flags of a condition, and fitting one takes long.
_MAX_ROTATED_CONDITION = 3


def calls_program_gate(form: Form) -> bool:
    if isinstance(form, Complement):
        return any(calls_program_gate(factor.form) for factor in form.inner.factors)
    return isinstance(form, Image)


def fits_unitary(form: Form) -> bool:
    return form.width <= MAX_UNITARY_WIDTH and not calls_program_gate(form)


def fits_columns(form: Form) -> bool:
    """Whether the dense strategies take `form`. Clifford circuits serve a stabilizer better."""
    if isinstance(form, Stabilizer | Complement | Image):
        return not isinstance(form, Stabilizer) and fits_unitary(form)
    return form.rank << form.width <= MAX_AMPLITUDES or fits_unitary(form)


def suits_plain_construction(form: Form) -> bool:
    """Whether level 0 uses generic unitaries for `form`. Otherwise it does as level 1 does."""
    width = form.width + is_above_half(form)
    return width <= MAX_PLAIN_WIDTH and fits_unitary(form) and not isinstance(form, Stabilizer)


def is_best_flagged(form: Form) -> bool:
    return isinstance(form, Solutions) and form.width > _MAX_ROTATED_CONDITION


def is_above_half(form: Form) -> bool:
    return 2 * form.rank > 1 << form.width
