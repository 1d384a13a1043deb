"""The values that are known at compile time: `const`s, and the ranges of constant loops."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from openqasm3 import ast

from qasmproq.source.arithmetic import NotConstant, Number, Undefined, convert, evaluate
from qasmproq.source.scopes import Scope, Symbol
from qasmproq.source.tree import Statement

# The value that each `for` statement's variable has in one iteration.
Iteration = Mapping[Statement, Number]

# Without this, a chain of `const`s that each use the last one twice would take exponential time.
_known: WeakKeyDictionary[Symbol, Number] = WeakKeyDictionary()


@dataclass(frozen=True)
class Constants:
    """Evaluates expressions at one place. Raises NotConstant or Undefined."""

    scope: Scope
    iteration: Iteration = field(default_factory=dict)

    def at(self, scope: Scope) -> "Constants":
        return Constants(scope, self.iteration)

    def value(self, expression: ast.Expression) -> Number:
        return evaluate(expression, self.lookup)

    def integer(self, expression: ast.Expression) -> int:
        value = self.value(expression)
        if not isinstance(value, int):
            raise Undefined(f"{value} is not an integer")
        return int(value)

    def lookup(self, name: str) -> Number:
        symbol = self.scope.lookup(name)
        if symbol and symbol.role == "loop variable" and symbol.statement in self.iteration:
            return self.iteration[symbol.statement]
        if not symbol or not isinstance(node := symbol.node, ast.ConstantDeclaration):
            raise NotConstant(f"`{name}`")
        if symbol not in _known:
            declared = Constants(symbol.scope)
            value = declared.value(node.init_expression)
            _known[symbol] = convert(value, node.type, declared.lookup)
        return _known[symbol]

    def loop_values(self, loop: ast.ForInLoop) -> Sequence[Number]:
        """The values that a loop's variable takes, in order."""
        match loop.set_declaration:
            case ast.DiscreteSet(values):
                return [convert(self.value(value), loop.type, self.lookup) for value in values]
            case ast.RangeDefinition(start, end, step) if start and end:
                stride = self.integer(step) if step else 1
                return inclusive_range(self.integer(start), self.integer(end), stride)
        raise NotConstant("the set that the loop runs over")


def inclusive_range(first: int, last: int, step: int) -> range:
    if step == 0:
        raise Undefined("a range cannot have step 0")
    if abs(last - first) >= 2**62:
        raise Undefined("the range is too large")
    return range(first, last + (1 if step > 0 else -1), step)
