"""Verifying each step from a draft to the gates on the device, in linear time at any width."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

from qasmproq.diagnostics import ProqError

from ..circuit import Circuit, Gate, Measure, qubits_of
from ..gates import relabel
from ..outcome_rule import Rule
from ..subspace.forms import Factor, Subspace
from ..subspace.placement import covered, restricted
from ..tolerances import TRANSLATION_ACCURACY, VERIFIED_ACCURACY
from ..verification.dense_simulation import MAX_SIMULATED_WIDTH, simulation_error
from ..verification.readouts import simulated_readout_error
from ..verification.tableaus import is_clifford, is_stabilizer, tableau_error
from .blocks import Block, distance, is_move, on_first_qubits
from .drafts import Operations
from .placement import Placement
from .proposals import Proposal
from .routes import Relay, Route, Routed, Swap, renamed, touched
from .routing import is_coupled

Wires = dict[int, list[Routed]]


def is_routing_of(proposal: Proposal) -> bool:
    """Whether the route does to each state what the draft does, and a check brings all home."""
    replay = _replayed(proposal.route, proposal.placement, deferred=False)
    if replay is None or _wires(replay[0]) != _wires(proposal.draft.operations):
        return False
    return proposal.draft.accept is not None or replay[1] <= proposal.placement.free


def is_schedule_of(scheduled: Route, route: Route, placement: Placement, deferred: bool) -> bool:
    """Whether marking moves and adding relays has left the meaning of `route` as it was."""
    before, after = _replayed(route, placement, False), _replayed(scheduled, placement, deferred)
    if before is None or after is None:
        return False
    return _wires(before[0]) == _wires(after[0]) and before[1] == after[1]


def is_lowering_of(blocks: Sequence[tuple[Block, Sequence[Gate | Measure]]], route: Route) -> bool:
    """The blocks must make up the route, and each equal the gates that it is paired with."""
    error = 0.0
    for block, gates in blocks:
        if block != gates and not isinstance(block[0], Relay) and not is_move(block):
            pair = qubits_of(block[0])
            error += distance(on_first_qubits(block, pair), on_first_qubits(gates, pair))
    rejoined = _wires(operation for block, _ in blocks for operation in block)
    return rejoined == _wires(route) and error <= TRANSLATION_ACCURACY


def may_be_check_of(
    operations: Operations, factors: Sequence[Factor], placement: Placement
) -> bool:
    """Tests the final gates as a whole, with bystanders and aux, where that is within reach."""
    circuit, predicate, _ = _renumbered(operations, factors, placement)
    error = 0.0
    if is_stabilizer(predicate) and is_clifford(operations):
        error = tableau_error(circuit, predicate)
    elif circuit.width + circuit.aux <= MAX_SIMULATED_WIDTH:
        # Toolchains dispute the matrix of a gate that modifies a U, so it is refused.
        with suppress(ProqError):
            error = simulation_error(circuit, predicate)
    return error <= VERIFIED_ACCURACY and is_coupled(operations, placement)


def may_be_readout_of(
    gates: Operations, accept: Rule, factors: Sequence[Factor], placement: Placement
) -> bool:
    circuit, predicate, index = _renumbered(gates, factors, placement)
    error = 0.0
    if circuit.width + circuit.aux <= MAX_SIMULATED_WIDTH:
        with suppress(ProqError):
            error = simulated_readout_error(circuit, accept.moved(index), predicate)
    return error <= VERIFIED_ACCURACY and is_coupled(gates, placement)


def _renumbered(
    operations: Operations, factors: Sequence[Factor], placement: Placement
) -> tuple[Circuit, Subspace, dict[int, int]]:
    """On the qubits that matter, with the free ones last, as aux. Also each one's new number."""
    used = {*touched(operations), *covered(factors)}
    kept, aux = sorted(used - placement.free), sorted(used & placement.free)
    index = {qubit: position for position, qubit in enumerate(kept + aux)}
    circuit = Circuit(len(kept), len(aux), relabel(operations, index))
    return circuit, restricted(factors, kept), index


def _replayed(
    route: Route, placement: Placement, deferred: bool
) -> tuple[list[Routed], set[int]] | None:
    """The gates and measurements by the states that they act on, and the states left displaced.

    None if a move or a relay counts on a 0 that is not there, or a deferred result is changed.
    """
    homes: dict[int, int] = {}
    zeros, results = set(placement.free), set[int]()
    copies: dict[int, int] = {}
    operations: list[Routed] = []
    for operation in route:
        places = qubits_of(operation)
        states = [homes.get(place, place) for place in places]
        if isinstance(operation, Swap):
            if operation.is_move and states[1] not in zeros:
                return None
            homes.update(zip(places, reversed(states), strict=True))
        elif isinstance(operation, Relay):
            crosses_result = not operation.is_clean and not results.isdisjoint(states)
            if states[-1] not in zeros or states[0] in results or crosses_result:
                return None
            copies[states[-1]] = copies.pop(states[0], states[0])
            zeros = zeros - {states[-1]} | {states[0]}
        elif not results.isdisjoint(states):
            return None
        elif isinstance(operation, Measure):
            operations.append(Measure(copies.pop(states[0], states[0])))
            results.update(states if deferred else ())
            zeros = (zeros | set(states)) - results
        elif copies:
            return None
        else:
            operations.append(renamed(operation, states))
            zeros.difference_update(states)
    return operations, {home for place, home in homes.items() if place != home}


def _wires(operations: Iterable[Routed]) -> Wires:
    """Two circuits with the same operations on each qubit are the same circuit."""
    wires: Wires = defaultdict(list)
    for operation in operations:
        for qubit in qubits_of(operation):
            wires[qubit].append(operation)
    return wires
