"""What each qubit and variable may depend on, along all the ways that a program can run.

Blame and the noise allowance both follow this. Each has its own causes in a `Taint`.
Values are followed where they are known; where a condition is not, both arms are.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from qasmproq.diagnostics import ProqError
from qasmproq.flow.trace import Reach, Taint, Trace, choice_of, union, wires_of
from qasmproq.flow.walker import Round, Simple, Walker
from qasmproq.program.bodies import Body
from qasmproq.program.effects import effects_of_body, with_callees, written_by
from qasmproq.program.evaluation import holds, iterations, updates
from qasmproq.program.expansion import broadcast
from qasmproq.program.nodes import (
    Assign,
    Declare,
    Expr,
    For,
    GateCall,
    Measure,
    Opaque,
    Ref,
    Reset,
)
from qasmproq.program.program import Program
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Unknown, Value, Wire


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
    clock = 0
    # A recursion whose depth is not known would be followed to the limit.
    deepest_call = 50

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.regions = [Region()]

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
        return union(region.control for region in self.regions)

    def act(self, op: Simple, paths: list[Trace]) -> list[Trace]:
        for trace in paths:
            match op:
                case GateCall():
                    self._gate_call(op, trace)
                case Measure():
                    self._measurement(op, trace)
                case Reset(operand):
                    reach = trace.reach(operand, is_strict=True)
                    for wire in reach.wires if reach.is_sure else ():
                        self.reset(wire, reach.taint, trace)
                    if not reach.is_sure:
                        self.overwrite(reach, 0, trace)
                case Declare() | Assign():
                    self._store(op, trace)
                case Opaque(fault):
                    raise fault
        return paths

    def decide(self, condition: Expr, paths: list[Trace]) -> tuple[list[Trace], list[Trace]]:
        sides: tuple[list[Trace], list[Trace]] = [], []
        for trace in paths:
            self.steer(trace.read(condition))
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
            self.steer(trace.read(loop.collection))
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

    def steer(self, control: Taint) -> None:
        """A decision that depends on `control` is being made."""
        self.regions[-1].steer(control, self.clock)

    def follows_each_round(self, loop: For, count: int) -> bool:
        return True

    def join(self, paths: list[Trace]) -> list[Trace]:
        for other in paths[1:]:
            paths[0].absorb(other, self.regions[-1].written)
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

    def write(self, wires: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        for wire in wires:
            trace.taints[wire] = taint
        self.regions[-1].written.update(wires)

    def mix(self, wires: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        """Each of these wires may now depend on the others, and on `taint`."""
        self.write(wires, taint | trace.taint_of(wires), trace)

    def overwrite(self, target: Reach, taint: Taint, trace: Trace) -> None:
        """A wire that may not be the target keeps what it had, too."""
        (self.write if target.is_sure else self.mix)(target.wires, taint | target.taint, trace)

    def _gate_call(self, call: GateCall, trace: Trace) -> None:
        taint = trace.read(call)
        try:
            for row in broadcast(call, trace.values):
                self.gate(call, row, taint, trace)
        except Unknown:
            reaches = [trace.reach(operand, is_strict=True) for operand in call.operands]
            qubits = [wire for reach in reaches for wire in reach.wires]
            # One stand-in takes the place of every qubit that the gate may act on.
            stand_ins = [Wire(Symbol("<operand>", "variable"), 0) for _ in call.operands]
            self.write(stand_ins, trace.taint_of(qubits), trace)
            sizes = [operand.type.width for operand in call.operands]
            for _ in range(len(qubits) if min(sizes) < 0 else max(sizes)):
                self.gate(call, stand_ins, taint, trace)
            self.mix(qubits, trace.taint_of(stand_ins), trace)
            for wire in stand_ins:
                del trace.taints[wire]
            self.regions[-1].written.difference_update(stand_ins)

    def _measurement(self, op: Measure, trace: Trace) -> None:
        qubits = trace.reach(op.operand, is_strict=True)
        bits = None
        if op.target:
            bits = trace.reach(op.target)
            self.forget(op.target, bits, trace)
        is_paired = bits is None or (bits.is_sure and len(bits.wires) == len(qubits.wires))
        count = len(qubits.wires) if qubits.is_sure or op.operand.type.size else 1
        for position in range(count):
            qubit = qubits.part(position, qubits.is_sure)
            self.measure(qubit, bits and bits.part(position, qubits.is_sure and is_paired), trace)

    def forget(self, target: Expr, reach: Reach, trace: Trace) -> None:
        """These wires have been given a value that is not known."""
        for symbol in written_by(target):
            trace.values.pop(symbol, None)

    def _store(self, op: Declare | Assign, trace: Trace) -> None:
        taint = trace.read(op.value) if op.value else 0
        if isinstance(op, Assign):
            if op.target is None:
                return
            target, reach = op.target, trace.reach(op.target)
        else:
            symbol, target = op.symbol, Ref(op.symbol)
            is_name = symbol.role in ("alias", "qubit")
            if is_name and op.value:
                taint = trace.steering(op.value)
                trace.candidates[symbol] = trace.reach(op.value).wires
            reach = Reach([choice_of(symbol)] if is_name else wires_of(symbol), True, 0)
        try:
            trace.values |= updates(op, trace.values)
        except (Unknown, ProqError):
            if isinstance(op, Declare):
                trace.values.pop(op.symbol, None)
            else:
                self.forget(target, reach, trace)
        self.overwrite(reach, taint, trace)

    def _any_round(self, loop: For, paths: list[Trace]) -> list[Trace]:
        for trace in paths:
            trace.values.pop(loop.variable, None)
        return self.round(loop.body, paths)

    def _reconverged(self, paths: list[Trace]) -> list[Trace]:
        region = self.regions[-1]
        for trace in paths if region.control else ():
            for wire in region.written:
                trace.taints[wire] = trace.taint_of([wire]) | region.control
        return paths
