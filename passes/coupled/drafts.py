"""Checks and readouts before they are routed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from ..assembly import rotation_and_test
from ..circuit import Call, Gate, Measure, Operation, qubits_of
from ..decomposition.peephole import simplify
from ..diagonalisation import Diagonal, diagonalise
from ..gates import inverse, relabel
from ..options import Options
from ..outcome_rule import Rule, all_of
from ..pipeline import build_check
from ..plan import Part
from ..subspace.forms import Complement, Image, Subspace
from ..tolerances import VERIFIED_ACCURACY
from ..verification.verdict import part_error
from .routes import Layout, Swap, renamed, touched, two_qubit_gates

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
    spares: frozenset[int] = frozenset()
    accept: Rule | None = None
    is_right: Callable[[], bool] = field(default=lambda: True, compare=False)

    @classmethod
    def of_part(cls, part: Part) -> "Draft":
        (stage,) = part.stages
        rotation, test = map(opened, rotation_and_test(part))
        spares = frozenset(touched(test) & {part.factor.form.width})
        is_right = cache(lambda: part_error(part) <= VERIFIED_ACCURACY)
        return cls(rotation, test, stage.strategies, spares, is_right=is_right)

    @classmethod
    def of_diagonal(cls, diagonal: Diagonal, strategies: tuple[str, ...]) -> "Draft":
        test = tuple(map(Measure, sorted(set(diagonal.accept.positions()))))
        return cls(opened(diagonal.rotation), test, strategies, accept=diagonal.accept)

    @property
    def operations(self) -> Operations:
        back = () if self.accept else opened(inverse(self.rotation))
        return (*self.rotation, *self.test, *back)

    @property
    def two_qubit_gates(self) -> int:
        ways = 1 if self.accept else 2
        return ways * two_qubit_gates(self.rotation) + two_qubit_gates(self.test)

    def moved(self, places: Sequence[int] | Mapping[int, int]) -> "Draft":
        rotation, test = (opened(relabel(part, places)) for part in (self.rotation, self.test))
        accept = self.accept and self.accept.moved(places)
        spares = frozenset(places[spare] for spare in self.spares)
        return replace(self, rotation=rotation, test=test, spares=spares, accept=accept)


def side_by_side(drafts: Sequence[Draft]) -> Draft:
    """Checks, or readouts, on different qubits as one. They may share a spare qubit."""
    rules = [draft.accept for draft in drafts if draft.accept]
    return Draft(
        tuple(gate for draft in drafts for gate in draft.rotation),
        tuple(operation for draft in drafts for operation in draft.test),
        tuple(dict.fromkeys(name for draft in drafts for name in draft.strategies)),
        frozenset().union(*(draft.spares for draft in drafts)),
        all_of(rules) if rules else None,
        lambda: all(draft.is_right() for draft in drafts),
    )


def all_to_all_check(subspace: Subspace, options: Options) -> Draft:
    """The verified check for qubits that are all coupled. Its spare qubit follows the others."""
    return _check(subspace, replace(options, routed=True), definitions(subspace))


def all_to_all_readout(subspace: Subspace, options: Options) -> Draft:
    return _readout(subspace, replace(options, routed=True), definitions(subspace))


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
def _check(subspace: Subspace, options: Options, calls: tuple[Operations, ...]) -> Draft:
    operations = build_check(subspace, options).operations
    length = 0
    for first, last in zip(operations, reversed(operations), strict=True):
        is_own_gate = not isinstance(first, Measure) and subspace.width not in qubits_of(first)
        if not is_own_gate or inverse([first]) != (last,):
            break
        length += 1
    rotation, test = operations[:length], operations[length : len(operations) - length]
    spares = frozenset(touched(opened(test)) & {subspace.width})
    draft = Draft(opened(rotation), opened(test), (ALL_TO_ALL,), spares)
    return _without_swaps(draft, subspace.width) if calls else draft


@lru_cache(maxsize=256)
def _readout(subspace: Subspace, options: Options, calls: tuple[Operations, ...]) -> Draft:
    draft = Draft.of_diagonal(diagonalise(subspace, options), (ALL_TO_ALL,))
    return _without_swaps(draft, subspace.width) if calls else draft


def _without_swaps(draft: Draft, width: int) -> Draft:
    """U may leave the qubits in any order, so a swap in a program's gate only renames them."""
    layout, gates, at = Layout(), [], 0
    while at < len(draft.rotation):
        gate, *following = draft.rotation[at : at + 3]
        qubits = qubits_of(gate)
        if gate == Gate("cx", qubits) and following == [Gate("cx", qubits[::-1]), gate]:
            layout.follow(Swap(qubits))
            at += 3
        else:
            gates.append(renamed(gate, [layout.home(qubit) for qubit in qubits]))
            at += 1
    rest = replace(draft, rotation=()).moved([layout.home(qubit) for qubit in range(width + 1)])
    return replace(rest, rotation=opened(simplify(gates)))
