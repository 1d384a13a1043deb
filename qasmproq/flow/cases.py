"""Working a condition out for each value of the measured bits that it needs."""

from collections.abc import Iterator

from qasmproq.diagnostics import ProqError
from qasmproq.flow.walker import results_in
from qasmproq.program.effects import own_effects, owners
from qasmproq.program.evaluation import holds
from qasmproq.program.nodes import Expr
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Pending, Unknown, Value, Values

# The pending bits, by their sources, that must all have these values.
Cube = tuple[tuple[int, bool], ...]

# The cases of one condition. That of a wide register with 0 has one for each bit.
MOST_CASES = 4096


def cases_of(condition: Expr, values: Values) -> Iterator[tuple[Cube, bool | ProqError]]:
    """Cubes that share no outcome, each with the condition's value or the error that it meets.

    Raises `Unknown` for a name that has no value.
    """
    reads = own_effects(condition).reads | set(results_in(condition))
    needed = {s: values[s] for s in reads | owners(reads) if s in values}
    waiting: list[tuple[Cube, Values]] = [((), needed)]
    while waiting:
        cube, assumed = waiting.pop()
        try:
            yield cube, holds(condition, assumed)
        except Unknown as unknown:
            if not isinstance(pending := unknown.cause, Pending):
                raise
            for bit in (0, 1):
                known = {**assumed, **knowing(assumed, pending, bit)}
                waiting.append(((*cube, (pending.source, bool(bit))), known))
        except ProqError as fault:
            yield cube, fault


def knowing(values: Values, pending: Pending, bit: int) -> dict[Symbol, Value]:
    return {
        symbol: Bits(tuple(bit if item == pending else item for item in value.items))
        for symbol, value in values.items()
        if isinstance(value, Bits) and pending in value.items
    }
