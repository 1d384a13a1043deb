"""Checks and readouts before they are routed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ..assembly import rotation_and_test
from ..circuit import Call, Gate, Measure, Operation, qubits_of
from ..decomposition.peephole import simplify
from ..diagonalisation import Diagonal, diagonalise
from ..gates import inverse, relabel
from ..options import Options
from ..outcome_rule import Rule
from ..pipeline import build_check
from ..plan import Part
from ..subspace.forms import Complement, Image, Subspace
from ..tolerances import VERIFIED_ACCURACY
from ..verification.verdict import part_error

Operations = tuple[Gate | Measure, ...]

ALL_TO_ALL = "all-to-all"


@dataclass(frozen=True)
class Draft:
    """A check is `rotation`, `test` and the reverse of `rotation`, which touches no spare qubit.

    A readout has `accept`, a rule on the values of the qubits that its test reads, and no way back.
    `is_right` verifies the draft against its predicate.
    """

    rotation: Operations
    test: Operations
    strategies: tuple[str, ...]
    accept: Rule | None = None
    is_right: Callable[[], bool] = field(default=lambda: True, compare=False)

    @classmethod
    def of_part(cls, part: Part) -> "Draft":
        (stage,) = part.stages
        rotation, test = map(opened, rotation_and_test(part))
        return cls(
            rotation, test, stage.strategies, None, lambda: part_error(part) <= VERIFIED_ACCURACY
        )

    @classmethod
    def of_diagonal(cls, diagonal: Diagonal, strategies: tuple[str, ...]) -> "Draft":
        test = tuple(map(Measure, sorted(set(diagonal.accept.positions()))))
        return cls(opened(diagonal.rotation), test, strategies, diagonal.accept)

    @property
    def operations(self) -> Operations:
        back = () if self.accept else opened(inverse(self.rotation))
        return (*self.rotation, *self.test, *back)

    @property
    def two_qubit_gates(self) -> int:
        rotation, test = (
            sum(len(qubits_of(each)) == 2 for each in part) for part in (self.rotation, self.test)
        )
        return test + rotation * (1 if self.accept else 2)

    def uses(self, qubit: int) -> bool:
        return any(qubit in qubits_of(operation) for operation in self.test)

    def moved(self, places: Sequence[int]) -> "Draft":
        rotation, test = (opened(relabel(part, places)) for part in (self.rotation, self.test))
        accept = self.accept and self.accept.moved(places)
        return replace(self, rotation=rotation, test=test, accept=accept)


def side_by_side(drafts: Sequence[Draft]) -> Draft:
    """Checks on different qubits as one. They may share a spare qubit."""
    return Draft(
        tuple(gate for draft in drafts for gate in draft.rotation),
        tuple(operation for draft in drafts for operation in draft.test),
        tuple(dict.fromkeys(name for draft in drafts for name in draft.strategies)),
        is_right=lambda: all(draft.is_right() for draft in drafts),
    )


def all_to_all_check(subspace: Subspace, options: Options) -> Draft:
    """The verified check for qubits that are all coupled. Its spare qubit follows the others."""
    return _check(subspace, options, definitions(subspace))


def all_to_all_readout(subspace: Subspace, options: Options) -> Draft:
    return _readout(subspace, options, definitions(subspace))


def definitions(subspace: Subspace) -> tuple[Operations, ...]:
    """Completes a cache key, since another program may have another gate of the same name."""

    def within(subspace: Subspace) -> Iterator[Operations]:
        for factor in subspace.factors:
            if isinstance(factor.form, Image):
                yield factor.form.gate.gates()
            if isinstance(factor.form, Image | Complement):
                yield from within(factor.form.inner)

    return tuple(within(subspace))


def opened(operations: Iterable[Operation]) -> Operations:
    """With each call of a program's gate replaced by the gates inside it."""
    result: list[Gate | Measure] = []
    for operation in operations:
        if isinstance(operation, Call):
            gates = relabel(operation.gate.gates(), operation.qubits)
            result += opened(inverse(gates) if operation.inverted else gates)
        else:
            result.append(operation)
    return tuple(result)


@lru_cache(maxsize=256)
def _check(subspace: Subspace, options: Options, _: tuple[Operations, ...]) -> Draft:
    operations = build_check(subspace, options).operations
    length = 0
    for first, last in zip(operations, reversed(operations), strict=True):
        is_own_gate = not isinstance(first, Measure) and subspace.width not in qubits_of(first)
        if not is_own_gate or inverse([first]) != (last,):
            break
        length += 1
    rotation, test = operations[:length], operations[length : len(operations) - length]
    if any(isinstance(operation, Call) for operation in rotation):
        rotation = simplify(opened(rotation))
    return Draft(opened(rotation), opened(test), (ALL_TO_ALL,))


@lru_cache(maxsize=256)
def _readout(subspace: Subspace, options: Options, _: tuple[Operations, ...]) -> Draft:
    return Draft.of_diagonal(diagonalise(subspace, options), (ALL_TO_ALL,))
