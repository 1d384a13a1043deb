"""`--method slices`: one program for each assertion, which ends with its measurement."""

from dataclasses import replace

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Span
from qasmproq.manifest import Check
from qasmproq.output.draft import Draft
from qasmproq.output.spelling import each_bit
from qasmproq.passes.circuit import Circuit, Measure, cost_of
from qasmproq.passes.outcome_rule import Rule
from qasmproq.program.program import Program
from qasmproq.source.rewriting import Piece, rewritten
from qasmproq.source.tree import DIRECTIVE, descend


def cut_after(program: Program, site: Site) -> tuple[Program, Site]:
    """The program without what would run after the assertion, and the assertion's place in it."""
    directive, file = site.place.statement, site.place.statement.file
    blocks = [block for _, block in site.place.enclosures]
    ends = [block.inside.end for block in reversed(blocks)] + [len(file.text)]
    starts = [directive.lead] + [outer.end for outer, _ in reversed(site.place.enclosures)]
    cuts: dict[Span, list[Piece]] = {
        Span(file, start, end): [file.newline] for start, end in zip(starts, ends, strict=True)
    }
    # An annotation loses its statement, so the directive comes back as a pragma.
    is_bare = bool(blocks) and not blocks[-1].braced
    pragma: list[Piece] = ["{" * is_bare + "#pragma proq ", site.syntax.span, file.newline]
    cuts[Span(file, starts[0], ends[0])] = [*pragma, "}" * is_bare]
    if redefinitions := _later_redefinitions(program, site):
        cuts[Span(file, starts[-1], ends[-1])] += redefinitions
    for include in descend(program.statements):
        if include.kind == "include" and directive in descend([include]):
            cuts[Span(include.file, include.end, len(include.file.text))] = []
    shorter = rewritten(program, cuts)
    cut_file = shorter.files[program.files.index(file)]
    place = next(
        place
        for place in shorter.places({DIRECTIVE})
        if place.statement.file is cut_file and place.statement.start >= directive.lead
    )
    return shorter, replace(site, place=place)


def _later_redefinitions(program: Program, site: Site) -> list[Piece]:
    """A gate has its last definition everywhere, so the cut must keep that and what it may call."""
    seen = set(site.place.scope.symbols())
    later = [gate for gate in program.body.locals if gate.role == "gate" and gate not in seen]
    if not any(site.place.scope.gate(gate.name) for gate in later):
        return []
    texts = (gate.declaration.statement.text for gate in later if gate.declaration)
    return [text + program.main.newline for text in texts]


def write_slice(draft: Draft, site: Site, circuit: Circuit, accept: Rule, stage: int) -> None:
    if not circuit.operations:
        # Every state passes, but devices refuse a program that measures nothing.
        circuit = replace(circuit, operations=(Measure(0),))
    may_skip = draft.may_skip(site)
    aux = draft.aux_qubits(circuit.aux, site, site.place.top) if circuit.aux else []
    flags = draft.flag_bits(site, cost_of(circuit).measurements, may_skip, is_tested=False)
    ran = draft.ran_bit(site) if may_skip else None
    lines = draft.lines[site.place.statement]
    if site.measures:
        lines += draft.barrier(site, aux)
    lines += draft.spell(site, circuit.operations, aux, each_bit(flags))
    if ran:
        lines += draft.set_by_measuring(site, *each_bit([ran]))
    draft.checks[site].append(Check(stage, flags, ran, None if site.expectation else accept))
    draft.declare()
