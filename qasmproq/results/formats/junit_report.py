"""The report for CI servers: JUnit XML, with a test case for each assertion."""

from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, indent, tostring

from qasmproq.results.findings import Finding, Findings, Verdict
from qasmproq.results.formats import wording
from qasmproq.results.formats.causes import causes
from qasmproq.results.formats.markup import element
from qasmproq.results.formats.text_details import details
from qasmproq.results.formats.text_lines import joined


def junit_report(findings: Findings, strict: bool) -> str:
    cases = [_case(finding, findings, strict) for finding in findings.assertions]
    if not cases:
        # Without a case to show for it, the report would contradict the exit status of --strict.
        result = _result("inconclusive", strict, "the program has no assertion to check", "")
        cases = [element("testcase", result, classname=_class_name(findings), name="assertions")]
    totals = {
        "tests": len(cases),
        "failures": sum(case.find("failure") is not None for case in cases),
        "errors": 0,
    }
    suite = element(
        "testsuite",
        _properties(findings),
        *cases,
        element("system-out", "\n".join(wording.remarks(findings))),
        name=findings.source,
        **totals,
        skipped=sum(case.find("skipped") is not None for case in cases),
    )
    root = element("testsuites", suite, name="qasmproq", **totals)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _properties(findings: Findings) -> Element:
    device = findings.device
    values = {
        "shots": findings.shots,
        "seed": findings.seed,
        "trials": findings.trials if findings.trials > 1 else None,
        "confidence": findings.confidence,
        "device": device and device.name,
        "noise_margin": device and device.margin,
        "control_scale": device and device.control and device.control.scale,
    }
    known = ((name, str(value)) for name, value in values.items() if value is not None)
    return element("properties", *(element("property", name=n, value=v) for n, v in known))


def _case(finding: Finding, findings: Findings, strict: bool) -> Element:
    best = [f"{cause.label} {cause.place}" for cause in causes(finding, findings)[:1]]
    message = "; ".join([wording.outcome(finding), *best, *finding.notes])
    return element(
        "testcase",
        _result(finding.verdict, strict, message, joined(details(finding, findings))),
        classname=_class_name(findings),
        name=finding.name,
        file=finding.file,
        line=finding.line,
    )


def _result(verdict: Verdict, strict: bool, message: str, body: str) -> Element:
    if verdict == "pass":
        return element("system-out", body)
    if verdict == "inconclusive":
        message = f"inconclusive: {message}"
    if verdict == "fail" or strict:
        return element("failure", body, message=message, type=verdict)
    return element("skipped", body, message=message)


def _class_name(findings: Findings) -> str:
    """Servers take what follows the last dot for the class, which would always be `qasm`."""
    return PurePosixPath(findings.source).stem
