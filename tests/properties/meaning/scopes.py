"""What the generator may name at a place in a program."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tests.properties.meaning import gates, tree


class Variable(NamedTuple):
    """`role` is `const`, `readonly` or `mutable`. With a `bound`, the value is in range(bound)."""

    type: tree.Type
    role: str = "mutable"
    bound: int | None = None


class Qubits(NamedTuple):
    """Operands that are all different qubits, with their register if they make one up."""

    members: tuple
    register: tree.Name | None = None

    @classmethod
    def of_register(cls, name, size):
        return cls(tuple(tree.at(tree.Name(name), k) for k in range(size)), tree.Name(name))


@dataclass(frozen=True)
class Scope:
    """`local` are the names of the innermost block. Later `qubits` are aliases of the first."""

    variables: dict = field(default_factory=dict)
    local: frozenset = frozenset()
    qubits: tuple = ()
    gates: dict = field(default_factory=lambda: gates.SIGNATURES)
    subroutines: tuple = ()
    depth: int = 0
    in_loop: bool = False
    # The subroutine whose body this is.
    within: tree.Subroutine | None = None

    def declaring(self, name, variable):
        return replace(self, variables=self.variables | {name: variable}, local=self.local | {name})

    def without(self, name):
        return replace(self, variables={n: v for n, v in self.variables.items() if n != name})

    def freezing(self, names):
        frozen = {n: v._replace(role="readonly") for n, v in self.mutable.items() if n in names}
        return replace(self, variables=self.variables | frozen)

    def inner(self, **changes):
        return replace(self, local=frozenset(), depth=self.depth + 1, **changes)

    @property
    def mutable(self):
        return {n: v for n, v in self.variables.items() if v.role == "mutable"}

    @property
    def constants(self):
        """The only variables that a constant, a gate or a subroutine can see."""
        return {n: v for n, v in self.variables.items() if v.role == "const"}

    @property
    def constant(self):
        return replace(self, variables=self.constants, subroutines=())
