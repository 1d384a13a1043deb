"""What is known at one point of a program: some values, and what each wire may depend on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_

from qasmproq.diagnostics import ProqError
from qasmproq.program.effects import owners
from qasmproq.program.evaluation import wires
from qasmproq.program.expression_parser import resolved
from qasmproq.program.indexing import require_few
from qasmproq.program.nodes import Call, Expr, Index, Node, Ref, children, root_of, symbols_in
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Pending, Unknown, Value, WholeRegister, Wire, Wires

# A set of causes, with one bit for each.
Taint = int
UNKNOWN_BIT = Pending(0)


@dataclass(frozen=True)
class Reach:
    """The wires of an operand, or if not `is_sure` all that it might be. `taint` decides which."""

    wires: Sequence[Wire]
    is_sure: bool
    taint: Taint

    def part(self, position: int, is_sure: bool) -> "Reach":
        return Reach([self.wires[position]] if is_sure else self.wires, is_sure, self.taint)


@dataclass(eq=False)
class Trace:
    """A variable that is not in `values` is unknown. A qubit not in `taints` has `initial`.

    `candidates` has what each alias and qubit parameter may stand for, where that is not known.
    """

    initial: Taint = 0
    values: dict[Symbol, Value] = field(default_factory=dict)
    taints: dict[Wire, Taint] = field(default_factory=dict)
    candidates: dict[Symbol, Sequence[Wire]] = field(default_factory=dict)

    def copy(self) -> "Trace":
        return replace(self, values=dict(self.values), taints=dict(self.taints))

    def absorb(self, other: "Trace", differing: Iterable[Wire]) -> None:
        for wire in differing:
            self.taints[wire] = self.taint_of([wire]) | other.taint_of([wire])
        pairs = ((s, _common(value, other.values.get(s))) for s, value in self.values.items())
        self.values = {symbol: value for symbol, value in pairs if value is not None}

    def taint_of(self, wires: Iterable[Wire]) -> Taint:
        taint = 0
        for wire in wires:
            found = self.taints.get(wire)
            taint |= self.initial * (wire.symbol.role == "qubit") if found is None else found
        return taint

    def read(self, node: Node) -> Taint:
        """What the value of an expression depends on."""
        if isinstance(node, Ref | Index) and isinstance(root := root_of(node), Ref):
            if root.type.kind == "qubit":
                return self.steering(node)
            reach = self.reach(node)
            return reach.taint | self.taint_of(reach.wires)
        if isinstance(node, Call):
            return self.taint_of(wires_of(node.result))
        return union(map(self.read, children(node)))

    def reach(self, operand: Expr, is_strict: bool = False) -> Reach:
        """Unless `is_strict`, an index that is out of range counts as unknown."""
        taint, root = self.steering(operand), root_of(operand)
        if isinstance(root, Ref) and root.type.kind not in ("bit", "qubit"):
            return Reach([Wire(root.symbol, 0)], operand is root, taint)
        try:
            parts, is_sure = [wires(operand, self.values).items], True
        except (Unknown, ProqError) as obstacle:
            if is_strict and isinstance(obstacle, ProqError):
                raise
            parts, is_sure = [self._possible(symbol) for symbol in symbols_in(root)], False
        require_few(sum(map(len, parts)))
        return Reach([wire for part in parts for wire in part], is_sure, taint)

    def steering(self, operand: Node) -> Taint:
        """What decides which wires an operand names."""
        if isinstance(operand, Ref):
            return self.taints.get(choice_of(operand.symbol), 0)
        if isinstance(operand, Index):
            return self.steering(operand.base) | union(map(self.read, operand.subscripts))
        return union(map(self.steering, children(operand)))

    def _possible(self, symbol: Symbol) -> Sequence[Wire]:
        if isinstance(held := self.values.get(symbol, symbol.value), Wires):
            return held.items
        if symbol in self.candidates:
            return self.candidates[symbol]
        return [wire for owner in owners([symbol]) for wire in wires_of(owner)]


def wires_of(symbol: Symbol) -> Sequence[Wire]:
    kind = resolved(symbol)
    size = kind.width if kind.kind in ("bit", "qubit") and kind.width >= 0 else 1
    require_few(size)
    return WholeRegister(symbol, size)


def choice_of(name: Symbol) -> Wire:
    """Holds the taint of what an alias or a qubit parameter stands for."""
    return Wire(name, -1)


def union(taints: Iterable[Taint]) -> Taint:
    return reduce(or_, taints, 0)


def _common(first: Value, second: Value | None) -> Value | None:
    if first is second or first == second:
        return first
    if isinstance(first, Bits) and isinstance(second, Bits) and first.width == second.width:
        pairs = zip(first.items, second.items, strict=True)
        return Bits(tuple(mine if mine == theirs else UNKNOWN_BIT for mine, theirs in pairs))
    return None
