"""The qubits that a point can see, and the shortest way to list some of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.simulation.interpreter.expressions import Names
from qasmproq.simulation.interpreter.values import Qubits


@dataclass(frozen=True)
class Register:
    """`size` is None for a single qubit."""

    name: str
    size: int | None


def visible_registers(
    names: Names, branch: Branch[S], is_in_subroutine: bool
) -> dict[Register, tuple[int, ...]]:
    """Each with its qubits' numbers in the state. An alias counts if nothing else names them."""
    scopes = names.maps[:-1] if is_in_subroutine else names.maps
    registers: dict[Register, tuple[int, ...]] = {}
    named: set[int] = set()
    for name, variable in (item for scope in reversed(scopes) for item in scope.items()):
        value = branch.values.get(variable)
        if isinstance(value, Qubits) and names[name] is variable and named.isdisjoint(value.items):
            registers[Register(name, None if value.is_single else len(value.items))] = value.items
            named.update(value.items)
    return registers


def operand_list(qubits: Sequence[int], registers: Sequence[Register]) -> str:
    """`qubits` count through the registers in order."""
    members = [(register, index) for register in registers for index in range(register.size or 1)]
    return ", ".join(_runs([members[qubit] for qubit in qubits]))


def _runs(members: list[tuple[Register, int]]) -> Iterator[str]:
    # Along a run of neighbours, the index and the position rise together.
    runs = groupby(enumerate(members), key=lambda item: (item[1][0], item[1][1] - item[0]))
    for (register, _), run in runs:
        indices = [index for _, (_, index) in run]
        if len(indices) == (register.size or 1):
            yield register.name
        elif len(indices) == 1:
            yield f"{register.name}[{indices[0]}]"
        else:
            yield f"{register.name}[{indices[0]}:{indices[-1]}]"
