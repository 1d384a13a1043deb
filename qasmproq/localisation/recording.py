"""Following a program to its failure, and keeping the history of the branch that fails most."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError
from qasmproq.localisation.bit_claims import claim_on_results
from qasmproq.localisation.claims import Claim
from qasmproq.localisation.trials import Branches, Trial, tried
from qasmproq.passes.circuit import Gate
from qasmproq.program.nodes import GateCall
from qasmproq.program.steps import Step, step_of
from qasmproq.program.symbols import Scope
from qasmproq.program.values import Pending, Unknown, Values
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.source.tree import Block, Statement

# A reset is recorded as a measurement and a flip. So many of its outcomes are followed.
_OUTCOMES_OF_A_RESET = 4
# Early visits make the shorter history, so a later one must be clearly worse to be chosen.
_CLEARLY_WORSE = 2


class Arrival(NamedTuple):
    """The run is about to begin a statement, or has come to the end of a block."""

    at: Statement | Block | None
    scope: Scope
    values: Values
    measured: frozenset[int]


class Collapse(NamedTuple):
    qubit: int
    bit: int
    probability: float


class Visit(NamedTuple):
    claim: Claim
    failure: float


class Called(NamedTuple):
    """A gate call that no statement makes, but that the directive `at` asks for."""

    at: Statement
    scope: Scope
    call: GateCall
    values: Values


Event = Step | Arrival | Called | Collapse | Visit


@dataclass(frozen=True, slots=True, eq=False)
class _Link:
    event: Event
    earlier: int


@dataclass(eq=False)
class Traced:
    """A state with its history, which ends at `links[last]`. All branches share the links."""

    inner: Any
    links: list[_Link]
    last: int = -1

    @property
    def size(self) -> int:
        return int(self.inner.size)

    def after(self, event: Event, inner: Any) -> Self:
        self.links.append(_Link(event, self.last))
        return type(self)(inner, self.links, len(self.links) - 1)

    def note(self, event: Event) -> None:
        self.last = self.after(event, self.inner).last

    def history(self) -> Iterator[Event]:
        """From the latest event back."""
        index = self.last
        while index >= 0:
            yield self.links[index].event
            index = self.links[index].earlier

    def apply(self, step: Step) -> None:
        self.inner.apply(step)
        self.note(step)

    def measure(self, qubit: int) -> list[tuple[float, int, Self]]:
        return [
            (share, bit, self.after(Collapse(qubit, bit, share), state))
            for share, bit, state in self.inner.measure(qubit)
        ]

    def reset(self, qubits: Sequence[int]) -> list[tuple[float, Self]]:
        parts = [(1.0, self)]
        for qubit in qubits:
            outcomes = [
                (p * q, bit, left) for p, state in parts for q, bit, left in state.measure(qubit)
            ]
            parts = []
            for share, bit, state in sorted(outcomes, key=lambda o: -o[0])[:_OUTCOMES_OF_A_RESET]:
                if bit:
                    state.apply(step_of(Gate("x", (qubit,))))
                parts.append((share, state))
        return parts

    def copy(self) -> Self:
        return type(self)(self.inner.copy(), self.links, self.last)

    def fingerprint(self) -> Hashable:
        fingerprint: Hashable = self.inner.fingerprint()
        return fingerprint

    def is_same_as(self, other: Self) -> bool:
        return bool(self.inner.is_same_as(other.inner))


class Recorder(Trial):
    _target = ""
    _worst = 0.0
    _ending: Traced | None = None

    def history(self, target: str, state: Any) -> list[Event]:
        """It ends with a failing visit to the assertion `target`, or is empty."""
        self._target = target
        self.run(Traced(state, []))
        return [*self._ending.history()][::-1] if self._ending else []

    def before(
        self, statement: Statement, branches: Branches, interpreter: Interpreter[Any]
    ) -> Branches:
        return super().before(statement, self._arrive(statement, branches), interpreter)

    def at_end(
        self, block: Block | None, branches: Branches, interpreter: Interpreter[Any]
    ) -> Branches:
        return self._arrive(block, branches)

    def check(self, site: Site, claim: Claim, branch: Branch[Any]) -> tuple[float, Any]:
        failure, passed = tried(claim, branch.state.inner)
        visit, failed = Visit(claim, failure), branch.probability * failure
        if site.name == self._target and failed > _CLEARLY_WORSE * self._worst:
            earlier = self._while_still_open(site, branch) if claim.is_lost else None
            self._worst, self._ending = failed, earlier or branch.state.after(visit, None)
        return failure, passed and branch.state.after(visit, passed)

    def _while_still_open(self, site: Site, branch: Branch[Any]) -> Traced | None:
        """The run up to when the qubits last held results that could satisfy a condition on bits.

        Once those qubits are used again, no change of the state could mend it.
        """
        if not (dependence := site.dependence) or not dependence.formula:
            return None
        final = [bit.held(self.interpreter.scope, branch.values) for bit in dependence.bits]
        links, index = branch.state.links, branch.state.last
        while index >= 0:
            if isinstance(event := links[index].event, Arrival) and event.measured:
                with suppress(Unknown, ProqError):
                    then = (bit.held(event.scope, event.values) for bit in dependence.bits)
                    bits = [_open_or_final(*pair) for pair in zip(then, final, strict=True)]
                    if (claim := claim_on_results(dependence.formula, bits)).factors:
                        return Traced(None, links, index).after(Visit(claim, 1.0), None)
            index = links[index].earlier
        return None

    def cost_of_step(self, state: Any) -> float:
        return super().cost_of_step(state.inner)

    def _arrive(self, at: Statement | Block | None, branches: Branches) -> Branches:
        for branch in branches:
            scope = self.interpreter.scope
            branch.state.note(Arrival(at, scope, dict(branch.values), branch.measured))
        return branches


def _open_or_final(then: int | Pending, final: int | Pending) -> int | Pending:
    """A result that was yet to come counts as it came, or as 0 if nothing has read it."""
    return then if isinstance(then, Pending) else 0 if isinstance(final, Pending) else final
