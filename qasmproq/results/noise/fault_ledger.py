"""The faults that noise can cause in one shot: the rate of each, and the flags it can reach."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress

from openqasm3 import ast

from qasmproq.lowering.nodes import Primitive, place_number
from qasmproq.manifest import Assertion
from qasmproq.noise_rates import Noise
from qasmproq.results.noise.cone_reading import Selection
from qasmproq.results.noise.cone_state import Cone, ConeState, Wire
from qasmproq.results.noise.gate_faults import faults_of


@dataclass
class FaultLedger:
    """`flags` says whose each flag bit is, and `cones` has the faults of each assertion by name.

    `guessed` and `open_ended` have, by place, the faults of what cannot be counted from the text:
    for the first there is a likely figure, and for the second none.
    """

    noise: Noise
    flags: Mapping[Wire, Assertion]
    cones: dict[str, Cone] = field(default_factory=lambda: defaultdict(int))
    guessed: dict[int, Cone] = field(default_factory=lambda: defaultdict(int))
    open_ended: dict[int, Cone] = field(default_factory=lambda: defaultdict(int))
    _rates: list[float] = field(default_factory=list)

    def rate(self, cone: Cone) -> float:
        """A bound on the chance of any fault in the cone, however the faults are correlated."""
        return min(1.0, sum(compress(self._rates, map(int, reversed(f"{cone:b}")))))

    def everything(self) -> Cone:
        return (1 << len(self._rates)) - 1

    def gate(self, gate: Primitive | ast.QuantumGate) -> Cone:
        """A gate that only the vendor knows is taken for one of its hardware's, if it can be."""
        rates = {1: self.noise.one_qubit, 2: self.noise.two_qubit}
        if isinstance(gate, Primitive):
            return self._fault(sum(rates[len(fault)] for fault in faults_of(gate)))
        if len(gate.qubits) not in rates:
            return self.unbounded(place_number(gate))
        fault = self._fault(rates[len(gate.qubits)])
        self.guessed[place_number(gate)] |= fault
        return fault

    def measure(self, qubit: Selection, bit: Selection | None, state: ConeState) -> None:
        state.mix(qubit.wires, qubit.cone)
        if bit is None:
            return
        before = state.cone_of(qubit.wires)
        cone = before | bit.cone | self._fault(self.noise.readout)
        assertion = self.flags.get(bit.wires[0]) if bit.is_sure else None
        if not bit.is_sure:
            state.mix(bit.wires, cone)
        elif assertion is None:
            state.overwrite(bit.wires[0], cone)
        else:
            self.cones[assertion.name] |= cone
            # Later checks count only the shots in which this flag is 0.
            state.cones[bit.wires[0]], state.values[bit.wires[0]] = 0, 0
            if qubit.is_sure and not any(check.accept for check in assertion.checks):
                state.overwrite(qubit.wires[0], self._left_by_a_pass(before, assertion.tolerance))

    def assume_rounds(self, place: int, since: Cone) -> None:
        self.guessed[place] |= self.everything() & ~since

    def unbounded(self, place: int) -> Cone:
        fault = self._fault(1.0)
        self.open_ended[place] |= fault
        return fault

    def _left_by_a_pass(self, cone: Cone, tolerance: float) -> Cone:
        """A qubit that reads 0 is 0 whatever struck it before, unless it was 1 and was misread."""
        one, misread = self.rate(cone) + tolerance, self.noise.readout
        return (
            self._fault(one * misread / ((1 - one) * (1 - misread)))
            if one + misread < 0.5
            else cone
        )

    def _fault(self, rate: float) -> Cone:
        if not rate:
            return 0
        self._rates.append(rate)
        return 1 << len(self._rates) - 1
