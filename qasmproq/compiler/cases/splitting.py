"""Working an assertion out once for each case that the measured bits can tell apart."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from itertools import product

from qasmproq.compiler.cases.dependence import Case, Dependence
from qasmproq.compiler.cases.guards import BitNumbering, BoundCondition, guard_where
from qasmproq.compiler.cases.parities import as_parities
from qasmproq.compiler.conditions.meaning import meaning_of, required
from qasmproq.compiler.conditions.reading import TypedCondition, read_condition
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Code, Diagnostics, ProqError, Span, error
from qasmproq.language.limits import MAX_CASE_BITS
from qasmproq.language.syntax import Condition, Expression, expressions_in
from qasmproq.language.values import Value
from qasmproq.passes.guards.guard import Guard, any_of
from qasmproq.passes.logic.diagrams import DiagramTooLarge
from qasmproq.passes.logic.formulas import Formula
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.program.bodies import Place
from qasmproq.program.symbols import Symbol
from qasmproq.program.types import VOID
from qasmproq.program.values import Word

# Whether the condition of a choice holds.
Decide = Callable[[Condition], bool]

_SPLIT_IT = "write several assertions, each on fewer bits"


class _Undecided(Exception):
    def __init__(self, guard: Guard) -> None:
        self.guard = guard


class Choices:
    """The conditions of each `A if CONDITION else B` in one predicate."""

    def __init__(
        self, predicate: Expression, place: Place, lets: Mapping[str, Value], log: Diagnostics
    ) -> None:
        self._predicate, self._place, self._lets, self._log = predicate, place, lets, log
        self._numbering = BitNumbering(place.scope)
        self._reads: set[Symbol] = set()
        self._formula = cache(self._read)

    def site(self, site_of: Callable[[Decide], Site]) -> Site:
        """`site_of` works out the plain assertion that is left once all choices are made."""
        with _within_limits(self._predicate.span):
            always = self._always()
            sites = list(self._cases(site_of, always))
            site = _joined(sites, always, self._numbering)
        return replace(site, reads=site.reads | self._reads)

    def _always(self) -> Guard:
        formulas = []
        for part in expressions_in(self._predicate):
            # A faulty condition matters only if the choices around it lead there.
            with suppress(ProqError):
                formulas += [self._formula(part)] if isinstance(part, Condition) else []
        return self._numbering.always(formulas)

    def _read(self, condition: Condition) -> Formula:
        typed = read_condition(condition, self._place, self._lets, self._log)
        if typed.qubits:
            message = f"`if` chooses by measured bits, but `{typed.qubits[0].text}` is a qubit"
            hint = "measure it first, or span both sides, as in `|0> * A or |1> * B`"
            raise error(condition.span, message, hint)
        self._reads |= typed.reads
        return self._numbering.bound(typed).formula()

    def _cases(
        self, site_of: Callable[[Decide], Site], always: Guard
    ) -> Iterator[tuple[Guard, Site]]:
        guard_of = cache(lambda condition: guard_where(self._formula(condition), always))
        waiting, count = [always], 1

        def decide(condition: Condition) -> bool:
            both = assumed & guard_of(condition)
            if both != assumed and not both.is_never:
                raise _Undecided(both)
            return both == assumed

        while waiting:
            assumed = waiting.pop()
            try:
                yield assumed, site_of(decide)
            except _Undecided as undecided:
                waiting += [undecided.guard, assumed & ~undecided.guard]
                if (count := count + 1) > 1 << MAX_CASE_BITS:
                    message = f"this has more than the limit of {1 << MAX_CASE_BITS:,} cases"
                    raise error(self._predicate.span, message, _SPLIT_IT, Code.TOO_WIDE) from None


def constant_choice(
    place: Place, lets: Mapping[str, Value], log: Diagnostics, condition: Condition
) -> bool:
    """For a `let`, whose value may be used where the bits have changed, and for an option."""
    typed = read_condition(condition, place, lets, log)
    if typed.qubits or BitNumbering(place.scope).bound(typed).operands:
        message = "only constants can decide an `if` in a `let`, a contract or an option"
        raise error(condition.span, message, "write this `if` in an assertion's own predicate")
    return meaning_of(typed, {}) is True


def site_of_condition(
    condition: TypedCondition, place: Place, site_of: Callable[[Subspace], Site]
) -> Site:
    """`site_of` makes the plain assertion of a subspace on the condition's qubits."""
    numbering = BitNumbering(place.scope)
    bound = numbering.bound(condition)
    if not bound.operands:
        return site_of(required(condition, meaning_of(condition, {})))
    with _within_limits(condition.span):
        always = numbering.always()
        parities = as_parities(bound, len(numbering.bits), always) if condition.qubits else None
        if parities and (parities.flips or not parities.required.is_always):
            site = site_of(parities.subspace)
            cases = (Case(always, site.projections, site.rank),)
            bits, operands = tuple(numbering.bits), numbering.operands
            dependence = Dependence(bits, operands, parities.required, cases, flips=parities.flips)
            # Local projections may have left nothing to check.
            if site.projections:
                return replace(site, projections=(), rank=None, dependence=dependence)
        formula = None if condition.qubits else bound.formula()
        if formula is None:
            meanings = _meanings(bound, always)
        else:
            holds = guard_where(formula, numbering.always([formula]))
            meanings = {} if holds.is_never else {True: holds}
        if not meanings or {key: g.is_always for key, g in meanings.items()} == {True: True}:
            # For the hint that says how far each operand reaches.
            whole = replace(condition, registers={**condition.registers, **bound.operands})
            return replace(site_of(required(whole, bool(meanings))), condition=whole)
        sites = [(guard, site_of(required(condition, each))) for each, guard in meanings.items()]
        return _joined(sites, any_of(meanings.values()), numbering, formula)


