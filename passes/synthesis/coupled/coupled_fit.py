"""One fitted circuit for a whole subspace, with its links on coupled pairs."""

from collections.abc import Sequence

from ...circuit import Matrix
from ...instructions import place
from ...subspace.dense import form_basis
from ...subspace.forms import Form, Stabilizer, Weight
from ...writing_out import fits_unitary
from ..dense.cuts import side_first
from ..dense.link_patterns import dimension
from ..proposals import Context, Rotation
from ..structured.w_gathering import as_plain_w
from .graphs import Coupling, by_distance, centre, renumbered
from .link_search import Goal, fit_any

# Any rank on five qubits, and a state on seven. Larger ones are quicker to fit side by side.
_MAX_WIDTH, _MAX_DIMENSION = 7, 512

# Up to here each qubit is tried as the first one read, since a short circuit may need it.
_ANY_ORDER_WIDTH = 3


def suits_fitting(form: Form) -> bool:
    """Whether a fit can win: stabilizers, W states and wider weights have cheaper circuits."""
    if isinstance(form, Stabilizer) or (isinstance(form, Weight) and form.width > 3):
        return False
    return form.width > 1 and as_plain_w(form) is None


def can_fit_whole(width: int, rank: int) -> bool:
    return width <= _MAX_WIDTH and dimension(width, rank) <= _MAX_DIMENSION


def coupled_fit(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    if not (can_fit_whole(form.width, form.rank) and fits_unitary(form) and suits_fitting(form)):
        return None
    return fit_whole(form_basis(form), coupling, context.gates_to_beat(), context.options.level)


def fit_whole(basis: Matrix, coupling: Coupling, to_beat: float, level: int) -> Rotation | None:
    rank, starts = basis.shape[1], [centre(coupling)]
    if rank > 1 and len(coupling) <= _ANY_ORDER_WIDTH:
        starts = by_distance(coupling, *starts)
    orders = {
        Goal.on(renumbered(coupling, order), side_first(basis, order), rank): order
        for order in (_order_around(by_distance(coupling, start), rank) for start in starts)
    }
    if (found := fit_any(list(orders), to_beat, level)) is None:
        return None
    goal, gates = found
    return Rotation(place(gates, orders[goal]), orders[goal])


def _order_around(outwards: Sequence[int], rank: int) -> tuple[int, ...]:
    """Reads the first qubit and the farthest ones, so that the index surrounds a flag qubit."""
    digits = (rank - 1).bit_length()
    if digits == len(outwards):
        return tuple(outwards)
    return (*outwards[1 + digits :], *outwards[: 1 + digits])
