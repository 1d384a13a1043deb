"""What the observers of an exact run share: finding its sites, and reporting progress."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import error
from qasmproq.passes.circuit import Call, Circuit
from qasmproq.simulation.exact.projecting import BoundCheck, bind, check_of_bits
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter, require_settled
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
        self, statement: Statement, branches: Branches, interpreter: Interpreter[DenseState]
    ) -> Branches:
        if interpreter.budget.work >= self._next_report:
            self._next_report = interpreter.budget.work + _WORK_BETWEEN_REPORTS
            count = f"{len(branches):,} branch{'es' * (len(branches) > 1)}"
            self._progress(f"line {statement.span.original.line}: following {count}")
        site = self._sites.get(statement)
        return self.visit(site, branches, interpreter) if site else branches

    @abstractmethod
    def visit(
        self, site: Site, branches: Branches, interpreter: Interpreter[DenseState]
    ) -> Branches:
        """The branches that go on after the site."""


class CheckWatcher(SiteWatcher, ABC):
    """Watches the sites that have a check."""

    def __init__(self, circuits: Mapping[Site, Circuit], progress: Callable[[str], None]) -> None:
        super().__init__((site for site in circuits if site.is_checked), progress)
        self._circuits = circuits

    def arrivals(
        self, site: Site, branches: Branches, interpreter: Interpreter[DenseState]
    ) -> list[tuple[Branch[DenseState], tuple[list[int], BoundCheck]]]:
        """Each branch, split by the asserted qubits' results, with those qubits and its check."""
        circuit = self._circuits[site]
        has_calls = any(isinstance(operation, Call) for operation in circuit.operations)
        shared = None if has_calls else bind(circuit, branches[0], interpreter)

        def prepare(branch: Branch[DenseState]) -> tuple[list[int], BoundCheck]:
            require_settled(branch, qubits := qubits_at(site, branch, interpreter))
            if not site.dependence:
                return qubits, shared or bind(circuit, branch, interpreter)
            read = site.dependence.reader(interpreter.scope, branch.values)
            case = site.dependence.case_for(read)
            if site.is_on_bits_alone:
                return qubits, check_of_bits(are_right=case is not None)
            return qubits, bind(circuit, branch, interpreter, read)

        return list(interpreter.each(branches, prepare))


def qubits_at(
    site: Site, branch: Branch[DenseState], interpreter: Interpreter[DenseState]
) -> list[int]:
    qubits = [interpreter.qubits(qubit.text, branch)[0] for qubit in site.qubits]
    counts = Counter(qubits)
    for qubit in qubits:
        if counts[qubit] > 1:
            raise error(
                None, f"`{interpreter.wires[qubit]}` is listed twice", "list each qubit once"
            )
    return qubits


def first_time_share(name: str, branch: Branch[DenseState]) -> float:
    """The probability of being in `branch` and not having come to this assertion until now."""
    share = branch.probability * (1 - branch.marks.get(name, 0.0))
    branch.marks[name] = 1.0
    return share
