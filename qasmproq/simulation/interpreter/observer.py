"""How a caller watches a run, and acts on it."""

from typing import Generic

from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.simulation.interpreter.machine import Machine
from qasmproq.source.tree import Block, Statement


class RunObserver(Generic[S]):
    """Override what is needed. Nothing is called where no branch is live.

    The branches that a method returns are those that go on: it may change, split or drop them.
    `machine.register` and `machine.index` find qubits in the current scope. The qubits in a
    branch's `measured` count as dephased, although its `state` is not; `require_settled` under
    `machine.each` collapses them. A `Fault` raised in `before` becomes an error at that statement.
    """

    def before(
        self, statement: Statement, branches: list[Branch[S]], machine: Machine[S]
    ) -> list[Branch[S]]:
        """Before every statement, directives too, at any depth and in each iteration or call.

        The body of a `gate` is not made of statements in this sense.
        """
        return branches

    def acted(self, statement: Statement, qubits: frozenset[int], machine: Machine[S]) -> None:
        """After a statement that applied a gate to, measured or reset `qubits` in some branch.

        For an `if`, a loop or a call, it is the statements inside that are reported.
        """

    def at_end(
        self, block: Block | None, branches: list[Branch[S]], machine: Machine[S]
    ) -> list[Branch[S]]:
        """With the branches that reach the end of a block, while its names are still in scope.

        `block` is None at the end of the program, which a branch that met `end` does not reach.
        """
        return branches
