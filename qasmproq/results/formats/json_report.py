"""The report for scripts. docs/reports.md lists its keys, which are kept for good."""

import json
from dataclasses import asdict

from qasmproq.diagnostics import Diagnostic
from qasmproq.results.findings import Finding, Findings, Suspect
from qasmproq.results.suite import FileResult, Suite

FORMAT = 1

_TEXTS_OF_A_FAILURE = (
    "found",
    "expected",
    "ruled_out",
    "differing",
    "violated",
    "condition",
    "visit",
    "input",
    "arguments",
)


def json_report(findings: Findings) -> str:
    return _printed(_report(findings))


def suite_json(suite: Suite) -> str:
    files = list(map(_file_entry, suite.files))
    head = {"format": FORMAT, "verdict": suite.verdict(), "seed": suite.seed}
    return _printed({**head, "files": files, "skipped": suite.skipped})


def _file_entry(file: FileResult) -> dict[str, object]:
    report = _report(file.findings) if file.findings else {"verdict": "error", "assertions": []}
    errors = [_error(each) for each in file.diagnostics if each.severity == "error"]
    return {"file": file.path, **report, "errors": errors}


def _error(fault: Diagnostic) -> dict[str, object]:
    span = fault.span
    return {
        "file": span and span.file.name,
        "line": span and span.line,
        "column": span and span.column,
        "message": fault.message,
        "hint": fault.hint,
    }


def _report(findings: Findings) -> dict[str, object]:
    return {
        "format": FORMAT,
        "shots": findings.shots,
        "verdict": findings.verdict,
        "assertions": [_entry(finding) for finding in findings.assertions],
        "bounds": asdict(findings.bounds),
        "confidence": findings.confidence,
        "seed": findings.seed,
        "trials": findings.trials,
        "residual": findings.residual,
        "counts": dict(findings.counts),
        "device": asdict(findings.device) if findings.device else None,
    }


def _printed(report: object) -> str:
    return json.dumps(_strict(report), indent=2) + "\n"


def _strict(report: object) -> object:
    """Python would write what other parsers refuse.

    NaN and Infinity become null, and each byte of a file name that is not UTF-8 becomes `?`.
    """
    encoded = json.dumps(report, ensure_ascii=False).encode("utf-8", "replace")
    return json.loads(encoded, parse_constant=lambda _: None)


def _entry(finding: Finding) -> dict[str, object]:
    return {
        "name": finding.name,
        "file": finding.file,
        "line": finding.line,
        "is_contract": finding.is_contract,
        "segment": [asdict(lines) for lines in finding.segment],
        "light_cone": [asdict(lines) for lines in finding.light_cone or finding.segment],
        "suspects": [_suspect(suspect) for suspect in finding.suspects],
        **_instructions(finding),
        "diagnosis": finding.diagnosis,
        "reached": finding.reached,
        **({"p_value": finding.p_value} if finding.is_statistical else _failures(finding)),
        "predicted": finding.predicted,
        "verdict": finding.verdict,
        "shots_needed": finding.shots_needed,
        "notes": finding.notes,
        "inputs": dict(finding.inputs),
        "trial": finding.trial,
        "failed_trials": finding.failed_trials,
        "rerun": finding.rerun,
    }


def _suspect(suspect: Suspect) -> dict[str, object]:
    entry = asdict(suspect)
    if suspect.instruction is None:
        del entry["instruction"]
    return entry


def _instructions(finding: Finding) -> dict[str, object]:
    if finding.instruction is None:
        return {}
    return {"instruction": finding.instruction, "instructions": finding.instructions}


def _failures(finding: Finding) -> dict[str, object]:
    inspection = finding.inspection
    return {
        "failures": finding.failures,
        "probability": finding.probability,
        "interval": finding.interval,
        "tolerance": finding.tolerance,
        "noise": finding.noise,
        **{key: getattr(inspection, key, None) for key in _TEXTS_OF_A_FAILURE},
        "counterexamples": [
            {"text": str(case), "values": dict(case.values), "probability": case.probability}
            for case in (inspection.counterexamples if inspection else ())
        ],
        "visible_bug": finding.visible_bug,
        "flags": [asdict(flag) for flag in finding.flags],
    }
