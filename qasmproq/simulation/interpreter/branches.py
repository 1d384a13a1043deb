"""The ways that a run can have gone so far."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Pending, Value
from qasmproq.simulation.interpreter.state import State

S = TypeVar("S", bound=State)


@dataclass(eq=False)
class Branch(Generic[S]):
    """A state and the variables' values, with the probability that a run arrives at them.

    Measurement is lazy. The qubits in `measured` have been measured but `state` is not collapsed:
    the true state is `state` dephased on them, and their bits hold a `Pending`. The branch splits
    only when such a bit is used or such a qubit is changed.

    `marks` are for observers: for each, the share of `probability` that bears it. They are kept
    through splits, and averaged in merges.
    """

    probability: float
    state: S
    values: dict[Symbol, Value] = field(default_factory=dict)
    measured: frozenset[int] = frozenset()
    marks: dict[Hashable, float] = field(default_factory=dict)

    def fork(self, share: float, state: S) -> "Branch[S]":
        probability = self.probability * share
        return Branch(probability, state, dict(self.values), self.measured, dict(self.marks))

    def split(self, qubit: int) -> list["Branch[S]"]:
        """The branches that replace this one once a measured qubit's result is known."""
        pending = Pending(qubit)
        holders = [(v, bits) for v, bits in self._registers() if pending in bits.items]
        branches = []
        for share, bit, state in self.state.measure(qubit):
            branches.append(branch := self.fork(share, state))
            branch.measured -= {qubit}
            for variable, bits in holders:
                branch.values[variable] = Bits(
                    tuple(bit if b == pending else b for b in bits.items)
                )
        return branches

    def recorded(self) -> set[int]:
        """The measured qubits whose results some variable still holds."""
        bits = (bit for _, register in self._registers() for bit in register.items)
        return {bit.source for bit in bits if isinstance(bit, Pending)}

    def absorb(self, other: "Branch[S]") -> None:
        share = other.probability / (self.probability + other.probability or 1)
        for mark in self.marks.keys() | other.marks.keys():
            mine = self.marks.get(mark, 0.0)
            self.marks[mark] = mine + share * (other.marks.get(mark, 0.0) - mine)
        self.probability += other.probability

    def _registers(self) -> Iterable[tuple[Symbol, Bits]]:
        return ((v, bits) for v, bits in self.values.items() if isinstance(bits, Bits))


def total(branches: Iterable[Branch[S]]) -> float:
    return sum(branch.probability for branch in branches)


def merged(branches: list[Branch[S]]) -> list[Branch[S]]:
    """With those that nothing could tell apart made one."""
    if len(branches) < 2:
        return branches
    alike: dict[Hashable, list[Branch[S]]] = defaultdict(list)
    for branch in branches:
        alike[branch.measured, frozenset(branch.values.items())].append(branch)
    return [branch for group in alike.values() for branch in _with_distinct_states(group)]


def _with_distinct_states(group: list[Branch[S]]) -> list[Branch[S]]:
    if len(group) == 1:
        return group
    kept: dict[Hashable, list[Branch[S]]] = defaultdict(list)
    for branch in group:
        similar = kept[branch.state.fingerprint()]
        if twin := next((b for b in similar if b.state.is_same_as(branch.state)), None):
            twin.absorb(branch)
        else:
            similar.append(branch)
    return [branch for similar in kept.values() for branch in similar]
