"""The gates that `--basis` allows."""

from collections.abc import Iterable

from qasmproq.diagnostics import did_you_mean, error
from qasmproq.passes.basis import ENTANGLERS, Basis
from qasmproq.program.gate_table import LIBRARY
from qasmproq.settings import Settings

_SAME_UP_TO_PHASE = {"u": "u3", "p": "rz", "u1": "rz"}
# Devices list these beside their gates.
_NOT_GATES = ("measure", "reset", "barrier", "delay")


def basis_names(given: Iterable[str]) -> dict[str, str]:
    """For each gate that checks may use, the name that it was given, which may be any vendor's."""
    names: dict[str, str] = {}
    for name in given:
        if name not in LIBRARY and name not in _NOT_GATES:
            hint = did_you_mean(name, LIBRARY) or "try --basis rz,sx,cz"
            raise error(None, f"--basis: unknown gate `{name}`", hint)
        standard = LIBRARY[name].name if name in LIBRARY else name
        names.setdefault(_SAME_UP_TO_PHASE.get(standard, standard), name)
    return names


def basis_of(given: Iterable[str]) -> Basis:
    names = frozenset(basis_names(given))
    if names.isdisjoint(ENTANGLERS):
        message = "--basis: it needs cx or cz, or else ecr, zz or ms"
        raise error(None, message, "add one of them, as in --basis rz,sx,cz")
    return Basis(names)


def gate_basis(settings: Settings) -> Basis | None:
    return basis_of(settings.basis) if settings.basis else None
