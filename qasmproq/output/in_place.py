"""The default method: each check measures where its assertion stands, and the program goes on."""

from collections.abc import Mapping, Sequence

from qasmproq.compiler.flat_branches import (
    can_abort_flatly,
    keeps_branches_flat,
    warn_of_guarded_checks,
)
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostic, placed_at
from qasmproq.manifest import BitRange, Check
from qasmproq.output.aborting import Aborter
from qasmproq.output.carriers import Carriers
from qasmproq.output.deferred_checks import DeferredChecks
from qasmproq.output.draft import Draft
from qasmproq.output.flat_guards import FlatGuards
from qasmproq.output.spelling import each_bit, resets
from qasmproq.output.stages import RunStage, find_stages
from qasmproq.output.subroutines import Subroutines
from qasmproq.passes.circuit import cost_of
from qasmproq.passes.translation import Translation
from qasmproq.source.tree import Statement

# Guards nest. With more than this, one bit that any failure sets stands in for them.
_MAX_GUARDS = 8


def write_in_place(draft: Draft, checks: Mapping[Site, Translation]) -> None:
    measuring = {site: check for site, check in checks.items() if check.source.operations}
    sites = [site for site in checks if site in measuring or site.is_on_bits_alone]
    if measuring:
        _Writer(draft, measuring, sites).write()
        if keeps_branches_flat(draft.target, draft.settings):
            warn_of_guarded_checks(measuring, draft.settings, draft.diagnostics)
        if draft.target.measures_last and not draft.settings.is_for_running:
            message = "--method inplace measures mid-circuit, so on Braket it suits only simulators"
            hint = "for a device, use --method ancilla or --method slices, or give --device"
            first = next(iter(measuring)).syntax.span
            draft.diagnostics.add(Diagnostic("note", message, first, hint))
    else:
        for stage, site in enumerate(sites):
            draft.judge_from_results(site, stage)
        draft.declare()


