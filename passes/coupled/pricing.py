"""The figure by which routes are ranked: roughly, the rate of false alarms."""

from collections import defaultdict
from typing import NamedTuple

from ..circuit import Measure, qubits_of
from .blocks import blocks_of, estimated_gates
from .placement import Placement
from .relaying import relay_gates
from .routes import Relay, Route

# What each asserted qubit loses in the time of a two-qubit gate, and a measurement in such times.
_IDLE_ERROR = 1e-4
_MEASUREMENT_TIME = 30


class Price(NamedTuple):
    error: float
    two_qubit_gates: int


def price_of(route: Route, placement: Placement) -> Price:
    error, count = 0.0, 0
    clocks: defaultdict[int, int] = defaultdict(int)
    for block in blocks_of(route):
        first, pairs = block[0], []
        if isinstance(first, Measure):
            error += placement.misread(first.qubit)
            clocks[first.qubit] += _MEASUREMENT_TIME
        elif isinstance(first, Relay):
            pairs = [gate.qubits for gate in relay_gates(first)]
        elif len(qubits_of(first)) == 2:
            pairs = [first.qubits] * estimated_gates(block)
        for a, b in pairs:
            error += placement.gate_costs[a][b]
            clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
        count += len(pairs)
    waiting = _IDLE_ERROR * max(clocks.values(), default=0) * len(placement.qubits)
    return Price(error + waiting, count)
