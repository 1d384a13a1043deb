"""The table that `--stats` prints."""

import math
from dataclasses import astuple

from qasmproq.compiler.compilation import Compilation
from qasmproq.compiler.site import Site
from qasmproq.manifest import Manifest
from qasmproq.passes.local_projection import joint_rank

_HEADINGS = ("assertion", "line", "2q gates", "1q gates", "measurements", "aux", "depth")


def stats(compilation: Compilation) -> str:
    local = [_given_up(site) for site in compilation.sites if site.syntax.local]
    return "\n".join([_table(compilation.manifest), *local])


def _given_up(site: Site) -> str:
    accepted = joint_rank(len(site.qubits), site.projections)
    return (
        f"{site.name}: the local checks together accept {_rank(accepted)}; "
        f"the predicate has {_rank(site.rank)}"
    )


def _rank(rank: int | None) -> str:
    if rank is None:
        return "a rank that is too costly to compute"
    return f"rank {rank}" if rank < 10**9 else f"rank 2^{math.log2(rank):.6g}"


def _table(manifest: Manifest | None) -> str:
    if not manifest or not manifest.assertions:
        return "no assertions were compiled"
    costs = [astuple(assertion.cost) for assertion in manifest.assertions]
    rows = [(a.name, a.line, *cost) for a, cost in zip(manifest.assertions, costs, strict=True)]
    *counts, aux, _ = zip(*costs, strict=True)
    total = ("total", "", *map(sum, counts), max(aux), "")
    cells = [list(map(str, row)) for row in (_HEADINGS, *rows, total)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]).rstrip()
        for name, *figures in cells
    )
