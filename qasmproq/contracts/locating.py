"""A broken contract as a subject of the search for the faulty line."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from qasmproq.compiler.contracts import Contract
from qasmproq.contracts.deciding import Violation
from qasmproq.contracts.rechecking import Verdicts
from qasmproq.contracts.tableaus import TableauJudge
from qasmproq.diagnostics import ProqError
from qasmproq.localisation.diagnosis import RUNS_IN_A_SEARCH, diagnosed, search_effort
from qasmproq.localisation.edits import Edit, Editor
from qasmproq.localisation.effort import Effort, OutOfWork
from qasmproq.localisation.recording import Called, Visit
from qasmproq.localisation.repairs import Repair, Subject
from qasmproq.localisation.tape import Tape
from qasmproq.localisation.variants import inverted
from qasmproq.program.evaluation import known
from qasmproq.program.nodes import GateCall
from qasmproq.program.symbols import Symbol
from qasmproq.program.typed_nodes import ref
from qasmproq.program.types import QUBIT
from qasmproq.program.values import Wire, Wires, real
from qasmproq.results.findings import Finding
from qasmproq.source.tree import Statement

# The search does not look into a power, so one up to this is written out.
_MOST_REPEATS = 16
# A gate that does nothing keeps every symmetry.
_DOUBT_OF_A_DELETION = 0.5


def with_suspects(
    finding: Finding,
    contract: Contract,
    violation: Violation,
    verdicts: Verdicts,
    progress: Callable[[str], None],
    at_any_cost: bool,
    caveats: Sequence[str],
) -> Finding:
    if not suspected_definitions(contract):
        sentence = "The gate is the library's, so the fault is in what the contract says of it."
        return replace(finding, diagnosis=(sentence,))
    effort = search_effort(progress, at_any_cost)
    subject = partial(_BrokenContract, contract, violation, verdicts, effort)
    return diagnosed(finding, subject, caveats)


class _BrokenContract(Subject):
    """The search sees one run of the gate. An edit counts only if the whole contract then holds."""

    outcome = "every contract holds"

    def __init__(
        self, contract: Contract, violation: Violation, verdicts: Verdicts, effort: Effort
    ) -> None:
        if violation.work > effort.limit / RUNS_IN_A_SEARCH:
            raise OutOfWork
        self.program, self.effort, self.work = contract.program, effort, violation.work
        self.is_clifford = isinstance(violation.judge, TableauJudge)
        self._contract, self._violation, self._verdicts = contract, violation, verdicts

    def editor(self) -> Editor:
        return Editor(self.program, within=suspected_definitions(self._contract))

    def tape(self) -> Tape:
        terms, place = self._violation.terms, self._contract.place
        experiment = self._violation.judge.experiment()
        qubits = [Symbol(f"<qubit {n}>", "qubit", type=QUBIT) for n in range(experiment.width)]
        wires = [Wire(qubit, 0) for qubit in qubits]
        values = {
            **self._violation.values,
            **{w.symbol: Wires((w,), is_single=True) for w in wires},
        }
        operands = tuple(map(ref, qubits[: terms.width]))
        calls = [terms.gate, *([inverted(terms.reference)] if terms.reference else [])]
        history = [
            Called(place.statement, terms.scope, replace(part, operands=operands), values)
            for call in calls
            for part in _without_powers(call)
        ]
        return Tape(self.program, [*history, Visit(experiment.claim, 1.0)], wires, experiment.start)

    def repair(self, edit: Edit) -> Repair | None:
        effort = self.effort
        effort.task = f"trying an edit of line {edit.span.line}"
        # The search stops between edits: to give one up halfway would save little.
        with effort.limited_to(math.inf), suppress(ProqError):
            edited = edit.applied_to(self.program)
            failing = self._verdicts.failing_after(edit, edited, effort, mended=self._contract)
            if not edit.text and not self._contract.syntax.reference:
                edit = replace(edit, doubt=edit.doubt + _DOUBT_OF_A_DELETION)
            return None if failing is None else Repair(edit, 0.0, failing)
        return None


def suspected_definitions(contract: Contract) -> list[Statement]:
    """The gate's own, or where that is the library's, those of the gate that it should equal."""
    gate, *others = contract.calls
    is_compared = contract.syntax.reference is not None
    return contract.definitions([gate]) or contract.definitions(others if is_compared else [])


def _without_powers(call: GateCall) -> Iterator[GateCall]:
    for index, modifier in enumerate(call.modifiers):
        power = modifier.kind == "pow" and modifier.argument and known(modifier.argument, {})
        if power and real(power).is_integer() and abs(real(power)) <= _MOST_REPEATS:
            base = replace(call, modifiers=call.modifiers[:index] + call.modifiers[index + 1 :])
            if all(other.kind != "pow" for other in base.modifiers):
                yield from [base if real(power) > 0 else inverted(base)] * int(abs(real(power)))
                return
    yield call
