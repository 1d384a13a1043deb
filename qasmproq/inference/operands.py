"""The qubits that a point can see, and the shortest way to list some of them."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from qasmproq.program.expression_parser import resolved
from qasmproq.program.symbols import Scope
from qasmproq.program.values import Values, Wire, Wires


@dataclass(frozen=True)
class VisibleRegister:
    """`positions` are those of its qubits that are looked at."""

    name: str
    size: int
    positions: tuple[int, ...]


def visible_registers(
    scope: Scope, values: Values, in_subroutine: bool, used: Container[Wire] | None
) -> dict[VisibleRegister, list[Wire]]:
    """An alias counts if nothing else names its qubits. With `used`, idle qubits are left out."""
    physical = sorted(scope.physical_qubits.values(), key=lambda qubit: int(qubit.name[1:]))
    named = [s for s in scope.symbols() if scope.lookup_strictly(s.name) is s]
    registers: dict[VisibleRegister, list[Wire]] = {}
    seen: set[Wire] = set()
    for symbol in named if in_subroutine else [*physical, *named]:
        is_quantum = symbol.role in ("qubit", "alias") and resolved(symbol).kind == "qubit"
        value = values.get(symbol, symbol.value) if is_quantum else None
        if isinstance(value, Wires) and seen.isdisjoint(value.items):
            seen.update(value.items)
            # Which qubits a parameter stands for differs from call to call.
            is_all = used is None or symbol.value is None
            kept = {i: wire for i, wire in enumerate(value.items) if is_all or wire in (used or ())}
            registers[VisibleRegister(symbol.name, len(value.items), tuple(kept))] = [
                *kept.values()
            ]
    return registers


def operand_list(qubits: Sequence[int], registers: Sequence[VisibleRegister]) -> str:
    """`qubits` count through the registers in order."""
    members = [(register, index) for register in registers for index in register.positions]
    return ", ".join(_runs([members[qubit] for qubit in qubits]))


def _runs(members: list[tuple[VisibleRegister, int]]) -> Iterator[str]:
    # Along a run of neighbours, the index and the position rise together.
    runs = groupby(enumerate(members), key=lambda item: (item[1][0], item[1][1] - item[0]))
    for (register, _), run in runs:
        indices = [index for _, (_, index) in run]
        if len(indices) == register.size:
            yield register.name
        elif len(indices) == 1:
            yield f"{register.name}[{indices[0]}]"
        else:
            yield f"{register.name}[{indices[0]}:{indices[-1]}]"