def _meanings(bound: BoundCondition, always: Guard) -> dict[Subspace | bool, Guard]:
    """Each meaning that some state satisfies, with the values of the bits that give it."""
    bits = sorted({bit for operand in bound.operands.values() for bit in operand.positions})
    if len(bits) > MAX_CASE_BITS:
        message = (
            f"unless it only equates parities, a condition on qubits may name at most "
            f"{MAX_CASE_BITS} measured bits, "
            f"and this names {len(bits):,}"
        )
        raise error(bound.typed.span, message, _SPLIT_IT, Code.TOO_WIDE)
    meanings: dict[Subspace | bool, Guard] = {}
    for row in product((False, True), repeat=len(bits)):
        value_of = dict(zip(bits, row, strict=True))
        numbers = {
            symbol: sum(value_of[bit] << n for n, bit in enumerate(operand.positions))
            for symbol, operand in bound.operands.items()
        }
        values = {symbol: Word(symbol.type or VOID, number) for symbol, number in numbers.items()}
        if (meaning := meaning_of(bound.typed, values)) is not False:
            guard = always.within(value_of.items())
            meanings[meaning] = meanings.get(meaning, guard) | guard
    return meanings


def _joined(
    sites: Iterable[tuple[Guard, Site]],
    allowed: Guard,
    numbering: BitNumbering,
    formula: Formula | None = None,
) -> Site:
    """Bits that are not `allowed` fail anyway, so they go with the first case."""
    cases: dict[object, Case] = {}
    reads: set[Symbol] = set()
    first, *others = sites
    for guard, site in (first[0] | ~allowed, first[1]), *others:
        case = cases.get(site.projections, Case(guard, site.projections, site.rank))
        cases[site.projections] = case._replace(guard=case.guard | guard)
        reads |= site.reads
    site = replace(first[1], reads=frozenset(reads))
    if len(cases) == 1 and allowed.is_always:
        return site
    dependence = Dependence(
        tuple(numbering.bits), numbering.operands, allowed, (*cases.values(),), formula
    )
    return replace(site, projections=(), rank=None, dependence=dependence)


@contextmanager
def _within_limits(span: Span) -> Iterator[None]:
    try:
        yield
    except DiagramTooLarge:
        message = "this ties its measured bits together in too many ways"
        raise error(span, message, _SPLIT_IT, Code.TOO_WIDE) from None