class _Writer:
    """Those of the `sites` that have none of the `checks` are judged from the results."""

    def __init__(
        self, draft: Draft, checks: Mapping[Site, Translation], sites: Sequence[Site]
    ) -> None:
        self.draft = draft
        self.translations = checks
        self.circuits = circuits = {site: check.printed for site, check in checks.items()}
        self.aborts = draft.settings.on_fail == "abort"
        self.subroutines = Subroutines(draft.program, circuits)
        self.stages = find_stages(draft.program, sites, self.subroutines)
        in_calls = {site for stage in self.stages if stage.callers for site in stage.sites}
        self.carried = [s for s in circuits if s in in_calls or s.place.top.kind == "def"]
        self.deferred = DeferredChecks(draft, checks)
        is_flat = self.aborts and keeps_branches_flat(draft.target, draft.settings)
        is_flat = (
            is_flat and can_abort_flatly(checks) and len(self.deferred.circuits) == len(checks) - 1
        )
        self.flat_guards = FlatGuards(draft, list(checks)) if is_flat else None
        for_guards = self.flat_guards.wanted_aux() if self.flat_guards else 0
        shared = max(for_guards, self.deferred.aux_count, *(c.aux for c in circuits.values()))
        qubits = self.allocate_qubits(shared, Carriers.qubits_for(self.carried))
        self.aux, self.carriers = qubits[:shared], Carriers(draft, self.carried, qubits[shared:])
        # The bits that show, after a directive, that its check has failed.
        self.alarms: dict[Statement, Sequence[BitRange]] = {}
        self.latch: BitRange | None = None

    def write(self) -> None:
        draft = self.draft
        has_many_guards = len(self.circuits) > _MAX_GUARDS and not self.flat_guards
        if self.aborts and self.stages and has_many_guards:
            self.latch = self.new_latch("proq_aborted", self.stages[0])
        readouts = {}
        for number, stage in enumerate(self.stages):
            if stage.callers:
                lines = self.carriers.read_out(number, stage.sites, stage.callers[0])
                readouts[stage.callers[-1]] = lines
            elif stage.sites[0] not in self.circuits:
                draft.judge_from_results(stage.sites[0], number)
            else:
                self.write_stage(number, stage)
        for site in self.carried:
            self.write_carried(site)
        callers = [caller for stage in self.stages for caller in stage.callers or ()]
        looks = {
            top: self.carriers.look(top)
            for top in callers + self.subroutines.definitions
            if self.aborts
        }
        draft.declare()
        if self.aborts:
            exempt = {site.place.statement for site in self.deferred.circuits}
            exempt |= self.flat_guards.write(self.aux) if self.flat_guards else set()
            spelling = draft.spelling(next(iter(self.circuits)))
            Aborter(draft, spelling, self.alarms, self.subroutines, looks, exempt).guard_program()
        for statement, lines in readouts.items():
            draft.splicer.insert_after(statement, lines)
        self.deferred.write_readings(self.aux)

    def allocate_qubits(self, shared: int, carrying: int) -> list[str]:
        draft = self.draft
        needy = [s for s, circuit in self.circuits.items() if circuit.aux or s in self.carried]
        if self.flat_guards and shared:
            needy.insert(0, self.flat_guards.first)
        if not needy:
            return []
        users = {site.place.top for site in needy}
        users |= {caller for stage in self.stages for caller in stage.callers or ()}
        is_passed_down = not draft.target.subroutines_see_globals and not needy[0].is_physical
        in_order = (top for top in draft.program.top_level() if top in users)
        user = next((top for top in in_order if top.kind != "def" or not is_passed_down), None)
        qubits = draft.aux_qubits(shared + carrying, needy[0], user)
        if carrying and user:
            draft.storage.declare(resets(qubits[shared:]), user)
        if is_passed_down:
            self.subroutines.pass_down(qubits[0].removesuffix("[0]"), len(qubits), draft.splicer)
        return qubits

    def write_stage(self, number: int, stage: RunStage) -> None:
        draft = self.draft
        checks = {}
        for site in stage.sites:
            count, may_skip = cost_of(self.circuits[site]).measurements, draft.may_skip(site)
            is_tested = stage.is_loop or self.aborts
            flags = draft.flag_bits(site, count, may_skip or self.aborts, is_tested)
            checks[site] = Check(number, flags, draft.ran_bit(site) if may_skip else None)
        shared = [bits for check in checks.values() for bits in check.flags]
        latch, guards = self.latch, self.flat_guards
        if not self.aborts and len(checks) > 1 and len(shared) > _MAX_GUARDS:
            latch = self.new_latch(f"proq_{stage.sites[0].name}_loop", stage)
        for site, check in checks.items():
            spelling = draft.spelling(site)
            if site in self.deferred.circuits:
                lines = self.deferred.lines(site, check, self.aux, guards.alarm if guards else None)
            else:
                lines = self.check_lines(site, check.flags, check.ran)
            if guards:
                lines += guards.noting(site, check.flags, self.aux)
            if latch:
                setting = draft.set_by_measuring(site, each_bit([latch])[0], self.aux)
                lines += spelling.if_raised(check.flags, setting)
            # A misread latch must not let a later iteration clear the check's own flags.
            if stage.is_loop and (latch or not self.aborts):
                lines = spelling.guarded([latch, *check.flags] if latch else shared, lines)
            draft.lines[site.place.statement] += lines
            draft.checks[site].append(draft.showing_values(site, check))
            alarm = guards.alarm if guards else latch
            self.alarms[site.place.statement] = [alarm] if alarm else check.flags

    def write_carried(self, site: Site) -> None:
        draft, top = self.draft, site.place.top
        count = cost_of(self.circuits[site]).measurements
        flags = [
            draft.storage.scratch(f"proq_{site.name}_bits", size, top)
            for size in draft.register_sizes(count, is_tested=True)
        ]
        lines = self.carriers.around(site, self.check_lines(site, flags, None), flags)
        if self.aborts:
            look, seen = self.carriers.look(top)
            lines.append(look)
            self.alarms[site.place.statement] = [seen]
        draft.lines[site.place.statement] += lines
        if not draft.checks[site]:
            message = "this assertion never runs, because nothing calls its subroutine"
            draft.diagnostics.warn(site.syntax.span, message)

    def check_lines(self, site: Site, flags: Sequence[BitRange], ran: BitRange | None) -> list[str]:
        check, bits = self.translations[site], each_bit(flags)
        if ran:
            bits.insert(1, *each_bit([ran]))
            with placed_at(site.claim):
                check = check.with_ran_bit
        operations, aux = check.printed.operations, self.aux[: check.printed.aux]
        barrier = self.draft.barrier(site, aux)
        # A failed check may have left an aux qubit at 1.
        return [*resets(aux), *barrier, *self.draft.spell(site, operations, aux, bits), *barrier]

    def new_latch(self, name: str, first: RunStage) -> BitRange:
        user = first.callers[0] if first.callers else first.sites[0].place.top
        return self.draft.storage.bits(name, 1, user, may_skip=True)
