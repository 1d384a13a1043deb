"""The choices that a compilation takes, as flags or as keyword arguments."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from qasmproq.diagnostics import did_you_mean, error
from qasmproq.passes.basis import Basis
from qasmproq.passes.errors import Refusal
from qasmproq.source.standard_gates import STANDARD_GATES
from qasmproq.targets.choice import TARGETS

METHODS = ("inplace", "ancilla", "slices")
FAILURE_ACTIONS = ("flag", "abort")


@dataclass(frozen=True)
class Settings:
    """`max_aux` is None for the default, which depends on the method.

    `is_for_running` asks for a manifest even with no assertion, and for the slices of each
    `expect` beside a program that is compiled whole.
    """

    strip: bool = False
    only: tuple[str, ...] | None = None
    skip: tuple[str, ...] = ()
    optimization: int = 1
    max_aux: int | None = None
    include_paths: tuple[Path, ...] = ()
    target: str = "auto"
    basis: tuple[str, ...] = ()
    method: str = "inplace"
    on_fail: str = "flag"
    barriers: bool = False
    unroll: bool = False
    aux: tuple[str, ...] = ()
    is_for_running: bool = False

    def __post_init__(self) -> None:
        _require_one_of("-O", str(self.optimization), ("0", "1", "2"))
        _require_one_of("--target", self.target, TARGETS)
        _require_one_of("--method", self.method, METHODS)
        _require_one_of("--on-fail", self.on_fail, FAILURE_ACTIONS)
        if self.max_aux is not None and self.max_aux < 0:
            raise error(None, "--max-aux cannot be negative")
        if self.on_fail == "abort" and self.method == "ancilla":
            message = "--on-fail abort needs results mid-circuit, which --method ancilla avoids"
            raise error(None, message, "drop one of the two")
        is_physical = all(re.fullmatch(r"\$(0|[1-9][0-9]*)", qubit) for qubit in self.aux)
        if not is_physical or len(set(self.aux)) < len(self.aux):
            hint = "write --aux '$5,$6', with the single quotes that keep it from the shell"
            raise error(None, "--aux takes distinct physical qubits", hint)
        self.gate_basis()

    def selects(self, name: str) -> bool:
        return (self.only is None or name in self.only) and name not in self.skip

    def basis_names(self) -> dict[str, str]:
        """For each gate that checks may use, the name that --basis gave it."""
        same_up_to_phase = {"u": "u3", "p": "rz", "u1": "rz"}
        names: dict[str, str] = {}
        for name in self.basis:
            if name not in STANDARD_GATES and name not in ("measure", "reset", "barrier", "delay"):
                hint = did_you_mean(name, STANDARD_GATES) or "try --basis rz,sx,cz"
                raise error(None, f"--basis: unknown gate `{name}`", hint)
            standard = STANDARD_GATES[name].name if name in STANDARD_GATES else name
            names.setdefault(same_up_to_phase.get(standard, standard), name)
        return names

    def gate_basis(self) -> Basis | None:
        try:
            return Basis(frozenset(self.basis_names())) if self.basis else None
        except Refusal as refusal:
            raise error(None, f"--basis: {refusal.message}", refusal.hint) from None


def _require_one_of(flag: str, value: str, choices: Iterable[str]) -> None:
    if value not in choices:
        raise error(None, f"{flag} cannot be `{value}`", f"choose from {', '.join(choices)}")
