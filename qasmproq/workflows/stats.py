"""The table that `--stats` prints."""

import math
from dataclasses import astuple

from qasmproq.compiler.site import Site
from qasmproq.output.compilation import Compilation
from qasmproq.passes.circuit import Gate, cost_of
from qasmproq.passes.local_projection import joint_rank
from qasmproq.settings import Settings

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


def stats(compilation: Compilation, settings: Settings) -> str:
    local = [_given_up(site) for site in compilation.checks if site.is_local and not site.copy]
    return "\n".join([_table(compilation, settings), *local])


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


def _table(compilation: Compilation, settings: Settings) -> str:
    """The H column is there for comparison with the Proq paper's table of costs."""
    if not compilation.assertions:
        return "no assertions were compiled"
    names, figures = [], []
    for site, check in compilation.checks.items():
        circuit = check.printed
        hadamards = sum(isinstance(gate, Gate) and gate.name == "h" for gate in circuit.operations)
        two, one, *rest = astuple(cost_of(circuit))
        names.append((site.slice_name, site.syntax.span.original.line))
        figures.append((two, one, hadamards, *rest))
    rows = [(*name, *row) for name, row in zip(names, figures, strict=True)]
    *counts, aux, _ = zip(*figures, strict=True)
    is_shared = settings.method != "ancilla"
    total = ("total", "", *map(sum, counts), max(aux) if is_shared else sum(aux), "")
    cells = [list(map(str, row)) for row in (_HEADINGS, *rows, total)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]).rstrip()
        for name, *figures in cells
    )
