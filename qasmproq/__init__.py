"""Projection assertions for OpenQASM programs. The names in `__all__` are the whole public API."""

from qasmproq.api import Assertion, Compiled, Inferred, Report, compile, infer, report, run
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
    "compile",
    "infer",
    "report",
    "run",
]
