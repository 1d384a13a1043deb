"""The steps of `run` for contracts: decide each, locate the faults, and list them in order."""

from collections.abc import Sequence
from dataclasses import replace

from qasmproq.compiler.contracts import Contract
from qasmproq.contracts.deciding import Inputs, Violation, violation_of
from qasmproq.contracts.locating import with_suspects
from qasmproq.contracts.rechecking import Verdicts
from qasmproq.contracts.reporting import finding_of
from qasmproq.diagnostics import Diagnostics
from qasmproq.localisation.effort import Effort
from qasmproq.observer import Observer
from qasmproq.output.compilation import Compilation
from qasmproq.program.inputs import bind_inputs
from qasmproq.results.findings import Finding, Findings
from qasmproq.sweeps.planning import Plan, rerun_flags

# Each search may take a few seconds.
_MOST_LOCATED = 3


class ContractRun:
    """Decides a compilation's contracts. Raises `ProqError` with all that cannot be decided."""

    def __init__(
        self, compilation: Compilation, plan: Plan, observer: Observer, diagnostics: Diagnostics
    ) -> None:
        self._compilation, self._plan, self._observer = compilation, plan, observer
        contracts = compilation.contracts
        trials = plan.trials if any(contract.inputs for contract in contracts) else []
        inputs = [bind_inputs(contracts[0].program, trial.inputs) for trial in trials]
        self._violations: dict[Contract, Violation | None] = {}
        self._failed_trials: dict[Contract, int] = {}
        for contract in contracts:
            observer.progress(f"deciding {contract.name}")
            with diagnostics.collecting():
                self._decide(contract, inputs, diagnostics)
        diagnostics.raise_errors()
        self.verdicts = Verdicts({c: not found for c, found in self._violations.items()}, inputs)

    def _decide(self, contract: Contract, inputs: Sequence[Inputs], log: Diagnostics) -> None:
        """The first trial that breaks it is shown, and the later ones are only counted."""
        unbounded = Effort(lambda _: None)
        violation = self._violations[contract] = violation_of(contract, inputs, unbounded, log)
        if violation and contract.inputs:
            later = inputs[violation.trial + 1 :]
            others = sum(bool(violation_of(contract, [each], unbounded, log)) for each in later)
            self._failed_trials[contract] = 1 + others

    def added_to(self, findings: Findings, locate: bool | None) -> Findings:
        if any(contract.inputs for contract in self._violations):
            findings = replace(findings, trials=len(self._plan.trials))
        broken = [contract for contract, holds in self.verdicts.holds.items() if not holds]
        searched = broken if locate else broken[:_MOST_LOCATED] if locate is None else []
        own = []
        for contract, violation in self._violations.items():
            finding = self._finding(contract, violation)
            if violation:
                # One that reads no input fails in every trial.
                failed = self._failed_trials.get(contract, findings.trials)
                finding = replace(finding, failed_trials=failed)
            if violation and contract in searched:
                caveats = ["No `assert` or `expect` was run again."] * bool(findings.assertions)
                search = self.verdicts, self._observer.progress, bool(locate), caveats
                finding = with_suspects(finding, contract, violation, *search)
            own.append(finding)
        listed = _interleaved(findings.assertions, own, self._compilation.names)
        return replace(findings, assertions=listed)

    def _finding(self, contract: Contract, violation: Violation | None) -> Finding:
        finding = finding_of(contract, violation)
        if not contract.inputs:
            return finding
        number = violation.trial if violation else 0
        trial = self._plan.trials[number]
        rerun = rerun_flags(trial) if self._plan.is_sweep else None
        return replace(finding, inputs=tuple(trial.inputs.items()), trial=number + 1, rerun=rerun)


def _interleaved(
    assertions: Sequence[Finding], contracts: Sequence[Finding], names: Sequence[str]
) -> tuple[Finding, ...]:
    """No contract stands in a loop, so the slices of an unrolled one keep their order."""
    positions = {name: position for position, name in enumerate(names)}
    listed: list[Finding] = []
    waiting = list(reversed(contracts))
    for finding in assertions:
        while waiting and positions[waiting[-1].name] < positions[finding.name.partition(".")[0]]:
            listed.append(waiting.pop())
        listed.append(finding)
    return (*listed, *reversed(waiting))
