"""Qiskit's transpiler, set up for one device."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.circuit import IfElseOp, Measure
from qiskit.circuit.library import CZGate
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import (
    CouplingMap,
    InstructionProperties,
    Target,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import SabreLayout, VF2Layout

from qasmproq.device import Device
from qasmproq.mapping.coupling import Graph
from qasmproq.mapping.qiskit_circuit import BASIS, MEETING
from qasmproq.mapping.sketches import Pair, Sketch

# The steps of a search for coupled qubits: before the first fit, and then for a better one.
_FOR_ANY_FIT, _FOR_THE_BEST_FIT = (5_000_000, 0), (1_000_000, 300_000)
# Qiskit's default grows with the number of cores, which would change the output.
_SABRE_TRIALS = 20
# A few one-qubit gates stand around each measurement.
_PULSES_FOR_A_READOUT = 5


def in_basis(circuit: Any, optimises: bool) -> Any:
    """The same circuit in `BASIS`, where any pair may be joined. Swaps may be left out."""
    target = _target(circuit.num_qubits, None)
    if not optimises:
        return generate_preset_pass_manager(0, target=target).run(circuit)
    return generate_preset_pass_manager(2, target=target, seed_transpiler=0).run(circuit)


class Transpiler:
    """Its qubit n is the device's `places[n]`. It uses the largest set that is connected."""

    def __init__(self, device: Device, graph: Graph) -> None:
        self._device = device
        self.places = sorted(sorted(nx.connected_components(graph), key=len)[-1])
        numbers = {place: number for number, place in enumerate(self.places)}
        self.graph = Graph()
        self.graph.add_nodes_from(numbers.values())
        for first, second, figures in graph.subgraph(self.places).edges(data=True):
            self.graph.add_edge(numbers[first], numbers[second], **figures)
        self._couplings = CouplingMap()
        for qubit in range(len(self.places)):
            self._couplings.add_physical_qubit(qubit)
        for first, second in sorted(self.graph.edges):
            self._couplings.add_edge(first, second)
            self._couplings.add_edge(second, first)
        self._target = _target(len(self.places), self._couplings)

    def routed(self, circuit: Any, layout: Sequence[int] | None, seed: int) -> Any:
        """With no `layout`, it looks for the one that needs the fewest swaps."""
        manager = generate_preset_pass_manager(
            3,
            target=self._target,
            initial_layout=layout and list(layout),
            layout_method=None if layout else "sabre",
            seed_transpiler=seed,
        )
        return manager.run(circuit)

    def perfect_layout(self, sketch: Sketch, width: int) -> list[int] | None:
        """One under which every pair is coupled, if there is one."""
        search = VF2Layout(self._couplings, seed=-1, call_limit=_FOR_ANY_FIT)
        return self._layout_by(search, _circuit(dict.fromkeys(sketch), width))

    def near_layout(self, sketch: Sketch, width: int, seed: int) -> list[int] | None:
        search = SabreLayout(
            self._couplings,
            seed=seed,
            swap_trials=_SABRE_TRIALS,
            layout_trials=_SABRE_TRIALS,
            skip_routing=True,
        )
        return self._layout_by(search, _circuit(sketch, width))

    def best_places(self, pairs: Sequence[Pair], readouts: Counter[int]) -> dict[int, int]:
        """For the qubits of a routed circuit, the device's best that are coupled alike."""
        used = sorted({qubit for pair in pairs for qubit in pair} | readouts.keys())
        number = {qubit: position for position, qubit in enumerate(used)}
        circuit = _circuit([(number[a], number[b]) for a, b in pairs], len(used))
        for qubit in readouts.elements():
            circuit.measure(number[qubit], 0)
        search = VF2Layout(target=self._calibrated, seed=-1, call_limit=_FOR_THE_BEST_FIT)
        best = self._layout_by(search, circuit) or used
        return {qubit: self.places[place] for qubit, place in zip(used, best, strict=True)}

    def _layout_by(self, search: Any, circuit: Any) -> list[int] | None:
        if circuit.num_qubits > len(self.places):
            return None
        search.run(circuit_to_dag(circuit))
        layout = search.property_set["layout"]
        return layout and [layout[qubit] for qubit in circuit.qubits]

    @cached_property
    def _calibrated(self) -> Any:
        """A readout also stands for the decay of a qubit that waits as long."""
        target, readouts, couplers = Target(num_qubits=len(self.places)), {}, {}
        for number, place in enumerate(self.places):
            qubit = self._device.qubits[place]
            decay = qubit.readout_duration * (1 / qubit.t1 + 1 / qubit.t2) / 4
            misread = (3 * qubit.misreads[0] + qubit.misreads[1]) / 4
            error = misread + decay + _PULSES_FOR_A_READOUT * qubit.pulse.error
            readouts[number,] = InstructionProperties(error=min(error, 0.5))
        for first, second, error in self.graph.edges(data="error"):
            pulses = (self._device.qubits[self.places[q]].pulse.error for q in (first, second))
            both = InstructionProperties(error=min(error + sum(pulses), 0.5))
            couplers[first, second] = couplers[second, first] = both
        target.add_instruction(Measure(), readouts)
        target.add_instruction(CZGate(), couplers)
        return target


def _target(width: int, couplings: Any) -> Any:
    target = Target.from_configuration([*BASIS, "measure"], width, couplings)
    if couplings:
        target.add_instruction(MEETING, dict.fromkeys(couplings.get_edges()))
    target.add_instruction(IfElseOp, name="if_else")
    return target


def _circuit(pairs: Iterable[Pair], width: int) -> Any:
    listed = list(pairs)
    circuit = QuantumCircuit(max([width, *(max(pair) + 1 for pair in listed)]), 1)
    for pair in listed:
        circuit.cz(*pair)
    return circuit
