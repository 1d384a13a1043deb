"""Whether a report lets a test pass."""

import warnings

from qasmproq.api.reports import Report

# From here through `check` to its caller.
_CALLER = 3


def require_success(report: Report, strict: bool) -> None:
    """Fails where the command exits with 1, and where nothing was tested. Warns where it does."""
    from qasmproq.results.formats.figures import listed

    __tracebackhide__ = True
    remarks = list(report.warnings)
    if not any(finding.is_tested for finding in report.assertions):
        remarks.append("No assertion was tested, so this run says nothing about the program.")
    elif report.verdict == "inconclusive":
        names = listed(f.name for f in report.assertions if f.verdict == "inconclusive")
        remarks.append(f"The verdict is inconclusive for {names}, which fails with strict=True.")
        if not strict:
            return _warn(remarks)
    elif report.verdict == "pass":
        return _warn(remarks)
    raise AssertionError("\n".join([report.render(), *remarks]))


def _warn(remarks: list[str]) -> None:
    for remark in remarks:
        warnings.warn(remark, stacklevel=_CALLER + 1)
