"""Checks in place whose results wait on aux qubits until the `if` around their gates is over."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from qasmproq.compiler.flat_branches import aux_for_deferring
from qasmproq.compiler.site import Site
from qasmproq.manifest import BitRange, Check
from qasmproq.output.draft import Draft
from qasmproq.output.spelling import each_bit, resets
from qasmproq.passes.deferral import gates_and_readings
from qasmproq.passes.translation import Translation
from qasmproq.source.tree import Statement


class DeferredChecks:
    """Those of one global statement each have their own aux qubits, which the next uses again."""

    def __init__(self, draft: Draft, checks: Mapping[Site, Translation]) -> None:
        self._draft = draft
        self.circuits = {site: check.printed for site, check in checks.items() if check.deferred}
        self._first_aux: dict[Site, int] = {}
        self._aux_counts: Counter[Statement] = Counter()
        for site in self.circuits:
            self._first_aux[site] = self._aux_counts[site.place.top]
            self._aux_counts[site.place.top] += aux_for_deferring(site, checks[site])
        self._readings: dict[Statement, list[str]] = defaultdict(list)

    @property
    def aux_count(self) -> int:
        return max(self._aux_counts.values(), default=0)

    def lines(
        self, site: Site, check: Check, all_aux: Sequence[str], guard: BitRange | None
    ) -> list[str]:
        """What takes the directive's place. It stands in a branch, or else runs if `guard` is 0."""
        draft, circuit, spelling = self._draft, self.circuits[site], self._draft.spelling(site)
        own = all_aux[self._first_aux[site] :]
        aux, (gates, measurements) = own[: circuit.aux], gates_and_readings(circuit)
        barrier = draft.barrier(site, aux)
        lines = [*barrier, *draft.spell(site, gates, aux), *barrier]
        readings = draft.spell(site, measurements, aux, each_bit(check.flags))
        if guard:
            return [*resets(aux), *spelling.guarded([guard], lines), *readings]
        if check.ran:
            lines += draft.flip(site, witness := own[circuit.aux])
            readings.append(spelling.measure(each_bit([check.ran])[0], witness))
        # A closing brace has to come before the readings.
        draft.splicer.brace(site.place.enclosures[-1][1])
        self._readings[site.place.top] += readings
        return lines

    def write_readings(self, all_aux: Sequence[str]) -> None:
        for top, readings in self._readings.items():
            self._draft.splicer.insert_before(top, resets(all_aux[: self._aux_counts[top]]))
            self._draft.splicer.insert_after(top, readings)
