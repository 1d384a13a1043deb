"""The inputs that a program tries, so that changing those does not pass for a repair."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmproq.compiler.site import Site
from qasmproq.localisation.claims import Claim
from qasmproq.program.steps import Step
from qasmproq.simulation.exact.histograms import UNSEEN
from qasmproq.simulation.interpreter.dense_state import DenseState


@dataclass
class _Seen:
    """Over all visits to a site, which basis states arrived and which of them passed."""

    solutions: int
    arrived: NDArray[np.bool_]
    passed: NDArray[np.bool_]


@dataclass
class Coverage:
    """It `applies` only while the check takes each basis state whole or not at all.

    A program is then a test on those inputs. Without its `h b;`, any adder adds 0 rightly.
    """

    _seen: dict[Site, _Seen] = field(default_factory=dict)
    applies: bool = True

    def add(self, site: Site, claim: Claim, state: Any, failure: float, passed: Any) -> None:
        if site.dependence:
            # What it claims here is of measured bits, and not of its own qubits.
            self.applies = False
            return
        qubits = sorted(claim.qubits)
        # A claim on measured bits has qubits that the site does not list, and so no count.
        free = len(site.qubits) - len(qubits)
        solutions = (site.rank or 0) >> free if free >= 0 else 0
        self.applies &= solutions > 1 and isinstance(state, DenseState) and state.can_list(qubits)
        if not self.applies:
            return
        before = state.probabilities(qubits)
        kept = (1 - failure) * passed.probabilities(qubits) if passed else np.zeros_like(before)
        self.applies = bool(np.minimum(kept, abs(before - kept)).max() < UNSEEN)
        seen = self._seen.setdefault(site, _Seen(solutions, *np.zeros((2, len(before)), np.bool_)))
        seen.arrived |= before > UNSEEN
        seen.passed |= kept > UNSEEN

    def is_narrower_than(self, original: "Coverage") -> bool:
        """A stray gate adds states too, so only those that passed are owed.

        All are owed if they were as many as the solutions: the program then tried every input.
        """
        owed = sum(
            seen.solutions if seen.arrived.sum() == seen.solutions else seen.passed.sum()
            for seen in original._seen.values()
        )
        arrived = sum(seen.arrived.sum() for seen in self._seen.values())
        return self.applies and bool(arrived < owed)


@dataclass
class Roles:
    """The qubits that a gate of their own has flipped, that control gates, and that those flip."""

    prepared: set[int] = field(default_factory=set)
    read: set[int] = field(default_factory=set)
    written: set[int] = field(default_factory=set)

    def add(self, steps: Iterable[Step]) -> None:
        for step in steps:
            self.read.update(qubit for qubit, _ in step.controls)
            role = self.written if step.controls else self.prepared
            if not role.issuperset(step.targets) and not step.is_diagonal:
                role.update(step.targets)

    @property
    def inputs(self) -> set[int]:
        return (self.prepared & self.read) - self.written
