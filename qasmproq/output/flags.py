"""Which bits each check writes, and which bits must be 0 for it to run.

Outside loops, source order is time order, so flags alone say which assertion failed first. In a
loop a check runs only while no check of that loop has failed: then no iteration clears a flag, and
the one flag that is raised is the first.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from qasmproq.compiler.site import Site
from qasmproq.manifest import Bits, Check
from qasmproq.output.names import Names
from qasmproq.source.program import Program
from qasmproq.source.tree import BRANCHES, LOOPS, Statement, descend

# QDK cannot compare a register of 64 bits or more with 0.
_WIDEST_COMPARED_REGISTER = 63

# Guards nest, as Qiskit has no `&&`. With more than this, one shared bit stands in for them.
_MAX_GUARDS = 8


@dataclass(frozen=True)
class Flags:
    """The check runs if `guards` are all 0. If it fails it sets `latch`, where there is one."""

    check: Check
    guards: tuple[Bits, ...] = ()
    latch: Bits | None = None

    @property
    def registers(self) -> list[Bits]:
        return [*self.check.flags, *filter(None, (self.check.ran, self.latch))]


def assign_flags(
    program: Program, measurements: dict[Site, int], names: Names
) -> dict[Site, Flags]:
    stages: dict[Statement, list[Site]] = defaultdict(list)
    for site in measurements:
        stages[_outermost_loop(site) or site.place.statement].append(site)
    after_an_end = _statements_after_an_end(program)
    assigned: dict[Site, Flags] = {}
    for stage, (statement, sites) in enumerate(stages.items()):
        is_loop = statement.kind in LOOPS
        checks = {}
        for site in sites:
            may_skip = is_loop or site.place.is_within(BRANCHES) or statement in after_an_end
            flags = _flag_registers(site, measurements[site], is_loop, names)
            ran = Bits(names.fresh(f"proqran_{site.name}"), 0, 1) if may_skip else None
            checks[site] = Flags(Check(stage, flags, ran))
        assigned |= _guarded(checks, names) if is_loop else checks
    return assigned


def _outermost_loop(site: Site) -> Statement | None:
    return next((loop for loop, _ in site.place.enclosures if loop.kind in LOOPS), None)


def _statements_after_an_end(program: Program) -> set[Statement]:
    if not any("end" in file.text for file in program.files):
        return set()
    statements = descend(program.statements)
    next((statement for statement in statements if statement.kind == "end"), None)
    return set(statements)


def _flag_registers(site: Site, count: int, is_compared: bool, names: Names) -> tuple[Bits, ...]:
    widest = _WIDEST_COMPARED_REGISTER if is_compared else count
    registers = []
    for start in range(0, count, widest):
        suffix = f"_part{start // widest + 1}" if start else ""
        name = names.fresh(f"proq_{site.name}{suffix}", site.syntax.name)
        registers.append(Bits(name, 0, min(widest, count - start)))
    return tuple(registers)


def _guarded(loop: dict[Site, Flags], names: Names) -> dict[Site, Flags]:
    shared: Sequence[Bits] = [bits for flags in loop.values() for bits in flags.check.flags]
    if len(shared) <= _MAX_GUARDS or len(loop) == 1:
        return {site: replace(flags, guards=tuple(shared)) for site, flags in loop.items()}
    latch = Bits(names.fresh(f"proq_{next(iter(loop)).name}_loop"), 0, 1)
    return {site: Flags(f.check, (latch, *f.check.flags), latch) for site, f in loop.items()}
