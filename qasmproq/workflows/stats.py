"""The table that `--stats` prints."""

import math
from collections.abc import Sequence
from dataclasses import astuple

from qasmproq.compiler.site import Site
from qasmproq.output.compilation import Compilation
from qasmproq.passes.circuit import Gate, cost_of
from qasmproq.passes.local_projection import joint_rank
from qasmproq.settings import DEFAULT_SHOTS

_LONGEST_PLAIN_RANK = 10**9
_HEADINGS = (
    "assertion",
    "line",
    "2q gates",
    "1q gates",
    "of which H",
    "measurements",
    "aux",
    "depth",
)
_DEVICE_HEADINGS = (*(h for h in _HEADINGS if h != "of which H"), "false alarms", "smallest bug")
_DEVICE_LEGEND = f"""\
false alarms: the share of shots in which noise alone is predicted to raise a flag
smallest bug: the least failure rate, without noise, that {DEFAULT_SHOTS:,} shots would show"""
_NOTHING = "no assertions were compiled"


def stats(compilation: Compilation) -> str:
    local = [
        _given_up(site)
        for site in compilation.sites
        if site.is_local and not (site.copy or site.dependence)
    ]
    table = _device_table if compilation.settings.device else _table
    return "\n".join([table(compilation) if compilation.assertions else _NOTHING, *local])


def _given_up(site: Site) -> str:
    accepted = joint_rank(len(site.qubits), site.projections)
    return (
        f"{site.name}: the local checks together accept {_rank(accepted)}; "
        f"the predicate has {_rank(site.rank)}"
    )


def _rank(rank: int | None) -> str:
    if rank is None:
        return "a rank that is too costly to compute"
    return f"rank {rank}" if rank < _LONGEST_PLAIN_RANK else f"rank 2^{math.log2(rank):.6g}"


def _table(compilation: Compilation) -> str:
    """The H column is there for comparison with the Proq paper's table of costs."""
    names, figures = [], []
    for site, check in compilation.checks.items():
        circuit = check.printed
        hadamards = sum(isinstance(gate, Gate) and gate.name == "h" for gate in circuit.operations)
        two, one, *rest = astuple(cost_of(circuit))
        names.append((site.slice_name, site.syntax.span.original.line))
        figures.append((two, one, hadamards, *rest))
    rows = [(*name, *row) for name, row in zip(names, figures, strict=True)]
    *counts, aux, _ = zip(*figures, strict=True)
    is_shared = compilation.settings.method != "ancilla"
    total = ("total", "", *map(sum, counts), max(aux) if is_shared else sum(aux), "")
    return _aligned([_HEADINGS, *rows, total])


def _device_table(compilation: Compilation) -> str:
    """Costs are in native gates, with all that it takes to join qubits that are not coupled."""
    from qasmproq.workflows.noisy_checks import outlook

    assertions, rows = compilation.assertions, list[Sequence[object]]()
    for assertion in assertions:
        noise = ("", "")
        if seen := outlook(assertion, len(assertions)):
            bug = f"{seen.smallest_bug:.1%}" if seen.smallest_bug else "none"
            noise = (f"{seen.false_alarms:.1%}", bug)
        rows.append((assertion.name, assertion.line, *astuple(assertion.cost), *noise))
    return "\n".join([_aligned([_DEVICE_HEADINGS, *rows]), _DEVICE_LEGEND])


def _aligned(rows: Sequence[Sequence[object]]) -> str:
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]).rstrip()
        for name, *figures in cells
    )
