"""How a caller watches a run, and acts on it."""

from typing import TYPE_CHECKING, Generic

from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.source.tree import Block, Statement

if TYPE_CHECKING:
    from qasmproq.simulation.interpreter.interpreter import Interpreter


class RunObserver(Generic[S]):
    """Override what is needed. Nothing is called where no branch is live.

    The branches that a method returns are those that go on: it may change, split or drop them.
    `interpreter.qubits` finds qubits in the current scope. The qubits in a
    branch's `measured` count as dephased, although its `state` is not; `require_settled` under
    `interpreter.each` collapses them. An error with no place is put at the running statement.
    """

    def before(
        self, statement: Statement, branches: list[Branch[S]], interpreter: "Interpreter[S]"
    ) -> list[Branch[S]]:
        """Before every statement, directives too, at any depth and in each iteration or call.

        The body of a `gate` is not made of statements in this sense.
        """
        return branches

    def acted(self, qubits: set[int]) -> None:
        """After a gate call, measurement or reset that was on `qubits` in some branch."""

    def at_end(
        self, block: Block | None, branches: list[Branch[S]], interpreter: "Interpreter[S]"
    ) -> list[Branch[S]]:
        """With the branches that reach the end of a block, while its names are still in scope.

        `block` is None at the end of the program, which a branch that met `end` does not reach.
        """
        return branches
