"""From a check to the gates that are printed, which are verified against it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from .angles import rounded
from .basis import Basis, rebase
from .circuit import Circuit, Gate, Measure
from .deferral import defer_measurements
from .pipeline import Explain
from .printing import describe_operations
from .verification.equivalence import is_deferral_of, is_equivalent, without_ran_bit
from .verification.verdict import nothing_verified


@dataclass(frozen=True)
class Translation:
    """`source` is verified against its predicate already.

    `scheduled` is `source` with the measurements that the method needs, and `printed` is that in
    its final gates. With `sets_ran_bit`, the second measurement reads 1 to show that the check ran.
    """

    source: Circuit
    scheduled: Circuit
    printed: Circuit
    basis: Basis | None
    deferred: bool
    sets_ran_bit: bool = False

    @cached_property
    def with_ran_bit(self) -> "Translation":
        return _run_passes(replace(self, scheduled=self.source, sets_ran_bit=True), None)


def translate(
    source: Circuit, basis: Basis | None, deferred: bool = False, explain: Explain | None = None
) -> Translation:
    """Raises `ProqError` if `basis` cannot make the check, or if verification fails."""
    return _run_passes(Translation(source, source, source, basis, deferred), explain)


def _defer(check: Translation) -> Translation:
    return _rescheduled(check, defer_measurements(check.source)) if check.deferred else check


def _set_ran_bit(check: Translation) -> Translation:
    """Qiskit cannot assign to a bit, so the first qubit read is flipped, read and flipped back."""
    if not check.sets_ran_bit:
        return check
    operations = list(check.scheduled.operations)
    first = next(operation for operation in operations if isinstance(operation, Measure))
    after, flip = operations.index(first) + 1, Gate("x", (first.qubit,))
    if operations[after : after + 1] == [flip]:
        operations.insert(after + 1, first)
    else:
        operations[after:after] = [flip, first, flip]
    return _rescheduled(check, replace(check.scheduled, operations=tuple(operations)))


def _rescheduled(check: Translation, circuit: Circuit) -> Translation:
    return replace(check, scheduled=circuit, printed=circuit)


def _translate_basis(check: Translation) -> Translation:
    if check.basis is None:
        return check
    operations = tuple(rebase(check.printed.operations, check.basis))
    return replace(check, printed=replace(check.printed, operations=operations))


def _round_angles(check: Translation) -> Translation:
    operations = tuple(rounded(o) if isinstance(o, Gate) else o for o in check.printed.operations)
    return replace(check, printed=replace(check.printed, operations=operations))


def _verify(check: Translation) -> Translation:
    source, scheduled = check.source, check.scheduled
    if check.sets_ran_bit:
        unmarked = without_ran_bit(scheduled.operations)
        is_scheduled_right = unmarked is not None and is_equivalent(source.operations, unmarked)
    else:
        is_scheduled_right = (
            is_deferral_of(scheduled, source) if check.deferred else scheduled == source
        )
    if not is_scheduled_right or not is_equivalent(scheduled.operations, check.printed.operations):
        raise nothing_verified()
    return check


PASSES: dict[str, Callable[[Translation], Translation]] = {
    "deferral": _defer,
    "ran bit": _set_ran_bit,
    "basis translation": _translate_basis,
    "angle rounding": _round_angles,
    "verification": _verify,
}


def _run_passes(check: Translation, explain: Explain | None) -> Translation:
    for name, apply in PASSES.items():
        before, check = check, apply(check)
        if explain and check.printed != before.printed:
            explain(name, describe_operations(check.printed.operations))
    if explain and check.printed != check.source:
        explain("verification", "the same check as before translation")
    return check
