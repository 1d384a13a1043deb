"""What the observers of an exact run share: finding its sites, and reporting progress."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from qasmproq.compiler.site import Site
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.fault import Fault
from qasmproq.simulation.interpreter.machine import Machine
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.source.tree import Statement

Branches = list[Branch[DenseState]]

# A few hundredths of a second.
_WORK_BETWEEN_REPORTS = 1000


class SiteWatcher(RunObserver[DenseState], ABC):
    def __init__(self, sites: Iterable[Site], progress: Callable[[str], None]) -> None:
        self._sites = {site.place.statement: site for site in sites}
        self._progress = progress
        self._next_report = 0

    def before(
        self, statement: Statement, branches: Branches, machine: Machine[DenseState]
    ) -> Branches:
        if machine.budget.work >= self._next_report:
            self._next_report = machine.budget.work + _WORK_BETWEEN_REPORTS
            count = f"{len(branches):,} branch{'es' * (len(branches) > 1)}"
            self._progress(f"line {statement.span.original.line}: following {count}")
        site = self._sites.get(statement)
        return self.visit(site, branches, machine) if site else branches

    @abstractmethod
    def visit(self, site: Site, branches: Branches, machine: Machine[DenseState]) -> Branches:
        """The branches that go on after the site."""


def qubits_at(site: Site, branch: Branch[DenseState], machine: Machine[DenseState]) -> list[int]:
    qubits = [machine.index(qubit, branch) for qubit in site.qubits]
    for qubit in qubits:
        if qubits.count(qubit) > 1:
            raise Fault(f"`{machine.labels[qubit]}` is listed twice", "list each qubit once")
    return qubits


def first_time_share(name: str, branch: Branch[DenseState]) -> float:
    """The probability of being in `branch` and not having come to this assertion until now."""
    share = branch.probability * (1 - branch.marks.get(name, 0.0))
    branch.marks[name] = 1.0
    return share
