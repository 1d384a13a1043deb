"""What the chosen target and method cannot express, said at the line where it matters."""

from collections.abc import Iterator, Sequence

from qasmproq.compiler.flat_branches import keeps_branches_flat, warn_of_deep_branches
from qasmproq.compiler.site import Site
from qasmproq.compiler.verbatim_boxes import is_braket_pragma
from qasmproq.diagnostics import Diagnostics
from qasmproq.program.effects import effects
from qasmproq.program.linear_index import LinearIndex
from qasmproq.program.nodes import Ref, within
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.settings import Settings
from qasmproq.source.outline import STANDARD_LIBRARIES
from qasmproq.source.tree import LOOPS, descend
from qasmproq.targets.target import Target


def check_restrictions(
    program: Program, sites: Sequence[Site], target: Target, settings: Settings, log: Diagnostics
) -> None:
    sites = [site for site in sites if site.measures]
    for site in sites:
        if obstacle := next(_obstacles(program, site, target, settings), None):
            log.error(site.syntax.span, *obstacle)
        for kind, toolchain in target.may_not_measure_in.items():
            if site.place.is_within({kind}) and not settings.is_for_running:
                message = f"{toolchain} cannot run a check inside `{kind}`"
                log.warn(
                    site.syntax.span, message, "move it out, or name your toolchain with --target"
                )
    if not sites:
        return
    holders = {outer for site in sites for outer, _ in site.place.enclosures}
    reported: set[str] = set()
    for statement in descend(program.statements):
        kind = statement.kind
        if kind in target.lacks and kind not in reported and statement not in holders:
            reported.add(kind)
            message = f"{target.title} does not accept `{kind}`, and programs are not translated"
            log.warn(statement.span, message, "choose another --target")
        elif kind == "end" and settings.method == "ancilla":
            message = "this `end` would skip the measurements that --method ancilla puts last"
            log.error(statement.span, message, "use --method inplace or --method slices")
        elif settings.method != "slices" and is_braket_pragma(statement, "result"):
            message = f"Braket takes no measurement beside the result on line {statement.span.line}"
            log.error(sites[0].syntax.span, message, "use --method slices, or --strip")
    if target.has_built_in_gates:
        for name in sorted(program.unread.keys() & STANDARD_LIBRARIES):
            message = f"{target.title} has no {name}, and programs are not translated"
            hint = "use its built-in gates, such as `cnot`, or have them chosen with --device"
            log.warn(program.unread[name].span, message, hint)
    if keeps_branches_flat(target, settings):
        warn_of_deep_branches(program, log)
    _check_named_aux(program, sites, settings, log)


def _obstacles(
    program: Program, site: Site, target: Target, settings: Settings
) -> Iterator[tuple[str, str]]:
    unroll = "expand the loop with --unroll"
    skip = f"move the assertion out of it, or leave it out with --skip {site.name}"
    for outer, _ in site.place.enclosures:
        kind = outer.kind
        can_unroll = kind == "for" and not settings.unroll
        if kind in target.lacks | target.cannot_measure_in:
            other = "use --target qdk, or " * (kind in ("def", "switch"))
            yield (
                f"{target.title} cannot run a check inside `{kind}`",
                unroll if can_unroll else other + skip,
            )
        if settings.method != "inplace" and kind in LOOPS | {"def"}:
            message = f"--method {settings.method} cannot repeat a check, as `{kind}` may"
            yield message, unroll if can_unroll else f"use --method inplace, or {skip}"
    if not target.has_variable_indices and any(
        isinstance(q.index, LinearIndex) for q in site.qubits
    ):
        yield f"{target.title} cannot index qubits with a variable", unroll
    if site.is_physical and not target.has_physical_qubits:
        yield f"{target.title} has no physical qubits", "use --target qiskit or --target braket"
    if _basis_is_undefined(program, site, target, settings):
        library = "qelib1.inc" if target.is_qasm2 else "stdgates.inc"
        message = "the gates of --basis are not defined here"
        yield message, f'put `include "{library}";` first, or drop --basis'
    if settings.barriers and "barrier" in target.lacks:
        yield f"{target.title} has no `barrier`", "drop --barriers"
    if (
        settings.on_fail == "abort"
        and settings.method == "inplace"
        and "if" in target.cannot_measure_in
    ):
        message = f"{target.title} cannot stop a program after a failed check"
        yield message, "use --on-fail flag or --method slices"


def _basis_is_undefined(program: Program, site: Site, target: Target, settings: Settings) -> bool:
    """An include file that cannot be read is the vendor's, and may define them."""
    has_gates = site.place.scope.has_library or target.has_built_in_gates
    return bool(settings.basis) and not has_gates and program.unread.keys() <= {*STANDARD_LIBRARIES}


def _check_named_aux(
    program: Program, sites: Sequence[Site], settings: Settings, log: Diagnostics
) -> None:
    if settings.aux and not any(site.is_physical for site in sites):
        log.warn(None, "--aux is ignored, because no assertion is on physical qubits")
    elif settings.aux:
        for site in sites:
            for qubit in site.qubits:
                if qubit.text in settings.aux:
                    log.error(
                        site.syntax.span, f"{qubit.text} is asserted on, so it is no aux qubit"
                    )
        aux = {program.body.end.physical_qubit(name) for name in settings.aux}
        for place in program.places():
            if not place.statement.blocks and aux & effects(place.statement, place.scope).reads:
                mentions = within(op_of(place.statement, place.scope))
                use = next(m for m in mentions if isinstance(m, Ref) and m.symbol in aux)
                message = f"the program uses {use.symbol.name}, which checks would reset"
                log.error(use.span_in(place.header), message, "give --aux a qubit that is free")
                return
