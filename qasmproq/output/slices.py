"""`--method slices`: one program for each assertion, which ends with its measurement."""

from dataclasses import replace

from qasmproq.compiler.flat_branches import NO_MEASUREMENT, keeps_branches_flat, way_to_more_aux
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Span
from qasmproq.manifest import BitRange, Check
from qasmproq.output.braket_ending import aux_and_ending
from qasmproq.output.draft import Draft
from qasmproq.output.spelling import each_bit
from qasmproq.output.splice import indented
from qasmproq.passes.circuit import Circuit, Measure, cost_of
from qasmproq.passes.deferral import gates_and_readings
from qasmproq.passes.outcome_rule import Rule
from qasmproq.program.effects import effects, with_callees
from qasmproq.program.program import Program
from qasmproq.source.rewriting import Piece, rewritten
from qasmproq.source.tree import BRANCHES, DIRECTIVE, descend

# The flags, and the bit that shows that the check ran.
_Bits = tuple[tuple[BitRange, ...], BitRange | None]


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
    if site.is_on_bits_alone:
        _, final = aux_and_ending(draft, {site: circuit}, 0)
        draft.judge_from_results(site, stage)
        draft.declare()
        if final:
            draft.splicer.append(final)
        return
    if not circuit.operations:
        # Every state passes, but devices refuse a program that measures nothing.
        circuit = replace(circuit, operations=(Measure(0),))
    is_flat = keeps_branches_flat(draft.target, draft.settings) and site.place.is_within(BRANCHES)
    if (is_flat or draft.measures_last) and _can_measure_last(draft, site, circuit):
        flags, ran = _write_measuring_last(draft, site, circuit)
    else:
        flags, ran = _write_measuring_here(draft, site, circuit)
        if draft.measures_last and not draft.settings.is_for_running:
            message = "Braket's devices measure only at the end, but this slice does so in a block"
            draft.diagnostics.warn(site.syntax.span, message, "move the assertion out of it")
        elif is_flat:
            message = f"{NO_MEASUREMENT}, which is where this slice has them"
            draft.diagnostics.warn(site.syntax.span, message, way_to_more_aux(site))
    draft.checks[site].append(Check(stage, flags, ran, None if site.expectation else accept))
    draft.declare()


def _write_measuring_here(draft: Draft, site: Site, circuit: Circuit) -> _Bits:
    may_skip = draft.may_skip(site)
    aux = draft.aux_qubits(circuit.aux, site, site.place.top) if circuit.aux else []
    flags = draft.flag_bits(site, cost_of(circuit).measurements, may_skip, is_tested=False)
    ran = draft.ran_bit(site) if may_skip else None
    lines = draft.lines[site.place.statement]
    if site.measures:
        lines += draft.barrier(site, aux)
    lines += draft.spell(site, circuit.operations, aux, each_bit(flags))
    if ran:
        lines += draft.set_by_measuring(site, each_bit([ran])[0])
    return flags, ran


def _can_measure_last(draft: Draft, site: Site, circuit: Circuit) -> bool:
    if not draft.may_skip(site):
        return site.has_fixed_qubits or not site.place.enclosures
    has_witness = draft.settings.allows_aux(circuit.aux + 1, site.is_physical)
    return site.has_fixed_qubits and (has_witness or _can_branch_again(draft, site))


def _write_measuring_last(draft: Draft, site: Site, circuit: Circuit) -> _Bits:
    """Every shot is measured, outside all blocks. Only those whose `ran` bit is 1 are judged."""
    may_skip = draft.may_skip(site)
    has_witness = may_skip and not _can_branch_again(draft, site)
    pool, final = aux_and_ending(draft, {site: circuit}, circuit.aux + has_witness)
    aux, lines = pool[: circuit.aux], draft.lines[site.place.statement]
    gates, readings = gates_and_readings(circuit)
    flags, ran = draft.flag_bits(site, len(readings), may_skip=False, is_tested=False), None
    if site.measures:
        lines += draft.barrier(site, aux)
    lines += draft.spell(site, gates, aux)
    final += draft.spell(site, readings, aux, each_bit(flags))
    if may_skip:
        ran = draft.storage.bits(f"proqran_{site.name}", 1, site.place.top, may_skip=False)
        witness = pool[-1] if has_witness else site.qubits[0].text
        if has_witness:
            lines += draft.flip(site, witness)
        else:
            final += [f"reset {witness};", *_branching_again(site, draft.flip(site, witness))]
        final.append(draft.spelling(site).measure(each_bit([ran])[0], witness))
    draft.splicer.append(final)
    return flags, ran


def _can_branch_again(draft: Draft, site: Site) -> bool:
    """Whether the `if` around the assertion would decide the same at the end of the slice."""
    if draft.measures_last or [outer.kind for outer, _ in site.place.enclosures] != ["if"]:
        return False
    scope = next(scope for outer, scope in draft.program.body if outer is site.place.top)
    return not with_callees(effects(site.place.top, scope)).writes


def _branching_again(site: Site, lines: list[str]) -> list[str]:
    statement, block = site.place.enclosures[0]
    earlier = statement.blocks[: statement.blocks.index(block)]
    passed = "".join(f"{other.header.text} {{ }} " for other in earlier)
    return [f"{passed}{block.header.text} {{", *indented(lines), "}"]
