"""A program with its loops, calls and arithmetic worked out: a list of operations on qubits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Span
from qasmproq.flow.cases import Cube
from qasmproq.hardware.native_circuit import Bit
from qasmproq.mapping.input_angles import Piece
from qasmproq.passes.circuit import Gate
from qasmproq.passes.local_projection import Projection
from qasmproq.program.nodes import Expr
from qasmproq.program.values import Pending

# It holds if any of its cubes does, and no two of them can. Their bits are numbered results.
Guard = tuple[Cube, ...]
ALWAYS: Guard = ((),)


class Test(NamedTuple):
    """Whether a register, or with `position` one bit of it, has a value; or else has it not."""

    register: str
    position: int | None
    value: int
    is_equal: bool = True


@dataclass(frozen=True, eq=False)
class Operation:
    qubits: tuple[int, ...]
    span: Span

    def moved(self, places: Sequence[int] | Mapping[int, int]) -> Self:
        return replace(self, qubits=tuple([places[qubit] for qubit in self.qubits]))


@dataclass(frozen=True, eq=False)
class Guarded(Operation):
    guard: Guard


@dataclass(frozen=True, eq=False)
class Apply(Guarded):
    """A gate call. Its `pieces` count its own qubits from 0. With a modifier it has no `name`."""

    name: str | None
    pieces: Sequence[Piece]


@dataclass(frozen=True, eq=False)
class Visit(Guarded):
    """The program comes to an assertion on these qubits. `tests` are as in a `Branch`.

    `projections` are the site's, without its `open_calls`: the gates of `apply` with variables.
    If the site depends on measured bits, `bits` is what each holds, and they are its first case's.
    `other_gates` and `aux` count the two-qubit gates and the qubits of its check that are laid out
    with the program's own.
    """

    site: Site
    projections: tuple[Projection, ...]
    open_calls: tuple[Apply, ...] = ()
    tests: tuple[Test, ...] = ()
    bits: tuple[int | Pending, ...] = ()
    other_gates: int = 0
    aux: int = 0

    @property
    def is_judged_from_results(self) -> bool:
        return self.site.is_on_bits_alone and not self.qubits


class Phase(NamedTuple):
    """An `rz` by the sum of these multiples of expressions, which depend on inputs."""

    qubits: tuple[int, ...]
    terms: tuple[tuple[float, Expr], ...]


@dataclass(frozen=True, eq=False)
class Branch(Operation):
    """Gates that run if one of the tests holds, which no two can."""

    tests: tuple[Test, ...]
    body: Sequence[Apply | Gate | Phase]


@dataclass(frozen=True, eq=False)
class Read(Operation):
    """`bits` are those that ever hold its result. They are filled in as the program goes on."""

    result: int
    bits: list[Bit] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Clear(Operation):
    pass


@dataclass(frozen=True, eq=False)
class Fence(Operation):
    pass


@dataclass(frozen=True, eq=False)
class Wait(Operation):
    amount: float
    unit: str


# What a program is made of once it is on a device's qubits, with no `Apply` left.
Routed = Gate | Phase | Operation


@dataclass(frozen=True)
class FlatProgram:
    """`registers` are the global bits by name, with their sizes.

    Physical qubits keep their numbers, and virtual ones are counted from 0 as they are met.
    """

    operations: Sequence[Operation]
    registers: Mapping[str, int]
    is_physical: bool

    @property
    def qubits(self) -> list[int]:
        return sorted({qubit for operation in self.operations for qubit in operation.qubits})

    @property
    def visits(self) -> list[Visit]:
        return [operation for operation in self.operations if isinstance(operation, Visit)]


def results_in(guard: Guard) -> Iterator[int]:
    return (result for cube in guard for result, _ in cube)


def both(guard: Guard, case: Cube) -> Iterator[Cube]:
    for cube in guard:
        known = dict(cube)
        if all(known.setdefault(result, bit) == bit for result, bit in case):
            yield tuple(known.items())
