"""Deciding which gaps get an assertion, and what it says."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics
from qasmproq.inference.choosing import strongest, whole_factors
from qasmproq.inference.claims import Claim, strength_of
from qasmproq.inference.gaps import Gap
from qasmproq.inference.operands import operand_list
from qasmproq.inference.placing import Placement, Window
from qasmproq.inference.pricing import Pricer, estimated_gates
from qasmproq.inference.support import Support
from qasmproq.inference.survey import Sighting
from qasmproq.passes.cost import Cost
from qasmproq.passes.subspace.forms import Factor

# Between anchors, a check may cost what a GHZ state on all the qubits would, or a gate a statement.
_CHEAP_GATES_PER_QUBIT = 2

# Strengths are logarithms, so equal ones can differ by rounding.
_SAME_STRENGTH = 1e-9


@dataclass(frozen=True)
class Choice:
    """`is_whole` says that the claim is all that is known of the state there."""

    gap: Gap
    operands: str
    claim: Claim
    cost: Cost
    is_whole: bool
    time: int
    # When a statement last acted on one of its qubits.
    changed: int


@dataclass(frozen=True)
class _Candidate:
    """Its sighting keeps only the factors that look affordable."""

    merit: tuple[float, ...]
    gap: Gap
    sighting: Sighting
    is_whole: bool


class Selection:
    """`existing` are the program's own assertions, which need no repeating."""

    def __init__(
        self,
        placement: Placement,
        existing: Sequence[Site],
        budget: int,
        pricer: Pricer,
        progress: Callable[[str], None],
        diagnostics: Diagnostics,
    ) -> None:
        self._placement, self._budget, self._pricer = placement, budget, pricer
        self._progress, self._diagnostics = progress, diagnostics
        self._existing = {s.place.statement: s for s in existing if s.rank and not s.is_local}
        self._unseen = dict.fromkeys(placement.anchors)
        self._windows = {gap: window for window in placement.windows for gap in window}
        self._best: dict[Window, _Candidate] = {}
        self._choices: list[Choice] = []

    def consider(self, gap: Gap, sighting: Sighting) -> None:
        self._progress(f"looking at line {gap.span.line}")
        if gap in self._unseen:
            del self._unseen[gap]
            self._anchor(gap, sighting)
        elif window := self._windows.get(gap):
            candidate = self._candidate(gap, sighting, window)
            if window not in self._best or candidate.merit > self._best[window].merit:
                self._best[window] = candidate

    def choices(self) -> list[Choice]:
        """In source order, once the run is over."""
        for gap in self._unseen if self._placement.is_asked_for else ():
            self._diagnostics.warn(gap.span, "no run gets past here, so nothing is asserted")
        for best in self._best.values():
            self._between_anchors(best)
        chosen = sorted(self._choices, key=lambda choice: choice.gap.offset)
        if self._placement.is_asked_for:
            return chosen
        pairs = zip([None, *chosen], chosen, strict=False)
        return [choice for last, choice in pairs if not self._says_nothing_new(choice, last)]

    def _anchor(self, gap: Gap, sighting: Sighting) -> None:
        support = sighting.support
        if claim := strongest(support, self._budget, self._pricer):
            self._add(gap, sighting, claim, support.sample is None)
        elif not sighting.width:
            self._diagnostics.warn(gap.span, "no qubit is in scope here, so nothing is asserted")
        elif support.factors:
            message = f"no useful check after this line fits {self._budget} two-qubit gates"
            self._diagnostics.warn(gap.span, message, "allow more with --budget")
        else:
            message = "the state after this line is too mixed to assert anything of"
            hint = "choose a line before the measurements, or outside the loop, with --at"
            self._diagnostics.warn(gap.span, message, hint)

    def _between_anchors(self, best: _Candidate) -> None:
        sighting = best.sighting
        busy = sighting.acted_on_since(max(0, sighting.time - self._placement.spacing))
        if _is_strong(((f.qubits, _strength(f)) for f in sighting.support.factors), busy):
            self._progress(f"pricing a check at line {best.gap.span.line}")
            claim = whole_factors(sighting.support, self._allowance(sighting), self._pricer)
            if claim and _is_strong([(claim.qubits, claim.strength)], busy):
                self._add(best.gap, sighting, claim, best.is_whole)

    def _candidate(self, gap: Gap, sighting: Sighting, window: Window) -> _Candidate:
        kept = []
        gates = {factor: estimated_gates(factor.form) for factor in sighting.support.factors}
        left: float = self._allowance(sighting)
        for factor in sorted(gates, key=lambda factor: gates[factor] / _strength(factor)):
            if gates[factor] <= left:
                kept.append(factor)
                left -= gates[factor]
        merit = round(sum(map(_strength, kept)), 6), left, -window.index(gap)
        is_whole = len(kept) == len(gates) and sighting.support.sample is None
        return _Candidate(merit, gap, replace(sighting, support=Support(tuple(kept))), is_whole)

    def _allowance(self, sighting: Sighting) -> int:
        return min(
            self._budget, max(_CHEAP_GATES_PER_QUBIT * sighting.width, self._placement.spacing)
        )

    def _add(self, gap: Gap, sighting: Sighting, claim: Claim, is_all_seen: bool) -> None:
        known = sum(map(_strength, sighting.support.factors))
        is_whole = is_all_seen and claim.strength > known - _SAME_STRENGTH
        operands = operand_list(claim.qubits, sighting.registers)
        changed = max(sighting.last_acted_on[qubit] for qubit in claim.qubits)
        if cost := self._pricer.cost(claim):
            self._choices.append(
                Choice(gap, operands, claim, cost, is_whole, sighting.time, changed)
            )

    def _says_nothing_new(self, choice: Choice, last: Choice | None) -> bool:
        is_repeat = last and last.gap.suite is choice.gap.suite and last.claim == choice.claim
        if last and is_repeat and choice.changed <= last.time:
            return True
        enough = choice.claim.strength - _SAME_STRENGTH
        sites = filter(None, map(self._existing.get, choice.gap.neighbours))
        return any(strength_of(len(site.qubits), site.rank or 1) > enough for site in sites)


def _strength(factor: Factor) -> float:
    return strength_of(factor.form.width, factor.form.rank)


def _is_strong(parts: Iterable[tuple[Sequence[int], float]], busy: set[int]) -> bool:
    """Whether qubits with these strengths pin down half of those that were just acted on."""
    pinned = (strength * len(busy.intersection(qubits)) / len(qubits) for qubits, strength in parts)
    return 2 * sum(pinned) >= len(busy)
