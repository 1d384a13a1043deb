"""Python values as the plain types that the settings hold.

Each function raises one of `MISFITS` for a value of another kind.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any

from qasmproq.diagnostics import ProqError, error

PathName = str | os.PathLike[str]

MISFITS = (AttributeError, OSError, OverflowError, RecursionError, TypeError, ValueError)
_LONGEST_SHOWN = 60


def bad_value(name: str, value: object, wanted: str) -> ProqError:
    return error(None, f"`{name}` cannot be {_described(value)}", f"pass {wanted}")


@contextmanager
def reading(name: str, value: object, wanted: str) -> Iterator[None]:
    """Turns a misfit of the argument `name` into an error that says what is `wanted`."""
    try:
        yield
    except MISFITS:
        raise bad_value(name, value, wanted) from None


def _described(value: object) -> str:
    try:
        spelt = repr(value)
    except MISFITS:
        spelt = ""
    is_readable = 0 < len(spelt) <= _LONGEST_SHOWN and spelt.isprintable() and " at 0x" not in spelt
    return f"`{spelt}`" if is_readable else f"this `{type(value).__name__}`"


def without_numpy(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def real(value: object) -> float:
    value = without_numpy(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError
    return float(value)


def whole(value: Any) -> int:
    """`1e4` is one."""
    if real(value) % 1:
        raise ValueError
    return int(value)


def switch(value: object) -> bool:
    """Any value counts by its truth, but `"no"` would do the opposite of what it says."""
    if isinstance(value, str) and value.lower() in ("no", "false", "off", "0"):
        raise ValueError
    return bool(value)


def text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value


def items(values: Any) -> Iterable[Any]:
    """None has none. Bytes would give their numbers."""
    if isinstance(values, bytes):
        raise TypeError
    return () if values is None else list(values)


def names(values: object) -> tuple[str, ...]:
    listed = values.split(",") if isinstance(values, str) else items(values)
    return tuple(text(name).strip() for name in listed)


def path(value: Any) -> Path:
    result = Path(value)
    result.exists()  # It raises on what no file can be called, such as a long text.
    return result


def paths(values: object) -> tuple[Path, ...]:
    return tuple(map(path, [values] if isinstance(values, str | os.PathLike) else items(values)))
