"""The gates that `--basis` allows."""

from qasmproq.diagnostics import did_you_mean, error
from qasmproq.passes.basis import Basis
from qasmproq.program.gate_table import LIBRARY
from qasmproq.settings import Settings

_SAME_UP_TO_PHASE = {"u": "u3", "p": "rz", "u1": "rz"}
# Devices list these beside their gates.
_NOT_GATES = ("measure", "reset", "barrier", "delay")


def basis_names(settings: Settings) -> dict[str, str]:
    """For each gate that checks may use, the name that --basis gave it."""
    names: dict[str, str] = {}
    for name in settings.basis:
        if name not in LIBRARY and name not in _NOT_GATES:
            hint = did_you_mean(name, LIBRARY) or "try --basis rz,sx,cz"
            raise error(None, f"--basis: unknown gate `{name}`", hint)
        standard = LIBRARY[name].name if name in LIBRARY else name
        names.setdefault(_SAME_UP_TO_PHASE.get(standard, standard), name)
    return names


def gate_basis(settings: Settings) -> Basis | None:
    names = frozenset(basis_names(settings))
    if names and names.isdisjoint({"cx", "cz"}):
        raise error(None, "--basis: it needs cx or cz", "add one of them, as in --basis rz,sx,cz")
    return Basis(names) if names else None
