"""What a compilation gives."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostic
from qasmproq.manifest import Assertion
from qasmproq.output.writer import Output
from qasmproq.passes.circuit import Circuit
from qasmproq.passes.translation import Translation
from qasmproq.program.program import Program


@dataclass(frozen=True)
class Compilation:
    """With --method slices, `output` is the stripped program and the checks are in `slices`."""

    output: Output
    slices: dict[str, Output]
    warnings: tuple[Diagnostic, ...]
    inputs: tuple[Path, ...]
    program: Program
    # In source order.
    checks: dict[Site, Translation]

    @cached_property
    def circuits(self) -> dict[Site, Circuit]:
        """The checks as they were synthesised, before deferral and --basis."""
        return {site: check.source for site, check in self.checks.items()}

    @property
    def assertions(self) -> list[Assertion]:
        manifests = (output.manifest for output in (self.output, *self.slices.values()))
        return [
            assertion for manifest in manifests if manifest for assertion in manifest.assertions
        ]
