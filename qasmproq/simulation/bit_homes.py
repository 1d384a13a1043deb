"""The bits of variables, while a program is lowered: known, or pending in a bit of the circuit."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Pending, Value, Values, Wire
from qasmproq.simulation.circuit_builder import CircuitBuilder
from qasmproq.simulation.dynamic_circuit import FALSE, TRUE, Formula, Read, Store, is_set


@dataclass(eq=False)
class Path:
    """The shots for which `guard` holds. A pending bit of a variable is in its home."""

    guard: Formula
    values: dict[Symbol, Value]


@dataclass
class BitHomes:
    """While `is_in_loop`, a home that nothing has written yet may hold a 1 from the last round."""

    _builder: CircuitBuilder
    is_in_loop: bool = False

    def measure(self, read: list[int], changes: Values, path: Path) -> None:
        bits = {~source: home for home, source in self._moves(changes, path) if source < 0}
        for position, qubit in enumerate(read):
            bit = bits[position] if position in bits else self._builder.new_bit()
            self._builder.add(path.guard, [Read(qubit, bit)])

    def assign(self, changes: Values, path: Path) -> None:
        moves = self._moves(changes, path)
        # A bit that is both moved and overwritten must be copied first.
        homes = {home for home, _ in moves}
        sources = [self._builder.stored(is_set(s)) if s in homes else s for _, s in moves]
        stores = (Store(home, is_set(s)) for (home, _), s in zip(moves, sources, strict=True))
        self._builder.add(path.guard, stores)

    def _moves(self, changes: Values, path: Path) -> list[tuple[int, int]]:
        """Makes the changes. Returns each home that needs a new value, and where that is."""
        moves = []
        for symbol, value in changes.items():
            if isinstance(value, Bits):
                items, old = list(value.items), path.values.get(symbol)
                before = old.items if isinstance(old, Bits) and old.width == len(items) else None
                for index, item in enumerate(items):
                    if isinstance(item, Pending) and (before is None or item is not before[index]):
                        items[index] = Pending(home := self._builder.home(Wire(symbol, index)))
                        moves += [(home, item.source)] if home != item.source else []
                value = Bits(tuple(items))
            path.values[symbol] = value
        return moves

    def send(self, path: Path, symbols: Iterable[Symbol], peers: Sequence[Values] = ()) -> None:
        """Stores the known bits of these variables, but for those that all `peers` agree on."""
        stores = []
        for symbol in symbols:
            if isinstance(value := path.values.get(symbol), Bits):
                others = [bits.items for p in peers if isinstance(bits := p[symbol], Bits)]
                items = list(value.items)
                for index, item in enumerate(items):
                    wire = Wire(symbol, index)
                    if isinstance(item, int) and not (
                        others and all(o[index] == item for o in others)
                    ):
                        if item or self.is_in_loop or self._builder.has_home(wire):
                            stores.append(Store(self._builder.home(wire), TRUE if item else FALSE))
                        items[index] = Pending(self._builder.home(wire))
                path.values[symbol] = Bits(tuple(items))
        self._builder.add(path.guard, stores)


def without_bits(values: Values) -> Hashable:
    return frozenset((s, v.width if isinstance(v, Bits) else v) for s, v in values.items())
