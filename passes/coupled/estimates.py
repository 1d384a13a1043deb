"""A stand-in for the fit of a generic subspace, for comparing layouts without making that fit.

The fit takes about as many gates on any connected qubits, so only gathering them tells.
"""

from functools import lru_cache
from itertools import combinations, cycle, islice

import networkx as nx

from ..circuit import Gate, Measure
from ..outcome_rule import all_zero
from ..subspace.forms import Dense, Factor, Form
from ..synthesis.dense.cuts import numerical_rank, side_first
from ..synthesis.dense.link_patterns import generic_link_count
from .arrangements import gathered
from .drafts import Draft
from .proposals import Proposal, propose
from .task import Task

# Narrower fits take no time, and wider subspaces are not fitted.
_WIDTHS = range(6, 11)


def stand_in(factor: Factor, task: Task, is_readout: bool) -> Proposal | None:
    """It has the check's size and pairs, but not its meaning. None unless `is_quick`."""
    form = factor.form
    if not task.is_quick or not _is_generic(form):
        return None
    together = gathered(factor.qubits, task.placement)
    pairs = cycle(nx.dfs_edges(together.graph.as_networkx()))
    count = generic_link_count(form.width, form.rank, form.rank)
    read = range(form.width - form.rank.bit_length() + 1)
    draft = Draft(
        tuple(Gate("cz", pair) for pair in islice(pairs, count)),
        tuple(map(Measure, read)),
        ("stand-in",),
        accept=all_zero(read) if is_readout else None,
    ).moved(together.homes)
    proposal = propose(draft, task.placement, task.options.deferred, swaps=together.swaps)
    return proposal if proposal.fits else None


@lru_cache(maxsize=64)
def _is_generic(form: Form) -> bool:
    """Whether it is entangled as far as can be across each even cut."""
    if not isinstance(form, Dense) or form.width not in _WIDTHS or 2 * form.rank > 1 << form.width:
        return False
    sides = combinations(range(form.width), form.width // 2)
    return all(numerical_rank(side_first(form.basis, side)) == 1 << len(side) for side in sides)
