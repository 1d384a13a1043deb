"""The report for CI servers: JUnit XML, with a test case for each assertion."""

from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, indent, tostring

from qasmproq.results.findings import Finding, Findings, Verdict
from qasmproq.results.formats import wording
from qasmproq.results.formats.markup import element
from qasmproq.results.formats.text_details import details, headline
from qasmproq.results.formats.text_lines import joined
from qasmproq.results.suite import FileResult, Suite


def junit_report(findings: Findings, strict: bool) -> str:
    class_name = _class_name(PurePosixPath(findings.source).name)
    return _document([_test_suite(findings, class_name, strict)])


def suite_junit(suite: Suite, strict: bool) -> str:
    return _document(
        [
            _test_suite(file.findings, _class_name(file.path), strict)
            if file.findings
            else _broken_suite(file)
            for file in suite.files
        ]
    )


def _document(suites: list[Element]) -> str:
    cases = [case for suite in suites for case in suite.iter("testcase")]
    root = element("testsuites", *suites, name="qasmproq", **_totals(cases))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _test_suite(findings: Findings, class_name: str, strict: bool) -> Element:
    cases = [_case(finding, findings, class_name, strict) for finding in findings.assertions]
    if not cases:
        # Without a case to show for it, the report would contradict the exit status of --strict.
        result = _result("inconclusive", strict, "the program has no assertion to check", "")
        cases = [element("testcase", result, classname=class_name, name="assertions")]
    return element(
        "testsuite",
        _properties(findings),
        *cases,
        element("system-out", "\n".join(wording.remarks(findings))),
        name=findings.source,
        **_totals(cases),
        skipped=_count(cases, "skipped"),
    )


def _broken_suite(file: FileResult) -> Element:
    fault = file.first_error
    case = element(
        "testcase",
        element("error", file.messages, message=fault.message, type="error"),
        classname=_class_name(file.path),
        name="assertions",
        file=fault.span.file.name if fault.span else file.path,
        line=fault.span.line if fault.span else None,
    )
    return element("testsuite", case, name=file.path, **_totals([case]), skipped=0)


def _totals(cases: list[Element]) -> dict[str, int]:
    failures, errors = _count(cases, "failure"), _count(cases, "error")
    return {"tests": len(cases), "failures": failures, "errors": errors}


def _count(cases: list[Element], tag: str) -> int:
    return sum(case.find(tag) is not None for case in cases)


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


def _case(finding: Finding, findings: Findings, class_name: str, strict: bool) -> Element:
    message = headline(finding, findings)
    return element(
        "testcase",
        _result(finding.verdict, strict, message, joined(details(finding, findings))),
        classname=class_name,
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


def _class_name(path: str) -> str:
    """Servers take what follows the last dot for the class, which would always be `qasm`."""
    file = PurePosixPath(path)
    return ".".join([*(part for part in file.parent.parts if part.strip("./")), file.stem])
