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

    def __repr__(self) -> str:
        return f"<Compiled: {_summary(self)}>"


@dataclass(frozen=True)
class Inferred:
    """`qasm` is the source with `assertions` added. Their lines are lines of `qasm`."""

    qasm: str
    assertions: tuple[Assertion, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Inferred: {_summary(self)}>"


def _summary(program: Compiled | Inferred) -> str:
    """A notebook would show the whole program in one line."""
    from qasmproq.results.formats.figures import plural

    gates = sum(assertion.cost.two_qubit_gates for assertion in program.assertions)
    parts = [
        plural(len(program.assertions), "assertion"),
        f"{plural(gates, 'two-qubit gate')} in checks",
        f"{plural(len(program.qasm.splitlines()), 'line')} in .qasm",
    ]
    if program.warnings:
        parts.append(f"{len(program.warnings):,} in .warnings")
    return ", ".join(parts)
