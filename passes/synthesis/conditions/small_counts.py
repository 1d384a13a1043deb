"""A count that must stay small is checked block by block.

If the whole is at most k, so is each block. Once a few blocks are, their sum is at most a few k,
so its sign is a low digit however many qubits it has.
"""

from collections.abc import Iterator

from ...logic.linear import ONE, Linear, Parity, bounds, summed

# Each digit more doubles the gates.
_MAX_DIGIT = 6


def blocks_of(linear: Linear) -> tuple[list[Linear], int] | None:
    """Sums and a digit that is 0 in all of them just where `linear` is not negative."""
    least, most = bounds(linear)
    digit = most.bit_length()
    losses = [
        (parity | (value > 0), abs(value)) for parity, value in linear.items() if parity != ONE
    ]
    heaviest = max((weight for _, weight in losses), default=0)
    if not 0 < heaviest <= most or least >= -1 << digit or digit > _MAX_DIGIT:
        return None
    reach = most + (1 << digit)

    def within(terms: list[tuple[Parity, int]]) -> Iterator[Linear]:
        size = reach // heaviest
        if len(terms) > size:
            while size * (reach // most) < len(terms):
                size *= reach // most
            for start in range(0, len(terms), size):
                yield from within(terms[start : start + size])
        if sum(weight for _, weight in terms) > most:
            yield summed([(ONE, most), *((parity, -weight) for parity, weight in terms)])

    return list(within(losses)), digit


def ceiling_of(linear: Linear, other: Linear) -> int | None:
    """The most that `linear` is where `other` is not negative, if that is the tighter bound."""
    both = summed([*linear.items(), *other.items()])
    is_tighter = both.keys() <= {ONE} and bounds(other)[1] < bounds(linear)[1]
    return both.get(ONE, 0) if is_tighter else None
