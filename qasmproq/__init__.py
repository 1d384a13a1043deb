"""Projection assertions for OpenQASM programs. The names in `__all__` are the whole public API."""

from qasmproq.api.circuits import add_assertion, add_condition, dumps
from qasmproq.api.compiled import Assertion, Compiled, Inferred
from qasmproq.api.functions import check, compile, infer, report, run
from qasmproq.api.reports import Report
from qasmproq.diagnostics import ProqError
from qasmproq.passes.cost import Cost
from qasmproq.results.findings import Finding
from qasmproq.version import VERSION as __version__  # noqa: F401

__all__ = [
    "Assertion",
    "Compiled",
    "Cost",
    "Finding",
    "Inferred",
    "ProqError",
    "Report",
    "add_assertion",
    "add_condition",
    "check",
    "compile",
    "dumps",
    "infer",
    "report",
    "run",
]
