"""From a route to standard gates."""

from ..verification.verdict import nothing_verified
from .blocks import blocks_of, lowered
from .drafts import Operations
from .placement import Placement
from .proposals import scheduled
from .relaying import postponed
from .routes import Route
from .verification import is_lowering_of, is_schedule_of


def gates_for(route: Route, placement: Placement, deferred: bool, is_quick: bool) -> Operations:
    """Verified unless `is_quick`. With `deferred` the measurements are last."""
    final = scheduled(route, placement, deferred)
    is_right = is_quick or is_schedule_of(final, route, placement, deferred)
    if deferred:
        final = postponed(final)
    blocks = [(block, lowered(block)) for block in blocks_of(final)]
    if not is_right or not (is_quick or is_lowering_of(blocks, final)):
        raise nothing_verified()
    return tuple(operation for _, operations in blocks for operation in operations)
