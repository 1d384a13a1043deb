"""Writing the output files by the chosen method, each with its manifest."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property

from qasmproq.compiler.inspector import Inspector
from qasmproq.compiler.line_ranges import merged
from qasmproq.compiler.segments import Blame, find_blame
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics, SourceFile, printable
from qasmproq.manifest import Assertion, Check, Manifest, Operand, Register, packed
from qasmproq.output.ancilla import write_ancilla
from qasmproq.output.draft import Draft
from qasmproq.output.in_place import write_in_place
from qasmproq.output.listings import listings
from qasmproq.output.own_bits import operands_among_own_bits
from qasmproq.output.slices import cut_after, write_slice
from qasmproq.output.splice import Splicer, with_lines_after
from qasmproq.passes.circuit import cost_of
from qasmproq.passes.cost import Cost
from qasmproq.passes.outcome_rule import Rule
from qasmproq.passes.translation import Translation
from qasmproq.program.program import Program
from qasmproq.settings import Settings
from qasmproq.source.tree import DIRECTIVE, descend
from qasmproq.targets.target import Target
from qasmproq.version import VERSION

# A directive can hold thousands of amplitudes; a comment repeats only its start.
_LONGEST_ECHO = 200


@dataclass(frozen=True)
class Output:
    """`control` is the text of its control program, if one was asked for."""

    qasm: str
    manifest: Manifest | None = None
    control: str | None = None


def write_stripped(program: Program) -> Output:
    splicer = Splicer(program)
    for statement in descend(program.statements):
        if statement.kind == DIRECTIVE:
            splicer.remove_line(statement)
    return Output(splicer.render())


@dataclass(frozen=True)
class Writer:
    program: Program
    sites: Sequence[Site]
    target: Target
    settings: Settings
    diagnostics: Diagnostics

    def whole_program(self, checks: Mapping[Site, Translation]) -> Output:
        draft = self._draft(self.program, list(checks))
        if self.settings.method == "ancilla":
            write_ancilla(draft, {site: check.printed for site, check in checks.items()})
        else:
            write_in_place(draft, checks)
        copies: dict[str, list[Assertion]] = {}
        for site, check in checks.items():
            copies.setdefault(site.name, []).append(
                self.described(site, cost_of(check.printed), draft.checks[site])
            )
        return self._finished(draft, self.settings.method, [joined(c) for c in copies.values()])

    def slice(self, site: Site, check: Translation, accept: Rule) -> Output:
        # An assertion with no check may stand where no cut is possible, as in a loop.
        is_cut = site.measures or (site.qubits and not site.place.enclosures)
        program, last = cut_after(self.program, site) if is_cut else (self.program, site)
        draft, stage = self._draft(program, [last]), self.sites.index(site)
        if is_cut:
            write_slice(draft, last, check.printed, accept, stage)
        else:
            draft.checks[last].append(Check(stage, (), None, accept))
            draft.declare()
        assertion = self.described(site, cost_of(check.printed), draft.checks[last])
        return self._finished(draft, "slices", [replace(assertion, name=site.slice_name)])

    @cached_property
    def _blame(self) -> dict[Site, Blame]:
        inspector = Inspector(self.target, self.settings.is_for_running, self.diagnostics)
        blame = find_blame(self.program, self.sites, inspector.inspect)
        inspector.warn_within(self.program, merged(r for b in blame.values() for r in b.segment))
        return blame

    def _draft(self, program: Program, sites: Sequence[Site]) -> Draft:
        draft = Draft(program, self.target, self.settings, self.diagnostics)
        for site in sites:
            draft.lines[site.place.statement] = [f"// {echo(site)}"]
            draft.checks[site] = []
        return draft

    def described(self, site: Site, cost: Cost, checks: list[Check]) -> Assertion:
        written = site.syntax.span.original
        return Assertion(
            name=site.name,
            file=self.program.portable_name(written.file),
            line=written.line,
            text=abridged(written.text),
            segment=self._blame[site].segment,
            tolerance=site.tolerance,
            cost=cost,
            checks=tuple(checks),
            expect=site.expectation,
            light_cone=packed(self._blame[site].light_cone),
            operands=_operands(site, checks),
        )

    def _listed_files(
        self, method: str, assertions: list[Assertion]
    ) -> dict[str, tuple[SourceFile, int | None]]:
        """The files that the output holds. A slice holds only what its assertion looks back on."""
        asserting = {site.place.statement.file for site in self.sites} | {self.program.main}
        files: dict[str, tuple[SourceFile, int | None]] = {}
        for file in filter(asserting.__contains__, self.program.files):
            name = self.program.portable_name(file)
            ends = [r.last for a in assertions for r in a.segment if r.file == name]
            files[name] = file.original, max(ends, default=0) if method == "slices" else None
        return files

    def _finished(self, draft: Draft, method: str, assertions: list[Assertion]) -> Output:
        return self.with_manifest(draft.render(), method, draft.registers, assertions)

    def with_manifest(
        self,
        text: str,
        method: str,
        registers: tuple[Register, ...],
        assertions: list[Assertion],
        device: str | None = None,
    ) -> Output:
        manifest = Manifest(
            compiler=f"qasmproq {VERSION}",
            source=self.program.portable_name(self.program.main),
            target=self.target.name,
            method=method,
            registers=registers,
            assertions=tuple(assertions),
            listings=listings(self._listed_files(method, assertions), text),
            device=device,
        )
        lines = ["", *manifest.comment_lines()]
        return Output(with_lines_after(text, lines, SourceFile("", text).newline), manifest)


def _operands(site: Site, checks: Sequence[Check]) -> tuple[Operand, ...] | None:
    """Those of a condition whose values the results show."""
    if site.dependence and any(check.own_bits for check in checks):
        return operands_among_own_bits(site.dependence)
    reads_plainly = any(check.accept for check in checks) and site.basis_rule
    return site.condition.operands if site.condition and reads_plainly else None


def joined(copies: list[Assertion]) -> Assertion:
    """The iterations of an unrolled loop are one assertion, with the cost of the dearest."""
    return replace(
        copies[0],
        segment=merged(lines for copy in copies for lines in copy.segment),
        light_cone=packed(merged(lines for copy in copies for lines in copy.cone_ranges)),
        cost=Cost(*max(astuple(copy.cost) for copy in copies)),
        checks=tuple(check for copy in copies for check in copy.checks),
        operands=None if copies[1:] else copies[0].operands,
    )


def echo(site: Site) -> str:
    return abridged(site.syntax.span.text)


def abridged(directive: str) -> str:
    text = printable(directive)
    return text if len(text) <= _LONGEST_ECHO else text[:_LONGEST_ECHO] + " ..."
