"""`--method ancilla`: results wait on aux qubits, which are measured when the program is over."""

from collections.abc import Mapping

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import error
from qasmproq.manifest import Check
from qasmproq.output.braket_ending import aux_and_ending
from qasmproq.output.draft import Draft
from qasmproq.output.spelling import each_bit
from qasmproq.passes.circuit import Circuit
from qasmproq.passes.deferral import gates_and_readings


def write_ancilla(draft: Draft, circuits: Mapping[Site, Circuit]) -> None:
    """The circuits have their measurements deferred."""
    needs = {s: c.aux + draft.may_skip(s) for s, c in circuits.items() if c.operations}
    total = _aux_count(draft, needs)
    checked = {s: circuit for s, circuit in circuits.items() if s in needs or s.is_on_bits_alone}
    pool, final = aux_and_ending(draft, checked, total) if checked else ([], [])
    qubits = iter(pool)
    for stage, site in enumerate(checked):
        if site not in needs:
            draft.judge_from_results(site, stage)
            continue
        gates, readings = gates_and_readings(circuits[site])
        aux = [next(qubits) for _ in range(circuits[site].aux)]
        flags, ran = draft.flag_bits(site, len(readings), may_skip=False, is_tested=False), None
        barrier = draft.barrier(site, aux)
        draft.lines[site.place.statement] += [*barrier, *draft.spell(site, gates, aux), *barrier]
        final += draft.spell(site, readings, aux, each_bit(flags))
        if draft.may_skip(site):
            ran = draft.storage.bits(f"proqran_{site.name}", 1, site.place.top, may_skip=False)
            witness = next(qubits)
            draft.lines[site.place.statement] += draft.flip(site, witness)
            final.append(draft.spelling(site).measure(each_bit([ran])[0], witness))
        draft.checks[site].append(Check(stage, flags, ran))
    draft.declare()
    if final:
        draft.splicer.append(final)


def _aux_count(draft: Draft, needs: Mapping[Site, int]) -> int:
    cap, total = draft.settings.max_aux, 0
    for site, count in needs.items():
        total += count
        if cap is not None and total > cap:
            message = f"--method ancilla needs {total} aux qubits by here, but --max-aux is {cap}"
            hint = f"allow {sum(needs.values())}, or use --method slices"
            raise error(site.syntax.span, message, hint)
    return total
