"""Recognising the objects of other packages, without importing those."""

from functools import lru_cache


def is_a(value: object, kind: str) -> bool:
    """Like `isinstance`. `kind` is a package and a class anywhere in it: `qiskit.Result`."""
    cls: type = type(value)
    return kind in _kinds_of(cls)


@lru_cache(maxsize=256)
def _kinds_of(cls: type) -> frozenset[str]:
    return frozenset(f"{base.__module__.partition('.')[0]}.{base.__name__}" for base in cls.__mro__)
