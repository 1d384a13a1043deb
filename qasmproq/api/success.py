"""Whether a report lets a test pass."""

import warnings

from qasmproq.api.reports import Report

# From here through `check` to its caller.
_CALLER = 3
_NOTHING_TESTED = "No assertion was tested, so this run says nothing about the program."


def require_success(report: Report, strict: bool) -> None:
    """Fails where the command exits with 1, and where nothing was tested. Warns where it does."""
    from qasmproq.results.formats.figures import listed

    __tracebackhide__ = True
    remarks = [warning for warning in report.warnings if warning not in report._notes]
    is_tested = any(finding.is_tested for finding in report.assertions)
    is_doubtful = report.verdict == "inconclusive"
    if not is_tested:
        remarks.append(_NOTHING_TESTED)
    elif is_doubtful:
        names = listed(f.name for f in report.assertions if f.verdict == "inconclusive")
        remarks.append(f"The verdict is inconclusive for {names}, which fails with strict=True.")
    if report.verdict == "fail" or not is_tested or (strict and is_doubtful):
        raise AssertionError("\n".join([report.render(), *remarks]))
    for remark in remarks:
        warnings.warn(remark, stacklevel=_CALLER)
