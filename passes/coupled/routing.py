"""Routing a circuit from where its qubits are, with Qiskit's Sabre."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache

from ..circuit import Gate, Measure, qubits_of
from .paths import links
from .placement import Placement
from .routes import Layout, Route, Routed, Swap, renamed, touched

Pair = tuple[int, ...]

_HEURISTICS = ("decay", "lookahead", "decay", "basic")


def is_coupled(operations: Iterable[Routed], placement: Placement) -> bool:
    pairs = (each.qubits for each in operations if isinstance(each, Gate | Swap))
    return all(pair[1] in placement.gate_costs[pair[0]] for pair in pairs if len(pair) == 2)


def routed(
    operations: Sequence[Gate | Measure], before: Route, placement: Placement, trial: int
) -> Route:
    """`operations` name states by their homes, and follow `before`. Each `trial` differs."""
    start = Layout(before)
    moved = [renamed(each, [start.place(q) for q in qubits_of(each)]) for each in operations]
    if is_coupled(moved, placement):
        return tuple(moved)
    pairs = [qubits for each in moved if len(qubits := qubits_of(each)) == 2]
    skeleton: list[Routed] = []
    for group in _interacting_groups(pairs, placement):
        edges = _region_edges(group, placement, is_roomy=trial % 3 == 2)
        skeleton += _sabre(tuple(pair for pair in pairs if pair[0] in group), edges, trial)
    return tuple(_filled_in(skeleton, moved))


def swaps_home(route: Route, homes: Collection[int], placement: Placement) -> Route:
    """Swaps that undo what `route` does to the places of `homes`."""
    import rustworkx as rx

    layout = Layout(route)
    if layout.displaced().isdisjoint(homes):
        return ()
    swaps = [each for each in route if isinstance(each, Swap)]
    used = rx.PyGraph(multigraph=False)
    indices = {qubit: used.add_node(qubit) for qubit in sorted(touched(swaps))}
    used.add_edges_from_no_data(
        [
            (i, indices[q])
            for p, i in indices.items()
            for q in placement.gate_costs[p]
            if q in indices
        ]
    )
    found: list[Routed] = []
    for component in sorted(map(sorted, rx.connected_components(used))):
        part = used.subgraph(component)
        index = {part[node]: node for node in part.node_indices()}
        wanted = {index[layout.place(home)]: index[home] for home in index if home in homes}
        found += (Swap((part[a], part[b])) for a, b in rx.graph_token_swapper(part, wanted, 4, 0))
    return tuple(found if len(found) <= len(swaps) else swaps[::-1])


def _interacting_groups(pairs: Sequence[Pair], placement: Placement) -> list[set[int]]:
    """The qubits in two-qubit gates, by the connected part of the device that they are in."""
    groups, left = [], {qubit for pair in pairs for qubit in pair}
    while left:
        reachable = placement.reachable([min(left)])
        group = {qubit for pair in pairs if not reachable.isdisjoint(pair) for qubit in pair}
        groups.append(group)
        left -= group
    return groups


def _region_edges(qubits: set[int], placement: Placement, is_roomy: bool) -> tuple[Pair, ...]:
    """The part of the device that joins `qubits`, and with more room its neighbours too."""
    region = qubits.union(*links(qubits, placement))
    if is_roomy:
        region = region.union(*(placement.gate_costs[qubit] for qubit in region))
    return tuple((a, b) for a in sorted(region) for b in placement.gate_costs[a] if b in region)


def _sabre(pairs: tuple[Pair, ...], edges: tuple[Pair, ...], trial: int) -> list[Routed]:
    """Swaps, and a CZ wherever one of the two-qubit gates goes."""
    qubits = sorted({qubit for edge in edges for qubit in edge})
    index = {qubit: position for position, qubit in enumerate(qubits)}
    numbered = (tuple((index[a], index[b]) for a, b in each) for each in (pairs, edges))
    router = _router(*numbered)
    return [
        Swap((qubits[a], qubits[b])) if is_swap else Gate("cz", (qubits[a], qubits[b]))
        for is_swap, a, b in router.run(trial)
    ]


class _Router:
    def __init__(self, pairs: tuple[Pair, ...], edges: tuple[Pair, ...]) -> None:
        from qiskit import QuantumCircuit
        from qiskit.converters import circuit_to_dag
        from qiskit.transpiler import CouplingMap, Target

        coupling = CouplingMap(edges)
        circuit = QuantumCircuit(coupling.size())
        for pair in pairs:
            circuit.cz(*pair)
        self._dag = circuit_to_dag(circuit)
        self._target = Target.from_configuration(["u", "cz"], coupling_map=coupling)

    def run(self, trial: int) -> list[tuple[bool, int, int]]:
        from qiskit.transpiler.passes import SabreSwap

        heuristic = _HEURISTICS[trial % len(_HEURISTICS)]
        dag = SabreSwap(self._target, heuristic, seed=trial, trials=1).run(self._dag)
        index = {qubit: position for position, qubit in enumerate(dag.qubits)}
        return [
            (node.name == "swap", index[node.qargs[0]], index[node.qargs[1]])
            for node in dag.topological_op_nodes()
        ]


_router = lru_cache(maxsize=8)(_Router)


def _filled_in(skeleton: list[Routed], operations: list[Gate | Measure]) -> Iterator[Routed]:
    """Measurements come as early as they can and gates as late, to leave the most qubits at 0."""
    layout = Layout()
    waiting: defaultdict[int, deque[Gate | Measure]] = defaultdict(deque)
    for operation in operations:
        for qubit in qubits_of(operation):
            waiting[qubit].append(operation)

    def alone(home: int, is_due: bool) -> Iterator[Routed]:
        queue, run = waiting[home], []
        while queue and len(qubits_of(queue[0])) == 1:
            run.append(queue.popleft())
        while run and not is_due and isinstance(run[-1], Gate):
            queue.appendleft(run.pop())
        return (renamed(operation, [layout.place(home)]) for operation in run)

    for home in list(waiting):
        yield from alone(home, is_due=False)
    for step in skeleton:
        if isinstance(step, Swap):
            layout.follow(step)
            yield step
            continue
        homes = [layout.home(qubit) for qubit in qubits_of(step)]
        for home in homes:
            yield from alone(home, is_due=True)
            gate = waiting[home].popleft()
        yield renamed(gate, [layout.place(home) for home in qubits_of(gate)])
        for home in homes:
            yield from alone(home, is_due=False)
    for home in list(waiting):
        yield from alone(home, is_due=True)
