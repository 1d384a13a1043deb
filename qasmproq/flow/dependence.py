"""What each qubit and variable may depend on, along all the ways that a program can run.

Blame and the noise allowance both follow this. Each has its own causes, one bit of a `Taint` for
each. Values are followed where they are known; where a condition is not, both arms are.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from qasmproq.diagnostics import ProqError
from qasmproq.flow.walker import Round, Simple, Walker
from qasmproq.program.bodies import Body
from qasmproq.program.effects import effects_of_body, owners, steering, with_callees, written_by
from qasmproq.program.evaluation import holds, iterations, updates, wires
from qasmproq.program.expansion import broadcast
from qasmproq.program.indexing import require_few
from qasmproq.program.nodes import (
    Assign,
    Call,
    Declare,
    Expr,
    For,
    GateCall,
    Index,
    Measure,
    Node,
    Opaque,
    Ref,
    Reset,
    children,
    root_of,
    symbols_in,
)
from qasmproq.program.program import Program
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Pending, Unknown, Value, WholeRegister, Wire, Wires

Taint = int
UNKNOWN_BIT = Pending(0)


@dataclass(eq=False)
class Trace:
    """A variable that is not in `values` is unknown."""

    values: dict[Symbol, Value] = field(default_factory=dict)
    taints: dict[Wire, Taint] = field(default_factory=dict)

    def copy(self) -> "Trace":
        return Trace(dict(self.values), dict(self.taints))


@dataclass(frozen=True)
class Reach:
    """The wires of an operand, or if not `is_sure` all that it might be. `taint` decides which."""

    wires: Sequence[Wire]
    is_sure: bool
    taint: Taint


@dataclass
class Region:
    """`control` can change which of its statements run, and so all that they have `written`.

    `decided` is the walker's `clock` at the last of the decisions behind it.
    """

    control: Taint = 0
    decided: int = 0
    written: set[Wire] = field(default_factory=set)

    def steer(self, control: Taint, clock: int) -> None:
        if control:
            self.control, self.decided = self.control | control, max(self.decided, clock)


class DependenceWalker(Walker[Trace]):
    """A wire that nothing has written has the taint `initial`, if it is a qubit."""

    initial: Taint = 0
    clock = 0
    # A recursion whose depth is not known would be followed to the limit.
    deepest_call = 50

    def __init__(self, program: Program) -> None:
        super().__init__(program, inputs={})
        self.regions = [Region()]
        # What each qubit parameter may stand for, where that is not known.
        self._candidates: dict[Symbol, Sequence[Wire]] = {}

    @abstractmethod
    def gate(self, call: GateCall, qubits: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        """One application of a gate, whose arguments and operands depend on `taint`."""

    @abstractmethod
    def measure(self, qubit: Reach, bit: Reach | None, trace: Trace) -> None:
        """Of one qubit. The value of the bit has been forgotten."""

    @abstractmethod
    def reset(self, qubit: Wire, taint: Taint, trace: Trace) -> None: ...

    @abstractmethod
    def unknown_rounds(
        self, loop: For, count: int | None, one_round: Round[Trace], paths: list[Trace]
    ) -> None:
        """Follow a `for` loop whose values are not known, though their `count` may be."""

    @property
    def control(self) -> Taint:
        """What can decide whether the running statement runs at all."""
        return _union(region.control for region in self.regions)

    def act(self, op: Simple, paths: list[Trace]) -> list[Trace]:
        for trace in paths:
            match op:
                case GateCall():
                    self._gate_call(op, trace)
                case Measure():
                    self._measurement(op, trace)
                case Reset(operand):
                    reach = self.reach(operand, trace)
                    for wire in reach.wires if reach.is_sure else ():
                        self.reset(wire, reach.taint, trace)
                    if not reach.is_sure:
                        self.mix(reach.wires, reach.taint, trace)
                case Declare() | Assign():
                    self._store(op, trace)
                case Opaque(fault):
                    raise fault
        return paths

    def decide(self, condition: Expr, paths: list[Trace]) -> tuple[list[Trace], list[Trace]]:
        sides: tuple[list[Trace], list[Trace]] = [], []
        for trace in paths:
            self.regions[-1].steer(self.read(condition, trace), self.clock)
            try:
                sides[not holds(condition, trace.values)].append(trace)
            except (Unknown, ProqError):
                sides[0].append(trace)
                sides[1].append(trace.copy())
        return sides

    def courses(
        self, loop: For, paths: list[Trace]
    ) -> Iterable[tuple[Sequence[Value], list[Trace]]]:
        for trace in paths:
            self.regions[-1].steer(self.read(loop.collection, trace), self.clock)
            try:
                values = iterations(loop, trace.values)
            except (Unknown, ProqError):
                kind = loop.collection.type
                count = kind.size if kind.kind in ("bit", "array") and kind.width >= 0 else None
            else:
                if self.follows_each_round(loop, count := len(values)):
                    yield values, [trace]
                    continue
            self.unknown_rounds(loop, count, lambda paths: self._any_round(loop, paths), [trace])

    def follows_each_round(self, loop: For, count: int) -> bool:
        return True

    def join(self, paths: list[Trace]) -> list[Trace]:
        for other in paths[1:]:
            first = paths[0]
            for wire in self.regions[-1].written:
                first.taints[wire] = self.taint_of([wire], first) | self.taint_of([wire], other)
            pairs = ((s, _common(value, other.values.get(s))) for s, value in first.values.items())
            first.values = {symbol: value for symbol, value in pairs if value is not None}
        return paths[:1]

    def region(self, run: Round[Trace], paths: list[Trace]) -> list[Trace]:
        waiting = self.jump_counts()
        self.regions.append(region := Region())
        paths = self._reconverged(self.join(run(paths)))
        self.regions.pop()
        self.regions[-1].written |= region.written
        # If some paths jumped away, the decisions here also decide who runs what follows.
        if self.jump_counts() != waiting:
            self.regions[-1].steer(region.control, region.decided)
        return paths

    def round(self, body: Body, paths: list[Trace]) -> list[Trace]:
        return self._reconverged(super().round(body, paths))

    def forget_writes(self, body: Body, paths: list[Trace]) -> None:
        """In the rounds of a loop that are not followed, its variables may take any value."""
        for symbol in with_callees(effects_of_body(body)).writes:
            for trace in paths:
                trace.values.pop(symbol, None)

    def read(self, node: Node, trace: Trace) -> Taint:
        """What the value of an expression depends on."""
        root = root_of(node) if isinstance(node, Expr) else node
        if isinstance(root, Ref) and isinstance(node, Expr):
            if root.type.kind == "qubit":
                return self._steering(node, trace)
            reach = self.reach(node, trace, lenient=True)
            return reach.taint | self.taint_of(reach.wires, trace)
        if isinstance(node, Call):
            return self.taint_of(self.whole(node.result), trace)
        return _union([self.read(part, trace) for part in children(node)])

    def reach(self, operand: Expr, trace: Trace, lenient: bool = False) -> Reach:
        """With `lenient`, an index that is out of range counts as unknown."""
        taint, root = self._steering(operand, trace), root_of(operand)
        if isinstance(root, Ref) and root.type.kind not in ("bit", "qubit"):
            return Reach([Wire(root.symbol, 0)], operand is root, taint)
        try:
            found = wires(operand, trace.values).items
        except Unknown:
            pass
        except ProqError:
            if not lenient:
                raise
        else:
            require_few(len(found))
            return Reach(found, True, taint)
        parts = [root.symbol] if isinstance(root, Ref) else symbols_in(root)
        possible = [self._possible(part, trace) for part in parts]
        require_few(sum(map(len, possible)))
        return Reach([wire for wires in possible for wire in wires], False, taint)

    def taint_of(self, wires: Iterable[Wire], trace: Trace) -> Taint:
        taint, taints = 0, trace.taints
        for wire in wires:
            found = taints.get(wire)
            if found is None:
                found = self.initial if wire.symbol.role == "qubit" else 0
            taint |= found
        return taint

    def write(self, wires: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        for wire in wires:
            trace.taints[wire] = taint
        self.regions[-1].written.update(wires)

    def mix(self, wires: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        """Each of these wires may now depend on the others, and on `taint`."""
        self.write(wires, taint | self.taint_of(wires, trace), trace)

    def _gate_call(self, call: GateCall, trace: Trace) -> None:
        taint = _union([self.read(part, trace) for part in children(call)])
        try:
            for row in broadcast(call, trace.values):
                self.gate(call, row, taint, trace)
        except Unknown:
            reaches = [self.reach(operand, trace) for operand in call.operands]
            qubits = [wire for reach in reaches for wire in reach.wires]
            # One stand-in takes the place of every qubit that the gate may act on.
            stand_ins = [Wire(Symbol("<operand>", "variable"), 0) for _ in call.operands]
            self.write(stand_ins, self.taint_of(qubits, trace), trace)
            sizes = [operand.type.width for operand in call.operands]
            for _ in range(len(qubits) if min(sizes) < 0 else max(sizes)):
                self.gate(call, stand_ins, taint, trace)
            self.mix(qubits, self.taint_of(stand_ins, trace), trace)
            for wire in stand_ins:
                del trace.taints[wire]
            self.regions[-1].written.difference_update(stand_ins)

    def _measurement(self, op: Measure, trace: Trace) -> None:
        qubits = self.reach(op.operand, trace)
        bits = None
        if op.target:
            bits = self.reach(op.target, trace, lenient=True)
            self.forget(op.target, bits, trace)
        is_paired = bits is None or (bits.is_sure and len(bits.wires) == len(qubits.wires))
        count = len(qubits.wires) if qubits.is_sure or op.operand.type.size else 1
        for position in range(count):
            qubit = _part(qubits, position, qubits.is_sure)
            self.measure(qubit, bits and _part(bits, position, qubits.is_sure and is_paired), trace)

    def forget(self, target: Expr, reach: Reach, trace: Trace) -> None:
        """These wires have been given a value that is not known."""
        for symbol in written_by(target):
            trace.values.pop(symbol, None)

    def _store(self, op: Declare | Assign, trace: Trace) -> None:
        taint = self.read(op.value, trace) if op.value else 0
        if isinstance(op, Assign):
            if op.target is None:
                return
            target, reach = op.target, self.reach(op.target, trace, lenient=True)
        else:
            symbol, target = op.symbol, Ref(op.symbol)
            is_name = symbol.role in ("alias", "qubit")
            if is_name and op.value:
                taint = self._steering(op.value, trace)
                self._candidates[symbol] = self.reach(op.value, trace, lenient=True).wires
            reach = Reach([_choice(symbol)] if is_name else self.whole(symbol), True, 0)
        try:
            trace.values |= updates(op, trace.values)
        except (Unknown, ProqError):
            if isinstance(op, Declare):
                trace.values.pop(op.symbol, None)
            else:
                self.forget(target, reach, trace)
        (self.write if reach.is_sure else self.mix)(reach.wires, taint | reach.taint, trace)

    def _any_round(self, loop: For, paths: list[Trace]) -> list[Trace]:
        for trace in paths:
            trace.values.pop(loop.variable, None)
        return self.round(loop.body, paths)

    def _reconverged(self, paths: list[Trace]) -> list[Trace]:
        region = self.regions[-1]
        for trace in paths if region.control else ():
            for wire in region.written:
                trace.taints[wire] = self.taint_of([wire], trace) | region.control
        return paths

    def _steering(self, operand: Expr, trace: Trace) -> Taint:
        root = root_of(operand)
        taint = trace.taints.get(_choice(root.symbol), 0) if isinstance(root, Ref) else 0
        if isinstance(operand, Ref):
            return taint
        if not isinstance(operand, Index):
            return _union(
                [self._steering(p, trace) for p in children(operand) if isinstance(p, Expr)]
            )
        return taint | _union([self.read(p, trace) for p in steering(operand) if p is not root])

    def _possible(self, symbol: Symbol, trace: Trace) -> Sequence[Wire]:
        held = trace.values.get(symbol, symbol.value)
        if isinstance(held, Wires):
            return held.items
        if symbol in self._candidates:
            return self._candidates[symbol]
        return [wire for owner in owners([symbol]) for wire in self.whole(owner)]

    def whole(self, symbol: Symbol) -> Sequence[Wire]:
        is_register = (
            symbol.type and symbol.type.kind in ("bit", "qubit") and symbol.type.width >= 0
        )
        size = symbol.type.width if symbol.type and is_register else 1
        require_few(size)
        return WholeRegister(symbol, size)


def _common(first: Value, second: Value | None) -> Value | None:
    if first is second or first == second:
        return first
    if isinstance(first, Bits) and isinstance(second, Bits) and first.width == second.width:
        pairs = zip(first.items, second.items, strict=True)
        return Bits(tuple(mine if mine == theirs else UNKNOWN_BIT for mine, theirs in pairs))
    return None


def _choice(symbol: Symbol) -> Wire:
    """Holds the taint of what an alias or a qubit parameter stands for."""
    return Wire(symbol, -1)


def _part(reach: Reach, position: int, is_sure: bool) -> Reach:
    return Reach([reach.wires[position]] if is_sure else reach.wires, is_sure, reach.taint)


def _union(taints: Iterable[Taint]) -> Taint:
    result = 0
    for taint in taints:
        result |= taint
    return result
