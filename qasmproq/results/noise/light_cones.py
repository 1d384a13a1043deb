"""Following every path of a compiled program, to find the faults that can reach each flag.

It follows the shots in which no check has failed yet, since only those count for a later check.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qasmproq.flow.dependence import DependenceWalker
from qasmproq.flow.trace import UNKNOWN_BIT, Reach, Taint, Trace
from qasmproq.flow.walker import Round
from qasmproq.manifest import Manifest
from qasmproq.program.bodies import Body
from qasmproq.program.evaluation import known
from qasmproq.program.expansion import Expander
from qasmproq.program.nodes import Expr, For, GateCall, While, symbols_in
from qasmproq.program.program import Program
from qasmproq.program.steps import Step, with_one_target
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Pending, Unknown, Values, Wire, number
from qasmproq.results.noise.fault_ledger import FaultLedger

# A loop that repeats until something succeeds half the time runs this often on average.
ASSUMED_ROUNDS = 2
_MAX_OPEN_ROUNDS = 1000
_UNKNOWN_GATE = "unknown"
_WIDEST_UNKNOWN_GATE = 2


class _Counting(Expander):
    """Counting gates needs neither their angles nor their matrices."""

    def angle(self, argument: Expr, values: Values) -> float:
        try:
            return super().angle(argument, values)
        except Unknown:
            return 1.0

    def undefined(self, call: GateCall, width: int) -> list[Step]:
        if width > _WIDEST_UNKNOWN_GATE:
            raise Unknown(Symbol(call.name, "gate"))
        return [Step(_UNKNOWN_GATE, np.eye(1 << width, dtype=np.complex128), tuple(range(width)))]


class LightCones(DependenceWalker):
    most_statements = 300_000

    def __init__(self, program: Program, manifest: Manifest, ledger: FaultLedger) -> None:
        super().__init__(program)
        self._ledger, self._expander = ledger, _Counting()
        flags = [
            (Wire(register, index), assertion, check.from_results)
            for assertion in manifest.assertions
            for check in assertion.checks
            for bits in check.flags
            if (register := program.body.end.lookup(bits.register))
            for index in range(bits.first, bits.first + bits.count)
        ]
        self._flags = {wire: assertion for wire, assertion, is_own in flags if not is_own}
        # The assertions that are judged by each of the program's own bits.
        self._judged: dict[Wire, list[str]] = defaultdict(list)
        for wire, assertion, is_own in flags:
            self._judged[wire] += [assertion.name] if is_own else []

    def write(self, wires: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        for name in (name for wire in wires for name in self._judged.get(wire, ())):
            self._ledger.cones[name] |= taint | self.control
        super().write(wires, taint, trace)

    def gate(self, call: GateCall, qubits: Sequence[Wire], taint: Taint, trace: Trace) -> None:
        try:
            steps = self._expander.expand(call, len(qubits), trace.values, self.span)
        except Unknown:
            self.mix(qubits, taint | self._ledger.unbounded(self.span), trace)
            return
        self.count_statements(len(steps))
        for step in steps:
            if step.name == _UNKNOWN_GATE:
                faults = [(step, self._ledger.unknown_gate(len(step.qubits), self.span))]
            else:
                faults = [(part, self._ledger.gate(part)) for part in with_one_target(step)]
            for part, fault in faults:
                self.mix([qubits[qubit] for qubit in part.qubits], taint | fault, trace)

    def measure(self, qubit: Reach, bit: Reach | None, trace: Trace) -> None:
        self.mix(qubit.wires, qubit.taint, trace)
        if bit is None:
            return
        before = trace.taint_of(qubit.wires)
        cone = before | bit.taint | self._ledger.misreading()
        assertion = self._flags.get(bit.wires[0]) if bit.is_sure else None
        if assertion is None:
            self.overwrite(bit, cone, trace)
            return
        self._ledger.cones[assertion.name] |= cone | self.control
        # Later checks count only the shots in which this flag is 0.
        _set_bit(bit.wires[0], 0, trace)
        trace.taints[bit.wires[0]] = 0
        if qubit.is_sure and not any(check.accept for check in assertion.checks):
            left = self._ledger.left_by_a_pass(before | self.control, assertion.tolerance)
            self.write(qubit.wires, left, trace)

    def reset(self, qubit: Wire, taint: Taint, trace: Trace) -> None:
        self.write([qubit], taint, trace)

    def forget(self, target: Expr, reach: Reach, trace: Trace) -> None:
        """The other bits of the register may be flags, which stay known."""
        if all(isinstance(trace.values.get(wire.symbol), Bits) for wire in reach.wires):
            for wire in reach.wires:
                _set_bit(wire, UNKNOWN_BIT, trace)
        else:
            super().forget(target, reach, trace)

    def forget_writes(self, body: Body, paths: list[Trace]) -> None:
        for trace in paths:
            bits = {s: value for s, value in trace.values.items() if isinstance(value, Bits)}
            super().forget_writes(body, [trace])
            for symbol in bits.keys() - trace.values.keys():
                flags = (
                    0 if Wire(symbol, i) in self._flags else UNKNOWN_BIT
                    for i in range(bits[symbol].width)
                )
                trace.values[symbol] = Bits(tuple(flags))

    def repeat(self, loop: While, one_round: Round[Trace], paths: list[Trace]) -> None:
        """Rounds that count towards a known end are all followed, and of others only a few."""
        start, waiting = self._ledger.everything(), self.jump_counts()
        rounds, counters, has_forgotten = 0, None, False
        while paths:
            values = paths[0].values
            test = known(loop.condition, values)
            is_open = test is None or (bool(number(test)) and self.jump_counts() != waiting)
            named = {s: values[s] for s in symbols_in(loop.condition) if s in values}
            before, counters = counters, {s: v for s, v in named.items() if not isinstance(v, Bits)}
            is_counting = counters and counters != before and rounds < _MAX_OPEN_ROUNDS
            if is_open and not is_counting:
                if rounds >= ASSUMED_ROUNDS and has_forgotten:
                    self._ledger.assume_rounds(self.span, since=start)
                    self.decide(loop.condition, paths)
                    self.jumped["break"] += paths
                    return
                self.forget_writes(loop.body, paths)
                has_forgotten = True
            paths, rounds = one_round(paths), rounds + 1

    def unknown_rounds(
        self, loop: For, count: int | None, one_round: Round[Trace], paths: list[Trace]
    ) -> None:
        if count is None:
            self.jumped["break"] += [trace.copy() for trace in paths]
            self.forget_writes(loop.body, paths)
            self.regions[-1].steer(self._ledger.unbounded(self.span), self.clock)
        for _ in range(ASSUMED_ROUNDS if count is None else count):
            paths = paths and one_round(paths)
        self.jumped["break"] += paths


def _set_bit(wire: Wire, bit: int | Pending, trace: Trace) -> None:
    if isinstance(bits := trace.values.get(wire.symbol), Bits):
        items = bits.items
        trace.values[wire.symbol] = Bits(
            (*items[: wire.position], bit, *items[wire.position + 1 :])
        )
