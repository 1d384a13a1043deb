"""Whether a failure of an exact run goes with the results measured before it."""

from collections.abc import Iterator, Sequence

import numpy as np

from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Pending
from qasmproq.results.conditions import BitTable
from qasmproq.results.formats.figures import ROUNDING, percent
from qasmproq.simulation.exact.arrival import Arrival
from qasmproq.simulation.interpreter.dense_state import DenseState

_MOST_ROWS = 1 << 16
# What a failure rate may be of the overall one, and still be called none.
_NEVER = 1e-9


def failing_condition(arrivals: Sequence[Arrival]) -> str | None:
    table = _table(arrivals)
    failed, reached = table.totals(table.reached)
    if not failed:
        return None
    rates = {key: table.failed[key] / weight for key, weight in table.reached.items()}
    failing = {
        key for key, rate in rates.items() if rate > max(ROUNDING, _NEVER * failed / reached)
    }
    is_exclusive = len(failing) < len(rates)
    if not is_exclusive:
        failing = {key for key, rate in rates.items() if rate > failed / reached + ROUNDING}
    if not (condition := table.condition(failing, is_exclusive)):
        return None
    then, otherwise = (
        percent(np.divide(*table.totals(keys))) for keys in (failing, rates.keys() - failing)
    )
    otherwise = "none" if is_exclusive else otherwise
    return f"{condition}: in {then} of those runs, and {otherwise} of the others"


def _table(arrivals: Sequence[Arrival]) -> BitTable:
    scope, values = arrivals[0].interpreter.scope, arrivals[0].branch.values
    widths = {
        symbol: bits.width
        for symbol, bits in values.items()
        if isinstance(bits, Bits)
        and symbol.declaration
        and scope.lookup(symbol.name) in (symbol, None)
        and all(symbol in arrival.branch.values for arrival in arrivals)
    }
    table = BitTable([(symbol.name, width) for symbol, width in widths.items()])
    unread = (a.branch.recorded().intersection(a.branch.state.axes) for a in arrivals)
    if sum(1 << len(qubits) for qubits in unread) <= _MOST_ROWS:
        for arrival in arrivals:
            for row in _rows(arrival, list(widths)):
                table.add(*row)
    return table


def _rows(arrival: Arrival, symbols: Sequence[Symbol]) -> Iterator[tuple[int, float, float]]:
    """A key and its weights for each value of the results that nothing has read yet."""
    branch, state = arrival.branch, arrival.branch.state
    registers = (branch.values[symbol] for symbol in symbols)
    bits = [bit for value in registers if isinstance(value, Bits) for bit in value.items]
    known, places = 0, dict[int, int]()
    for place, bit in enumerate(bits):
        if isinstance(bit, Pending) and bit.source in state.axes:
            places[bit.source] = places.get(bit.source, 0) | 1 << place
        else:
            known |= (state.bit(bit.source) if isinstance(bit, Pending) else bit) << place
    keys = [known]
    for mask in places.values():
        keys = [key | chosen for key in keys for chosen in (0, mask)]

    def weights(state: DenseState | None) -> list[float]:
        return list(state.probabilities(list(places))) if state else [0.0] * len(keys)

    for key, share, passing in zip(keys, weights(state), weights(arrival.passed), strict=True):
        if share > ROUNDING:
            failed = share - (1 - arrival.failure) * passing
            yield key, branch.probability * share, branch.probability * max(failed, 0.0)
