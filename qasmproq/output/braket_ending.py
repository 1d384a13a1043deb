"""Fitting `ancilla` and `slices` to Braket's devices, which measure only at the end."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from qasmproq.compiler.site import Site
from qasmproq.compiler.verbatim_boxes import is_braket_pragma
from qasmproq.diagnostics import Diagnostic, Diagnostics, ProqError, error
from qasmproq.output.braket_rules import warn_of_broken_rules
from qasmproq.output.draft import Draft
from qasmproq.output.end_register import EndRegister
from qasmproq.output.final_measurements import (
    FinalMeasurement,
    disturbing_check,
    final_measurements,
)
from qasmproq.output.qubit_register import widened_register
from qasmproq.passes.circuit import Circuit
from qasmproq.program.values import Wire


def aux_and_ending(
    draft: Draft, circuits: Mapping[Site, Circuit], count: int
) -> tuple[list[str], list[str]]:
    """The names of `count` aux qubits, and the program's measurements, which must be put last.

    To be called before any bit is allocated. For other targets, measurements stay where they are.
    """
    first = next(iter(circuits))
    if not draft.measures_last:
        return draft.aux_qubits(count, first, first.place.top) if count else [], []
    log = Diagnostics() if draft.settings.is_for_running else draft.diagnostics
    warn_of_broken_rules(draft.program, log)
    for statement in draft.program.top_level():
        if is_braket_pragma(statement, "result"):
            draft.splicer.remove_line(statement)
    try:
        _require_no_test(circuits)
        measurements = final_measurements(draft.program)
        copied = _copied(draft, measurements, circuits, count)
    except ProqError as obstacle:
        log.add(replace(obstacle.diagnostics[0], severity="warning"))
        return _aux_qubits(draft, list(circuits), count, log), []
    # A slice is run only for what its assertion reads.
    is_for_flags = draft.settings.method == "slices" and not first.is_on_bits_alone
    kept = [] if is_for_flags else _in_order_of_bits(measurements)
    name = next((m.bit.symbol.name for m in kept if m.bit), None) or draft.names.fresh("proq_flags")
    moved = {(m.bit.symbol.name, m.bit.position): i for i, m in enumerate(kept) if m.bit}
    shared = draft.program, draft.target, draft.names, draft.splicer
    draft.storage = EndRegister(*shared, name=name, own=len(kept), moved=moved)
    aux = _aux_qubits(draft, list(circuits), count + len(copied), log)
    copies = dict(zip(copied, aux[count:], strict=True))
    for measurement in measurements:
        if measurement in copies:
            gates = draft.copy(copied[measurement], str(measurement.qubit), copies[measurement])
            draft.splicer.replace_by_lines(measurement.statement, gates)
    draft.splicer.remove([m.statement for m in measurements if m not in copies])
    _note_new_indices(kept, name, log)
    return aux[:count], [
        draft.spelling(first).measure(f"{name}[{index}]", copies.get(each, str(each.qubit)))
        for index, each in enumerate(kept)
    ]


def _require_no_test(sites: Iterable[Site]) -> None:
    for site in sites:
        if site.dependence and site.qubits:
            message = "Braket's devices have no `if`, which this check needs to test measured bits"
            hint = "give --device, which puts controlled gates in its place, or use a simulator"
            raise error(site.syntax.span, message, hint)


def _copied(
    draft: Draft,
    measurements: Sequence[FinalMeasurement],
    circuits: Mapping[Site, Circuit],
    other_aux: int,
) -> dict[FinalMeasurement, Site]:
    """Those that a later check would disturb. A copy onto an aux qubit takes their place."""
    order = {statement: position for position, statement in enumerate(draft.program.top_level())}
    copied = {m: site for m in measurements if (site := disturbing_check(m, circuits, order))}
    for site in copied.values():
        if not draft.settings.allows_aux(needed := other_aux + len(copied), site.is_physical):
            message = "Braket's devices run no gate after a measurement, as this check's would be"
            option = "--aux" if site.is_physical else "--max-aux"
            hint = f"put it before the measurement, or give it {needed} aux qubits with {option}"
            raise error(site.syntax.span, message, hint)
    return copied


def _aux_qubits(draft: Draft, sites: Sequence[Site], count: int, log: Diagnostics) -> list[str]:
    first = sites[0]
    if not count:
        return []
    if not first.is_physical and (added := widened_register(draft, sites, count, log)):
        return added
    return draft.aux_qubits(count, first, first.place.top)


def _in_order_of_bits(measurements: Sequence[FinalMeasurement]) -> list[FinalMeasurement]:
    """Without those whose bit a later one overwrites. Those with no bit come last."""
    last: dict[Wire, FinalMeasurement] = {m.bit: m for m in measurements if m.bit}
    registers = list(dict.fromkeys(bit.symbol for bit in last))
    bits = sorted(last, key=lambda bit: (registers.index(bit.symbol), bit.position))
    return [last[bit] for bit in bits] + [m for m in measurements if not m.bit]


def _note_new_indices(kept: Sequence[FinalMeasurement], name: str, log: Diagnostics) -> None:
    for index, each in enumerate(kept):
        if not each.bit or (each.bit.symbol.name, each.bit.position) != (name, index):
            message = f"this result is in `{name}[{index}]`, and any later ones follow it"
            hint = "Braket returns one register, and only those of its bits that are measured"
            log.add(Diagnostic("note", message, each.statement.span, hint))
            return
