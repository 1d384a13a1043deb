"""The strategy for a condition: its clauses commute, so each gets its own cheapest check."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial

from qasmproq.diagnostics import Code, ProqError, error

from ...circuit import Measure, Operation, aux_count, qubits_of
from ...logic.counts import counted
from ...logic.diagrams import Diagram
from ...logic.encoding import diagram_of
from ...logic.formulas import MAX_TABLE_WIDTH, And, Formula, Not
from ...logic.linear import Relation, parity_of, relations_of
from ...logic.parities import equations_of
from ...plan import Stage
from ...subspace.forms import Form, Solutions
from ..proposals import Context
from .carries import zero_rounds, zero_rounds_in_place
from .chains import chain_flag, cube_chain
from .connectives import toggle_by_formula
from .counters import counter_check, weight_check
from .inequalities import bounded_checks, nonzero_checks, sign_checks
from .long_sums import added_checks, remainder_checks
from .tables import cube_check, table_check
from .turns import around, read_and_undo, toggle

Check = list[Operation]

# Up to here a truth table is tried even if the clause has a check from its structure.
_ALWAYS_TABULATED = 8

# Unasked, a counter must divide the gates by this.
_LARGE_SAVING = 3

# Where each aux qubit doubles the state of a simulation, the gates must also be many.
_WIDEST_SIMULATED = 32
_MANY_GATES = 10_000

# Gates times terms of a count. Past this, a check with the flag alone is too slow to verify.
_MAX_VERIFIED_WORK = 1 << 26


def clause_flags(form: Form, context: Context) -> Stage | None:
    if not isinstance(form, Solutions):
        return None
    if context.spare is None:
        return _without_spare(form)
    known = [each for clause in form.clauses for each in relations_of(clause) or ()]
    checks = [_group_check(group, known, context.spare, context) for group in _by_count(form)]
    # Verification looks for the counters at the start.
    checks.sort(key=lambda check: aux_count(check, form.width) < 2)
    return Stage((), tuple(step for check in checks for step in check))


def _by_count(form: Solutions) -> list[tuple[Formula, ...]]:
    """The clauses on one count share its counter."""
    groups: dict[object, tuple[Formula, ...]] = {}
    for clause in form.clauses:
        key = frozenset(own.count.items()) if (own := counted(clause)) else clause
        groups[key] = (*groups.get(key, ()), clause)
    return list(groups.values())


def _group_check(
    clauses: tuple[Formula, ...], known: list[Relation], flag: int, context: Context
) -> Check:
    def with_flag_alone() -> Check:
        return [step for clause in clauses for step in _check_among(clause, known, flag)]

    count = counted(And(clauses))
    if not count or len(set(count.truth)) == 1:
        return with_flag_alone()
    is_wide, options = len(count.count) - 1 > _WIDEST_SIMULATED, context.options
    if rounds := weight_check(count, flag):
        return rounds if is_wide else min(with_flag_alone(), rounds, key=_two_qubit_gates)
    if not (counter := counter_check(count, flag)):
        return with_flag_alone()
    needed = aux_count(counter, flag)
    is_granted = needed <= context.spare_count and not options.deferred
    is_allowed = is_granted or needed <= options.counter_aux
    with suppress(ProqError):
        gates = _two_qubit_gates(plain := with_flag_alone())
        saving = gates / _two_qubit_gates(counter)
        is_called_for = saving >= _LARGE_SAVING and (is_wide or gates > _MANY_GATES)
        is_worth_it = is_called_for or (is_granted and saving > 1)
        if gates * len(count.count) <= _MAX_VERIFIED_WORK and not (is_allowed and is_worth_it):
            return plain
    if is_allowed:
        return counter
    raise _needs_counter(needed, options.routed)


def _without_spare(form: Solutions) -> Stage | None:
    match relations_of(form.clauses[0]) if len(form.clauses) == 1 else None:
        case [Relation(operator="==") as relation] if check := zero_rounds_in_place(relation):
            return Stage((), tuple(check))
    return None


def _check_among(clause: Formula, known: list[Relation], flag: int) -> Check:
    """`known` has the relations of all the clauses."""
    checks = [_cheapest_check(clause, flag)]
    match relations_of(clause):
        case [relation]:
            checks += (check for other in known for check in bounded_checks(relation, other, flag))
    if not (found := [check for check in checks if check is not None]):
        raise _no_construction(len(diagram_of(clause).support))
    return min(found, key=_two_qubit_gates)


@lru_cache(maxsize=16)
def _cheapest_check(clause: Formula, flag: int) -> Check | None:
    diagram = diagram_of(clause)
    if (equations := equations_of(diagram)) is not None:
        parities = (parity_of(qubits, odd) for qubits, odd in equations)
        rounds: Iterator[Check] = ([*toggle(parity, flag), Measure(flag)] for parity in parities)
        return [step for check in rounds for step in check]
    checks = list(_structured_checks(clause, diagram, flag))
    width = len(diagram.support)
    is_cheap = any(_two_qubit_gates(check) < 1 << width >> 3 for check in checks)
    if width <= _ALWAYS_TABULATED or (width <= MAX_TABLE_WIDTH and not is_cheap):
        checks.append(table_check(diagram, flag))
    return min(checks, key=_two_qubit_gates, default=None)


def _structured_checks(clause: Formula, diagram: Diagram, flag: int) -> Iterator[Check]:
    checks = list(remainder_checks(clause, flag, partial(_cheapest_check, flag=flag)))
    if relations := relations_of(clause):
        found = [
            min(_relation_checks(each, flag), key=_two_qubit_gates, default=None)
            for each in relations
        ]
        if None not in found:
            checks.append([step for check in found for step in check or ()])
    yield from checks
    # Equations have a power of two of solutions, and counting is quicker than negating.
    may_be_equations = ((1 << len(diagram.order)) - diagram.count).bit_count() == 1
    if may_be_equations and (equations := equations_of(diagram_of(Not(clause)))):
        # Each equation has a qubit of its own, on which it is gathered.
        frame = [gate for qs, _ in equations for gate in toggle(parity_of(qs[1:]), qs[0])]
        cube = tuple((qubits[0], odd) for qubits, odd in equations)
        yield around(frame, [*(chain_flag(cube_chain(cube), flag) or ()), Measure(flag)])
    elif check := cube_check(diagram, flag):
        yield check
    is_combination = not checks and len(diagram.support) > _ALWAYS_TABULATED
    if is_combination and (gates := toggle_by_formula(Not(clause), flag)):
        yield read_and_undo(gates, flag)


def _relation_checks(relation: Relation, flag: int) -> Iterator[Check]:
    yield from added_checks(relation, flag, partial(_cheapest_check, flag=flag))
    if relation.operator == "==":
        yield zero_rounds(relation, flag)
    elif relation.operator == ">=":
        yield from sign_checks(relation.linear, flag)
    else:
        yield from nonzero_checks(relation, flag)


def _two_qubit_gates(check: Check) -> int:
    return sum(len(qubits_of(operation)) == 2 for operation in check)


def _needs_counter(aux: int, is_routed: bool) -> ProqError:
    message = f"a practical check of this count takes {aux} aux qubits"
    slices = "use --method slices, which judges any condition without gates"
    if is_routed:
        message += ", and on a device a check has only one"
    hint = slices if is_routed else f"allow them with --max-aux {aux}, or {slices}"
    return error(None, message, hint, Code.TOO_WIDE)


def _no_construction(width: int) -> ProqError:
    return error(
        None,
        f"a part of this condition is on {width} qubits, and has no check of practical size: "
        f"the limit is {MAX_TABLE_WIDTH} qubits for one of any form",
        f"keep each part between `&&` to {MAX_TABLE_WIDTH} qubits, or use --method slices, "
        "which judges any condition without gates",
        Code.TOO_WIDE,
    )
