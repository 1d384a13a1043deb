"""The `local=` option: its groups of qubits, and the predicate's projection on each."""

from collections.abc import Callable, Sequence

from qasmproq.diagnostics import Code, Diagnostics, ProqError, Span, error, placed_at
from qasmproq.language import syntax
from qasmproq.passes.local_projection import Group, Projection, local_projections
from qasmproq.passes.product_sums import operations
from qasmproq.passes.subspace import lattice
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.program.operands import Qubit, resolve_operand
from qasmproq.program.symbols import Scope


def runs_of(size: int, listed: Sequence[Qubit], place: Span) -> list[Sequence[Qubit]]:
    if size > len(listed):
        message = f"`local={size}` asks for more qubits than the {len(listed)} that are listed"
        raise error(place, message, "choose a smaller number, or drop `local=`")
    return [listed[first : first + size] for first in range(len(listed) - size + 1)]


def chosen_group(
    operands: Sequence[Span], listed: Sequence[Qubit], scope: Scope
) -> Sequence[Qubit]:
    group: list[Qubit] = []
    for operand in operands:
        for qubit in resolve_operand(operand, scope, {}):
            if qubit not in listed:
                raise error(operand, f"`{qubit.text}` is not among the asserted qubits")
            if qubit in group:
                raise error(operand, f"`{qubit.text}` is listed twice in this group")
            group.append(qubit)
    return group


def project(
    predicate: syntax.Expression,
    groups: Sequence[Group],
    evaluate: Callable[[syntax.Expression], Subspace],
    diagnostics: Diagnostics,
) -> tuple[list[Projection], int | None]:
    """The local projections, and the predicate's own rank if it could be formed.

    An `or` or `and` that is too large to form is projected operand by operand. That is exact for
    `or`; for `and` it is still sound, but may accept more.
    """
    try:
        subspace = evaluate(predicate)
    except ProqError as failure:
        if not failure.has_code(Code.TOO_WIDE) or not isinstance(predicate, syntax.And | syntax.Or):
            raise
    else:
        with placed_at(predicate.span):
            return local_projections(subspace, groups), subspace.rank

    combine = lattice.intersection if isinstance(predicate, syntax.And) else operations.union
    if isinstance(predicate, syntax.And):
        message = "this `and` is too large to form, so each side is projected on its own"
        diagnostics.warn(predicate.span, message, "the checks are sound, but may accept more")
    sides = [project(operand, groups, evaluate, diagnostics)[0] for operand in predicate.operands]
    with placed_at(predicate.span):
        combined = [
            Projection(group, combine([side.subspace for side in on_group], lambda share: None))
            for group, *on_group in zip(groups, *sides, strict=True)
        ]
    if not all(projection.subspace.rank for projection in combined):
        message = "this predicate has rank 0, so no state can satisfy it"
        raise error(predicate.span, message, code=Code.UNSATISFIABLE)
    return combined, None
