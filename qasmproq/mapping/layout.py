"""Choosing where a program's qubits stand, for the program and its checks together.

Qiskit proposes layouts and routes the program under each. The one that takes the fewest two-qubit
gates with its checks wins, and is then moved to the best qubits that are coupled in the same way.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx

from qasmproq.device import Device
from qasmproq.diagnostics import Code, ProqError, error
from qasmproq.mapping.check_placement import CheckPlacer, VisitCheck, occupied_by
from qasmproq.mapping.coupling import Graph
from qasmproq.mapping.operations import FlatProgram, Read, Routed, Visit
from qasmproq.mapping.qiskit_circuit import Handover
from qasmproq.mapping.sketches import Sketch, entangled_groups, meetings, pairs_in, sketches
from qasmproq.mapping.transpiling import Transpiler, in_basis
from qasmproq.observer import Observer
from qasmproq.passes.circuit import Measure
from qasmproq.settings import Settings

# How many two-qubit gates are routed in all, over the seeds of one sketch, at each level of -O.
_ROUTING_BUDGETS = (0, 900, 20_000)
_MOST_SEEDS = (1, 6, 32)


def laid_out(
    flat: FlatProgram, device: Device, graph: Graph, settings: Settings, observer: Observer
) -> list[Routed]:
    """The program on the device's qubits, in Qiskit's basis. Physical qubits stay in place."""
    if not flat.qubits:
        return []
    reads_come_last = not device.can_measure_mid_circuit
    if flat.is_physical:
        handover = Handover(flat, reads_come_last)
        return handover.taken_back(in_basis(handover.circuit, optimises=False), handover.qubits)
    transpiler = Transpiler(device, graph)
    if (needed := len(flat.qubits)) > len(transpiler.places):
        message = (
            f"the program needs {needed} qubits, "
            f"but {device.name} has {len(transpiler.places)} that work and are connected"
        )
        raise error(None, message, "choose a larger device, or make the program smaller")
    handover = Handover(flat, reads_come_last)
    circuit = in_basis(handover.circuit, optimises=True)
    best = _Search(handover, circuit, transpiler, settings, observer).best()
    readouts = Counter(occupied_by(best.program))
    readouts.update(each.qubits[0] for each in best.program if isinstance(each, Read))
    for check in best.checks:
        readouts.update(step.qubit for step in check.steps if isinstance(step, Measure))
    places = transpiler.best_places(best.pairs, readouts)
    # The qubits that are left out have nothing on them.
    return handover.taken_back(best.circuit, [places.get(n, -1) for n in transpiler.graph])


@dataclass(frozen=True)
class _Candidate:
    circuit: Any
    program: list[Routed]
    checks: list[VisitCheck]

    @property
    def pairs(self) -> list[tuple[int, ...]]:
        steps = [step for check in self.checks for step in check.steps]
        return [*pairs_in(self.program), *pairs_in(steps)]

    def cost(self) -> int:
        return len(self.pairs)


class _Search:
    def __init__(
        self,
        handover: Handover,
        circuit: Any,
        transpiler: Transpiler,
        settings: Settings,
        observer: Observer,
    ) -> None:
        self._handover, self._circuit, self._transpiler = handover, circuit, transpiler
        self._settings, self._observer = settings, observer
        # The winner is moved afterwards, so only its shape counts here.
        shape = transpiler.graph.copy()
        nx.set_edge_attributes(shape, 0.005, "error")
        nx.set_node_attributes(shape, 0.01, "misread")
        self._placer = CheckPlacer(shape, settings, Observer(), is_quick=True)
        self._candidates: list[_Candidate] = []
        self._faults: list[ProqError] = []

    def best(self) -> _Candidate:
        width = self._circuit.num_qubits
        program = self._handover.taken_back(self._circuit, range(width))
        starts = list(self._starts(sketches(program, width, self._settings), width))
        for layout, seed in starts:
            self._try(self._circuit, layout, seed)
        if not self._candidates:
            raise self._faults[0]
        # A check brings its qubits together and takes them back, but routing only brings them.
        if self._has_scattered_qubits(min(self._candidates, key=_Candidate.cost)):
            gathering = self._handover.with_meetings(self._circuit, meetings(program, width))
            for layout, seed in starts:
                self._try(gathering, layout, seed)
        return min(self._candidates, key=_Candidate.cost)

    def _try(self, circuit: Any, layout: Sequence[int] | None, seed: int) -> None:
        self._observer.progress(f"trying layout {len(self._candidates) + len(self._faults) + 1}")
        routed = self._transpiler.routed(circuit, layout, seed)
        program = self._handover.taken_back(routed, range(routed.num_qubits))
        visits = [operation for operation in program if isinstance(operation, Visit)]
        try:
            checks = self._placer.checks(visits, occupied_by(program))
        except ProqError as fault:
            if not fault.has_code(Code.NEEDS_AUX):
                raise
            self._faults.append(fault)
        else:
            self._candidates.append(_Candidate(routed, program, checks))

    def _has_scattered_qubits(self, candidate: _Candidate) -> bool:
        groups = (group for check in candidate.checks for group in entangled_groups(check.visit))
        return not all(nx.is_connected(self._transpiler.graph.subgraph(group)) for group in groups)

    def _starts(
        self, sketched: Sequence[Sketch], width: int
    ) -> Iterator[tuple[Sequence[int] | None, int]]:
        """Layouts, each with a seed for the routing. None leaves the choice to the routing."""
        level, seen = self._settings.optimization, set()
        for sketch in sketched:
            seeds = min(_MOST_SEEDS[level], _ROUTING_BUDGETS[level] // (len(sketch) + 1))
            perfect = self._transpiler.perfect_layout(sketch, width)
            for seed in range(1 if perfect else max(1, seeds)):
                if not perfect and sketch is sketched[-1]:
                    yield None, seed
                    continue
                layout = perfect or self._transpiler.near_layout(sketch, width, seed)
                if layout and (own := tuple(layout[:width])) not in seen:
                    seen.add(own)
                    yield own, seed
