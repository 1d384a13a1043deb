"""The faults that noise can cause in one shot: the rate of each, and the flags it can reach."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import compress

from qasmproq.diagnostics import Span
from qasmproq.flow.trace import Taint
from qasmproq.noise_rates import Noise
from qasmproq.program.steps import Step
from qasmproq.results.noise.gate_faults import faults_of


@dataclass
class FaultLedger:
    """A cone is a taint with a bit for each fault. `cones` has each assertion's, by its name.

    `guessed` and `open_ended` have, by place, the faults of what cannot be counted from the text:
    for the first there is a likely figure, and for the second none.
    """

    noise: Noise
    cones: dict[str, Taint] = field(default_factory=lambda: defaultdict(int))
    guessed: dict[Span, Taint] = field(default_factory=lambda: defaultdict(int))
    open_ended: dict[Span, Taint] = field(default_factory=lambda: defaultdict(int))
    _rates: list[float] = field(default_factory=list)

    def rate(self, cone: Taint) -> float:
        """A bound on the chance of any fault in the cone, however the faults are correlated."""
        return min(1.0, sum(compress(self._rates, map(int, reversed(f"{cone:b}")))))

    def everything(self) -> Taint:
        return (1 << len(self._rates)) - 1

    def gate(self, step: Step) -> Taint:
        return self._fault(sum(self._gate_rates[len(fault)] for fault in faults_of(step)))

    def unknown_gate(self, width: int, place: Span) -> Taint:
        """A gate that only the vendor knows is taken for one of its hardware's, if it can be."""
        if width not in self._gate_rates:
            return self.unbounded(place)
        self.guessed[place] |= (fault := self._fault(self._gate_rates[width]))
        return fault

    def misreading(self) -> Taint:
        return self._fault(self.noise.readout)

    def assume_rounds(self, place: Span, since: Taint) -> None:
        self.guessed[place] |= self.everything() & ~since

    def unbounded(self, place: Span) -> Taint:
        self.open_ended[place] |= (fault := self._fault(1.0))
        return fault

    def left_by_a_pass(self, cone: Taint, tolerance: float) -> Taint:
        """A qubit that reads 0 is 0 whatever struck it before, unless it was 1 and was misread."""
        one, misread = self.rate(cone) + tolerance, self.noise.readout
        if one + misread >= 0.5:
            return cone
        return self._fault(one * misread / ((1 - one) * (1 - misread)))

    @property
    def _gate_rates(self) -> dict[int, float]:
        return {1: self.noise.one_qubit, 2: self.noise.two_qubit}

    def _fault(self, rate: float) -> Taint:
        if not rate:
            return 0
        self._rates.append(rate)
        return 1 << len(self._rates) - 1
