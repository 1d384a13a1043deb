"""The table that `--stats` prints."""

from dataclasses import astuple

from qasmproq.manifest import Manifest

_HEADINGS = ("assertion", "line", "2q gates", "1q gates", "measurements", "aux", "depth")


def stats_table(manifest: Manifest | None) -> str:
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
