"""Random gate calls and qubit operands."""

from tests.properties.meaning import tree
from tests.properties.meaning.random_expressions import Expressions
from tests.properties.meaning.tree import Binary, Literal, Modifier, at


def drawn(node, *fixed, **fields):
    """A statement. A field given as a function is drawn by it, and can be drawn again to mutate."""
    makers = {name: make for name, make in fields.items() if callable(make)}
    return node(*fixed, **fields | {name: make() for name, make in makers.items()}, redraw=makers)


class Gates(Expressions):
    def gate(self, name=None):
        room = len(self.scope.qubits[0].members)
        fitting = {n: sizes for n, sizes in self.scope.gates.items() if sizes[1] <= room}
        name = name or self.rng.choice(list(fitting))
        parameters, qubits = fitting[name]
        controls = self.rng.randint(0, min(2, room - qubits)) if self.chance(0.35) else 0
        alike = [other for other, sizes in fitting.items() if sizes == fitting[name]]
        gate = drawn(
            tree.Gate,
            name,
            arguments=lambda: tuple(self.argument(int(parameters < 3)) for _ in range(parameters)),
            operands=lambda: self.operands(controls + qubits, may_broadcast=True),
            modifiers=lambda: self._modifiers(controls),
        )
        gate.redraw["name"] = lambda: self.rng.choice(alike)
        return gate

    def rotation(self, angle):
        """`angle` draws the argument."""
        return drawn(
            tree.Gate,
            name=lambda: self.rng.choice(["rx", "ry"]),
            arguments=lambda: (angle(),),
            operands=lambda: self.operands(1),
        )

    def argument(self, depth):
        return self.one_of(
            *[lambda: self.real(self.rng.randint(0, 2 * depth))] * 4,
            lambda: self.pattern(self.type("angle"), depth),
            lambda: self.natural(5),
        )

    def _modifiers(self, controls):
        kinds = ["ctrl", "negctrl"]
        if controls == 2 and self.chance(0.5):
            modifiers = [Modifier(self.rng.choice(kinds), Literal(2))]
        else:
            modifiers = [Modifier(self.rng.choice(kinds)) for _ in range(controls)]
        while self.chance(0.25):
            modifiers.append(
                Modifier("inv") if self.chance(0.4) else Modifier("pow", self._exponent())
            )
        self.rng.shuffle(modifiers)
        return tuple(modifiers)

    def _exponent(self):
        return self.one_of(
            lambda: tree.integer(self.rng.randint(-2, 3)),
            lambda: self.natural(4),
            lambda: Literal(self.rng.choice([0.5, 0.25, 1.5])),
            lambda: tree.Unary("-", Literal(0.3)),
        )

    def group(self, count):
        return self.rng.choice([g for g in self.scope.qubits if len(g.members) >= count])

    def operands(self, count, may_broadcast=False):
        """Operands that share no qubit."""
        members, register = self.group(count)
        size = len(members)
        if register and may_broadcast and 0 < count < size and self.chance(0.2):
            return self._broadcast(register, size, count)
        if register and count and self.chance(0.3):
            first = self.index(size) if count == 1 else self.natural(size)
            if not isinstance(first, Literal):
                steps = self.rng.sample(range(1, size), count - 1)
                rest = (Binary(Binary(first, "+", Literal(k)), "%", Literal(size)) for k in steps)
                return tuple(at(register, index) for index in (first, *rest))
        return tuple(self.rng.sample(members, count))

    def _broadcast(self, register, size, count):
        if count == 1:
            return (self.part_of(register, size, self.rng.randint(2, size)),)
        order = [Literal(k) for k in self.rng.sample(range(size), size)]
        indices = [tree.Set((order.pop(), order.pop()))]
        if count == len(order) == 2 and self.chance(0.6):
            indices.append(tree.Set(tuple(order)))
        indices = self.rng.sample((indices + order)[:count], count)
        return tuple(at(register, index) for index in indices)

    def part_of(self, register, size, count):
        is_whole = count == size and self.chance(0.7)
        return register if is_whole else at(register, self.selection(size, count))

    def register(self, count):
        """`count` qubits as one operand, or a lone qubit if it is None."""
        if count is None:
            return self.operands(1)[0]
        groups = [g for g in self.scope.qubits if g.register and len(g.members) >= count]
        members, register = self.rng.choice(groups)
        return self.part_of(register, len(members), count)

    def register_size(self):
        """A size that `register` can give."""
        members, register = self.scope.qubits[0]
        return self.rng.randint(2, len(members)) if register and self.chance(0.3) else None
