"""What an assertion asks for each value of the measured bits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from qasmproq.diagnostics import error
from qasmproq.passes.guards.assembly import Cases, Flips, Projections
from qasmproq.passes.guards.guard import Guard
from qasmproq.passes.local_projection import Projection
from qasmproq.passes.logic.formulas import Formula
from qasmproq.passes.pauli_algebra import Pauli
from qasmproq.passes.subspace.paulis import generators_of, stabilized_by
from qasmproq.program.evaluation import evaluate
from qasmproq.program.symbols import Scope
from qasmproq.program.typed_nodes import ref
from qasmproq.program.values import Bits, Pending, Unknown, Values

# From a bit's number to its value.
BitReader = Callable[[int], int]


class MeasuredBit(NamedTuple):
    """By name, so that it means the same in a cut or an edited program."""

    variable: str
    position: int
    is_scalar: bool

    @property
    def text(self) -> str:
        return self.variable if self.is_scalar else f"{self.variable}[{self.position}]"

    def held(self, scope: Scope, values: Values) -> int | Pending:
        symbol = scope.lookup(self.variable)
        if symbol is None or not isinstance(value := evaluate(ref(symbol), values), Bits):
            raise error(None, f"`{self.variable}` holds no bits here")
        return value.items[self.position]


class Case(NamedTuple):
    """`projections` and `rank` are as in a `Site`."""

    guard: Guard
    projections: Projections
    rank: int | None


@dataclass(frozen=True, eq=False)
class Dependence:
    """Guards number their bits by position in `bits`, which has all of each variable.

    The assertion fails unless `required` holds. Just one of the `cases` holds for any bits.
    `operands` has the bits of each operand as it was written, least significant first. For a
    condition on bits alone, `formula` is `required` as it was written. With `flips`, the only case
    fixes parities of the qubits, which those move.
    """

    bits: tuple[MeasuredBit, ...]
    operands: Mapping[str, tuple[int, ...]]
    required: Guard
    cases: tuple[Case, ...]
    formula: Formula | None = None
    flips: Flips = ()

    @property
    def guarded_projections(self) -> Cases:
        return Cases([(case.guard, case.projections) for case in self.cases], self.flips)

    @property
    def named(self) -> list[int]:
        """The bits of the operands, ascending."""
        return sorted({bit for bits in self.operands.values() for bit in bits})

    @property
    def registers(self) -> dict[str, tuple[int, ...]]:
        """The bits of each variable that has an index."""
        indexed = (number for number, bit in enumerate(self.bits) if not bit.is_scalar)
        groups = groupby(indexed, lambda number: self.bits[number].variable)
        return {name: tuple(numbers) for name, numbers in groups}

    def reader(self, scope: Scope, values: Values) -> BitReader:
        """It raises `Unknown` for a result that is not known yet."""

        def read(bit: int) -> int:
            if isinstance(value := self.bits[bit].held(scope, values), Pending):
                raise Unknown(value)
            return value

        return read

    def case_for(self, read: BitReader) -> Case | None:
        """None if the bits alone break the assertion."""
        if not self.required.holds(read):
            return None
        case = next(case for case in self.cases if case.guard.holds(read))
        if not (flipped := {qubit for guard, qubit in self.flips if guard.holds(read)}):
            return case
        return case._replace(projections=tuple(_after(flipped, p) for p in case.projections))


def _after(flipped: set[int], projection: Projection) -> Projection:
    width = len(projection.qubits)
    mask = sum(1 << width - 1 - n for n, qubit in enumerate(projection.qubits) if qubit in flipped)
    paulis = map(Pauli.parse, generators_of(projection.subspace.factors, width) or ())
    moved = (p._replace(negative=p.negative ^ ((p.z & mask).bit_count() % 2 == 1)) for p in paulis)
    return Projection(projection.qubits, stabilized_by([pauli.text(width) for pauli in moved]))
