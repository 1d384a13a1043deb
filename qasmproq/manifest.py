"""The comments at the end of a compiled file that say what its added bits mean.

docs/output.md describes the format. Released formats must stay readable for good.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any, Literal

from qasmproq.passes.cost import Cost
from qasmproq.passes.outcome_rule import Rule

FORMAT = 1
PREFIX = "// proq-manifest"

_OPTIONAL_KEYS = (
    "device",
    "noise",
    "control_noise",
    "operands",
    "nodes",
    "own_bits",
    "from_results",
)


@dataclass(frozen=True)
class LineRange:
    """Lines `first` to `last` of a file, both included."""

    file: str
    first: int
    last: int


@dataclass(frozen=True)
class LineRuns:
    """Many ranges of one file, in less room: each is a first and a last line."""

    file: str
    lines: tuple[tuple[int, int], ...]


def packed(ranges: Iterable[LineRange]) -> tuple[LineRuns, ...]:
    by_file = groupby(ranges, lambda lines: lines.file)
    return tuple(LineRuns(file, tuple((r.first, r.last) for r in own)) for file, own in by_file)


@dataclass(frozen=True)
class BitRange:
    """`count` neighbouring bits of a register, from index `first`."""

    register: str
    first: int
    count: int


@dataclass(frozen=True)
class Prediction:
    """How often a device's noise alone fails a check, among the shots with no earlier failure.

    `flags` has the same for each flag bit, or None for one that may rightly read 1.
    """

    rate: float
    flags: tuple[float | None, ...]


@dataclass(frozen=True)
class Check:
    """One set of flag bits of an assertion, which passed if they are all 0.

    Checks run in the order of their `stage`. Those of one stage share a loop, and after one of them
    fails the others no longer run. Where a shot may skip the check, it ran if `ran` or a flag is 1.
    A slice has `accept`, which says what readings of its flags pass. For a device, `noise` is what
    its calibration predicts, and `control_noise` what this check in the control is compared with.

    A condition on bits alone has those as `own_bits`, if the results show them. With `from_results`
    it added nothing to the program: its `flags` are among them, and `accept` is the condition.
    """

    stage: int
    flags: tuple[BitRange, ...]
    ran: BitRange | None
    accept: Rule | None = None
    noise: Prediction | None = None
    control_noise: Prediction | None = None
    own_bits: tuple[BitRange, ...] | None = None
    from_results: bool | None = None


@dataclass(frozen=True)
class Expectation:
    """A statistical test on groups of flag bits of these `sizes`, one `among` so many."""

    kind: Literal["uniform", "correlated", "independent"]
    sizes: tuple[int, ...]
    among: int = 1


@dataclass(frozen=True)
class Operand:
    """Qubits that a condition reads as one integer, by position, least significant first."""

    label: str
    positions: tuple[int, ...]


@dataclass(frozen=True)
class Assertion:
    """A compiled assertion. `segment` lists the lines to suspect if it is the first to fail.

    `light_cone` has those of them that can affect its qubits. Older files lack it.
    The slice of a condition has `operands`, whose positions are among its flags; and so has a
    check with `own_bits`, among those.
    """

    name: str
    file: str
    line: int
    text: str
    segment: tuple[LineRange, ...]
    tolerance: float
    cost: Cost
    checks: tuple[Check, ...]
    expect: Expectation | None = None
    light_cone: tuple[LineRuns, ...] = ()
    operands: tuple[Operand, ...] | None = None

    @property
    def can_fail(self) -> bool:
        return bool(self.cost.measurements) or any(check.from_results for check in self.checks)

    @property
    def cone_ranges(self) -> tuple[LineRange, ...]:
        ranges = (LineRange(runs.file, *ends) for runs in self.light_cone for ends in runs.lines)
        return tuple(ranges) or self.segment


@dataclass(frozen=True)
class Register:
    """A global classical variable, which some toolchains return whether it holds bits or not.

    `size` is None where the source does not fix it. `added` counts its last bits that are ours.
    """

    name: str
    kind: Literal["bits", "bit", "alias", "other"]
    size: int | None
    output: bool = False
    added: int = 0

    @property
    def has_bits(self) -> bool:
        return self.kind in ("bit", "bits")


@dataclass(frozen=True)
class Listing:
    """A source file: each entry is one line's text, or a first and last line of the output."""

    file: str
    lines: tuple[tuple[int, int] | str, ...]


@dataclass(frozen=True)
class Manifest:
    compiler: str
    source: str
    target: str
    method: str
    registers: tuple[Register, ...]
    assertions: tuple[Assertion, ...]
    listings: tuple[Listing, ...]
    device: str | None = None

    def comment_lines(self) -> list[str]:
        """One JSON object, spread over lines. It is pure ASCII, so no text can end a comment."""
        head = {"format": FORMAT, **asdict(self, dict_factory=_without_unused_keys)}
        lists = {key: head.pop(key) for key in ("registers", "assertions", "listings")}
        lines = [json.dumps(head).removesuffix("}")]
        for key, items in lists.items():
            lines[-1] += f', "{key}": ['
            lines += [f" {json.dumps(item)}," for item in items]
            lines[-1:] = [lines[-1].removesuffix(","), "]"]
        lines[-1] += "}"
        # A search for directives left in the output should not find those that are quoted here.
        escaped = (line.replace("pragma", r"\u0070ragma").replace("@", r"\u0040") for line in lines)
        return [f"{PREFIX} {line}" for line in escaped]


def _without_unused_keys(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {k: value for k, value in items if value is not None or k not in _OPTIONAL_KEYS}
