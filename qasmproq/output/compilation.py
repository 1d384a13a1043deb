"""What a compilation gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from qasmproq.compiler.contracts import Contract
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostic, Diagnostics
from qasmproq.manifest import Assertion
from qasmproq.output.writer import Output
from qasmproq.passes.circuit import Circuit
from qasmproq.passes.translation import Translation
from qasmproq.program.program import Program
from qasmproq.settings import Settings


@dataclass(frozen=True)
class Compilation:
    """With --method slices, `output` is the stripped program and the checks are in `slices`.

    `settings` have the method that was chosen. `sites` are in source order, and so are `checks`,
    which a compilation for a device lacks: its checks differ from one visit to the next.
    """

    output: Output
    slices: dict[str, Output]
    program: Program
    settings: Settings
    sites: Sequence[Site] = ()
    checks: Mapping[Site, Translation] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()
    inputs: tuple[Path, ...] = ()
    contracts: Sequence[Contract] = ()
    # Those of all the assertions and contracts, in source order.
    names: Sequence[str] = ()

    @property
    def is_sliced(self) -> bool:
        return self.settings.method == "slices" and not self.settings.strip

    def site_of(self, name: str) -> Site:
        """`name` is an assertion's, or that of one of its slices."""
        return self._first_sites[name.partition(".")[0]]

    @cached_property
    def _first_sites(self) -> dict[str, Site]:
        return {site.name: site for site in reversed(self.sites)}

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


def split_by_method(
    sites: Sequence[Site], settings: Settings, diagnostics: Diagnostics
) -> tuple[list[Site], list[Site]]:
    """Those that are checked in the whole program, and those that get a slice."""
    if settings.method == "slices":
        return [], list(sites)
    statistical = [site for site in sites if site.expectation]
    for site in () if settings.is_for_running else statistical:
        message = "this `expect` is left out, because its measurement would destroy the state"
        hint = "`qasmproq run` and --method slices test it in a program of its own"
        diagnostics.add(Diagnostic("note", message, site.syntax.span, hint))
    whole = [site for site in sites if not site.expectation]
    return whole, statistical if settings.is_for_running else []
