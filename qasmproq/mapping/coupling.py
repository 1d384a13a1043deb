"""A device's couplers as a graph, and the rules that a program on physical qubits must keep."""

from itertools import combinations
from typing import TYPE_CHECKING

import networkx as nx

from qasmproq.device import Device
from qasmproq.diagnostics import Diagnostics
from qasmproq.mapping.operations import Apply, Fence, FlatProgram, Wait

if TYPE_CHECKING:
    Graph = nx.Graph[int]
else:
    Graph = nx.Graph

_PLACE_THEM = "or declare virtual qubits, which are placed for you"


def coupling_graph(device: Device) -> Graph:
    graph = Graph()
    for qubit, calibration in sorted(device.qubits.items()):
        graph.add_node(qubit, misread=calibration.misreads[0])
    for pair, coupler in sorted(device.couplers.items()):
        graph.add_edge(*pair, error=coupler.error)
    return graph


def check_physical_qubits(flat: FlatProgram, device: Device, log: Diagnostics) -> None:
    """Reports the first use of each qubit or pair that the device lacks."""
    faults: dict[str, None] = {}
    for operation in flat.operations:
        causes = [
            f"${qubit} does not work on {device.name}"
            if qubit in device.dead_qubits
            else f"{device.name} has no qubit ${qubit}"
            for qubit in operation.qubits
            if qubit not in device.qubits
            and not (qubit in device.dead_qubits and isinstance(operation, Fence | Wait))
        ]
        if isinstance(operation, Apply) and not causes:
            joined = (piece.moved(operation.qubits).qubits for piece in operation.pieces)
            causes = [
                f"{device.name} has no working coupler between ${min(pair)} and ${max(pair)}"
                for qubits in joined
                for pair in combinations(qubits, 2)
                if pair not in device.couplers and pair[::-1] not in device.couplers
            ]
        for cause in causes:
            if cause not in faults:
                faults[cause] = None
                log.error(operation.span, cause, f"choose other qubits, {_PLACE_THEM}")
