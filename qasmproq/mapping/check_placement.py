"""Building the check of each visit for the qubits that the program has reached by then."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from qasmproq.diagnostics import Code, error, placed_at
from qasmproq.mapping.coupling import Graph
from qasmproq.mapping.operations import Routed, Visit
from qasmproq.observer import Observer
from qasmproq.passes.basis_readout import passing_ones
from qasmproq.passes.circuit import Gate, Measure, qubits_of
from qasmproq.passes.coupled.pipeline import place_check, place_readout
from qasmproq.passes.coupled.placement import Placement
from qasmproq.passes.options import Options
from qasmproq.passes.outcome_rule import Rule
from qasmproq.settings import Settings

Steps = tuple[Gate | Measure, ...]


@dataclass(frozen=True, eq=False)
class VisitCheck:
    """With `is_deferred`, the measurements come last and may wait for the end of the program.

    Under an `if`, a flip of `witness` shows that the check ran. `rehearsal` makes the pieces of a
    circuit that passes the same check from |0>.
    """

    visit: Visit
    steps: Steps
    accept: Rule | None
    aux: frozenset[int]
    is_deferred: bool
    witness: int | None
    rehearsal: Callable[[], Sequence[Steps]]

    @property
    def flags(self) -> int:
        return sum(isinstance(step, Measure) for step in self.steps)


def occupied_by(program: Sequence[Routed]) -> set[int]:
    return {qubit for operation in program for qubit in operation.qubits}


def _plain_readout(visit: Visit, accept: Rule) -> VisitCheck:
    steps = tuple(map(Measure, visit.qubits))
    ones = sorted(passing_ones(visit.projections[0].subspace))
    flips = tuple(Gate("x", (visit.qubits[one],)) for one in ones)
    pieces: list[Steps] = [flips, steps] if flips else [steps]
    return VisitCheck(visit, steps, accept, frozenset(), True, None, lambda: pieces)


@dataclass(frozen=True)
class CheckPlacer:
    """`is_quick` asks only for an estimate of each check, by which layouts are compared."""

    graph: Graph
    settings: Settings
    observer: Observer
    is_quick: bool = False

    def checks(self, visits: Sequence[Visit], occupied: Iterable[int]) -> list[VisitCheck]:
        """The qubits that the program never touches are in |0>, and so free for the checks."""
        free = set(self.graph).difference(occupied)
        if self.settings.aux:
            free &= {int(name[1:]) for name in self.settings.aux}
        checks, taken = [], 0
        for number, visit in enumerate(visits, 1):
            self.observer.progress(f"check {number} of {len(visits)}: {visit.site.name}")
            with placed_at(visit.site.claim):
                check = self._check(visit, frozenset(free))
                if check.is_deferred:
                    free -= check.aux
                    taken += len(check.aux)
                if visit.tests:
                    # The check takes the free qubits that it crosses to be 0.
                    crossed = {qubit for step in check.steps for qubit in qubits_of(step)}
                    check = replace(check, witness=(witness := self._best_read(free - crossed)))
                    free.remove(witness)
                    taken += 1
                self._require_within_cap(taken)
            checks.append(check)
        return checks

    def _check(self, visit: Visit, free: frozenset[int]) -> VisitCheck:
        site, settings = visit.site, self.settings
        is_slice = settings.method == "slices"
        if not visit.projections:
            # Every reading passes. Devices refuse a program that measures nothing.
            steps = tuple(map(Measure, visit.qubits if site.expectation else visit.qubits[:1]))
            return VisitCheck(visit, steps, Rule("all"), frozenset(), True, None, lambda: [steps])
        # No device measures under an `if`, so there the result waits on an aux qubit.
        is_readout = is_slice and not visit.tests
        if is_readout and site.basis_rule:
            return _plain_readout(visit, site.basis_rule)
        is_deferred = settings.method != "inplace" or bool(visit.tests)
        max_aux = 1 if settings.max_aux is None else settings.max_aux
        options = Options(settings.optimization, max_aux, is_deferred and not is_readout)
        explain = self.observer.explain and partial(self.observer.explain, site.name)
        placed = (place_readout if is_readout else place_check)(
            visit.projections,
            Placement(self.graph, visit.qubits, free),
            options,
            explain,
            self.is_quick,
        )
        return VisitCheck(
            visit,
            placed.operations,
            placed.accept,
            placed.aux,
            is_deferred,
            None,
            lambda: placed.rehearsal,
        )

    def _best_read(self, free: set[int]) -> int:
        if not free:
            message = (
                "a check under an `if` needs a free qubit to show that it ran, and none is left"
            )
            raise error(None, message, "move the assertion out of the `if`", Code.NEEDS_AUX)
        return min(sorted(free), key=lambda qubit: self.graph.nodes[qubit]["misread"])

    def _require_within_cap(self, taken: int) -> None:
        if (cap := self.settings.max_aux) is not None and taken > cap:
            message = f"the checks need {taken} aux qubits by here, but --max-aux is {cap}"
            raise error(None, message, "allow more, or use --method slices", Code.NEEDS_AUX)
