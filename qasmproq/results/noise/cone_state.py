"""Which faults can have reached each qubit and variable, at one point of a program."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from operator import or_

from qasmproq.source.arithmetic import Number

# A qubit, a bit or another variable: its lowered name, and its index if it is in a register.
Wire = tuple[str, int | None]
# A set of faults, with one binary digit for each.
Cone = int


@dataclass
class ConeState:
    """`values` are those that every shot without a failed check has here.

    `control` holds the faults that can decide whether a shot gets here at all.
    """

    cones: dict[Wire, Cone] = field(default_factory=dict)
    values: dict[Wire, Number] = field(default_factory=dict)
    control: Cone = 0

    def copy(self) -> "ConeState":
        return ConeState(dict(self.cones), dict(self.values), self.control)

    def cone_of(self, wires: Iterable[Wire]) -> Cone:
        return union(self.cones.get(wire, 0) for wire in wires)

    def overwrite(self, wire: Wire, cone: Cone, value: Number | None = None) -> None:
        self.cones[wire] = cone | self.control
        if value is None:
            self.values.pop(wire, None)
        else:
            self.values[wire] = value

    def mix(self, wires: list[Wire], cone: Cone) -> None:
        """Each of these wires may now depend on the others, and on `cone`."""
        cone |= self.cone_of(wires)
        for wire in wires:
            self.overwrite(wire, cone)


def union(cones: Iterable[Cone]) -> Cone:
    return reduce(or_, cones, 0)


def joined(states: Iterable[ConeState | None]) -> ConeState | None:
    """Where paths meet. None stands for one that no shot takes. The first state is reused."""
    live = [state for state in states if state]
    if not live:
        return None
    result, *others = live
    for other in others:
        for wire, cone in other.cones.items():
            result.cones[wire] = result.cones.get(wire, 0) | cone
        result.values = {
            w: value for w, value in result.values.items() if other.values.get(w) == value
        }
        result.control |= other.control
    return result
