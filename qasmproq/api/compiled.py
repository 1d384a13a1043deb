"""What `compile` and `infer` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qasmproq.passes.cost import Cost


@dataclass(frozen=True)
class Assertion:
    """An assertion that was compiled, and what its check adds to the program."""

    name: str
    file: str
    line: int
    tolerance: float
    cost: Cost


@dataclass(frozen=True)
class Compiled:
    """`assertions` are in source order. `warnings` are as the command line prints them.

    With `method="slices"`, `slices` has each assertion's program by name, and `qasm` no checks.
    With `control=True`, `control` is the control program, and `control_slices` those of slices.
    """

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]
    slices: Mapping[str, str]
    control: str | None = None
    control_slices: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Inferred:
    """`qasm` is the source with `assertions` added. Their lines are lines of `qasm`."""

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]
