"""The names of an export, which OpenQASM, Qiskit's loader and the predicates all leave free."""

from collections.abc import Iterable

from qasmproq.language.arithmetic import CONSTANTS, FUNCTIONS
from qasmproq.source.lexicon import QASM3_KEYWORDS, identifier

STDGATES = frozenset(
    {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "rx", "ry", "rz", "p", "id"}
    | {"cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "cu", "swap", "ccx", "cswap"}
    | {"u1", "u2", "u3", "phase", "cphase", "CX"}
)
_RESERVED = frozenset(
    {*QASM3_KEYWORDS, *STDGATES, *CONSTANTS, *FUNCTIONS, "U", "mod", "popcount", "rotl", "rotr"}
    | {"sizeof", "with", "not", "and", "or"}
)


class Names:
    """Hands out each name once. Those that are `wanted` are kept for whoever has them already."""

    def __init__(self, wanted: Iterable[str]) -> None:
        self._wanted = set(wanted)
        self._taken = set(_RESERVED)
        self._numbers: dict[str, int] = {}

    def new(self, wish: str) -> str:
        name = identifier(wish)
        while name in self._taken or (name != wish and name in self._wanted):
            name += "_"
        self._taken.add(name)
        return name

    def numbered(self, stem: str) -> str:
        number = self._numbers[stem] = self._numbers.get(stem, 0) + 1
        return self.new(f"{stem}_{number}")

    def plain_or_numbered(self, wish: str) -> str:
        return self.numbered(wish) if wish in self._taken else self.new(wish)


def unique_names(given: Iterable[str | None]) -> list[str]:
    """For assertions, since a marker that was composed twice is two of them."""
    wishes = list(given)
    taken, seen, names = set(wishes), set[str](), []
    numbers: dict[str, int] = {}
    for place, wish in enumerate(wishes, 1):
        stem = name = wish or f"assertion{place}"
        while name in seen or (name != wish and name in taken):
            numbers[stem] = numbers.get(stem, 1) + 1
            name = f"{stem}_{numbers[stem]}"
        seen.add(name)
        names.append(name)
    return names
