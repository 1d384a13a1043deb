"""Values of a parsed document, which are checked as they are taken and know their place."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from qasmproq.device_files.limits import MAX_NAME_LENGTH, MAX_QUBITS, MAX_SECONDS
from qasmproq.diagnostics import ProqError, error, printable

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}


class Origin(NamedTuple):
    """What messages call a description, and the way out of a fault in it."""

    name: str
    hint: str

    def fault(self, cause: str, hint: str | None = None) -> ProqError:
        return error(None, f"{self.name}: {cause}", hint or self.hint)


class Field:
    """A key that is absent or null gives a false field, whose own keys are absent too."""

    __slots__ = ("_key", "_parent", "origin", "value")

    def __init__(
        self, value: object, origin: Origin, key: str | int = "", parent: "Field | None" = None
    ) -> None:
        self.value = value
        self.origin = origin
        self._key = key
        self._parent = parent

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Field":
        return Field(self._object().get(key) if self else None, self.origin, key, self)

    def __iter__(self) -> Iterator["Field"]:
        if not isinstance(self.value, list):
            raise self.is_not("a list")
        return (Field(item, self.origin, index, self) for index, item in enumerate(self.value))

    def or_empty(self) -> Iterator["Field"]:
        """The items of a list that may be absent."""
        return iter(self if self else ())

    def entries(self) -> Iterator[tuple["Field", "Field"]]:
        """The keys and values of an object."""
        return ((Field(key, self.origin, key, self), self[key]) for key in self._object())

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.is_not("text")
        return self.value

    def flag(self, default: bool) -> bool:
        if not self:
            return default
        if self.value not in (0, 1):
            raise self.is_not("true or false")
        return bool(self.value)

    def number(self, most: float, kind: str) -> float:
        value = self.value
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= most:
            raise self.is_not(kind)
        return float(value)

    def probability(self) -> float:
        return self.number(1, "a probability from 0 to 1")

    def seconds(self, unit: float = 1.0) -> float:
        return unit * self.number(MAX_SECONDS / unit, f"a time from 0 to {MAX_SECONDS:g} s")

    def time(self) -> float:
        """The seconds in an object with a `value` and a `unit`."""
        unit = _SECONDS.get(self["unit"].text().lower())
        if unit is None:
            raise self["unit"].is_not("one of s, ms, us and ns")
        return self["value"].seconds(unit)

    def qubit(self) -> int:
        """A qubit's number, which Braket writes as text."""
        return self._whole_number(self.value, MAX_QUBITS - 1, "a qubit number")

    def qubit_count(self) -> int:
        return self._whole_number(self.value, MAX_QUBITS, "a number of qubits")

    def qubit_pair(self) -> tuple[int, int]:
        """Two numbers with a dash between them."""
        first, _, second = self.text().partition("-")
        kind = "two qubit numbers"
        return (
            self._whole_number(first, MAX_QUBITS - 1, kind),
            self._whole_number(second, MAX_QUBITS - 1, kind),
        )

    def is_not(self, kind: str) -> ProqError:
        if not self:
            return self.fault("is missing")
        return self.fault(f"should be {kind}, but is {_shown(self.value)}")

    def fault(self, cause: str) -> ProqError:
        return self.origin.fault(f"`{self._place()}` {cause}")

    def _whole_number(self, value: object, most: int, kind: str) -> int:
        if isinstance(value, str) and value.isdecimal() and len(value) <= len(str(most)):
            value = int(value)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value <= most:
            raise self.is_not(f"{kind} from 0 to {most:,}")
        return value

    def _object(self) -> dict[str, object]:
        if not isinstance(self.value, dict):
            raise self.is_not("an object")
        return self.value

    def _place(self) -> str:
        outer = "" if self._parent is None else self._parent._place()
        if isinstance(self._key, int):
            return f"{outer}[{self._key}]"
        return f"{outer}.{short_name(self._key)}" if outer else short_name(self._key)


def short_name(text: str) -> str:
    """`text` as it may stand in a comment or a message: printable, short and on one line."""
    name = " ".join(printable(text[: 10 * MAX_NAME_LENGTH]).split())
    return name if len(name) <= MAX_NAME_LENGTH else name[: MAX_NAME_LENGTH - 3] + "..."


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return short_name(json.dumps(value, default=str))
