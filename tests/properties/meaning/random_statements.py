"""Random statements. Every loop ends by its form, and every variable turns a qubit."""

import functools
from dataclasses import replace

from tests.properties.meaning import tree
from tests.properties.meaning.random_expressions import has_bits
from tests.properties.meaning.random_gates import Gates, drawn
from tests.properties.meaning.scopes import Qubits, Variable
from tests.properties.meaning.tree import BIT, FLOAT, INT, Binary, Literal, Name, Type

# No gate or function has one of these names. `i` and `j` are also ways to write the imaginary unit.
VARIABLE_NAMES = "abcdefgijkmnov"
DEEPEST = 2
COMPOUND_OPERATORS = {
    "bool": "",
    "bit": "& | ^ << >>",
    "int": "+ - * / % ** & | ^ << >>",
    "uint": "+ - * / % ** & | ^ << >>",
    "angle": "+ - * / & | ^ << >>",
    "float": "+ - * / **",
    "complex": "+ - * /",
}


class Block:
    """Statements as they are added, and the scope after them.

    Each method that adds one takes `draw` first, so that mutations are drawn in the same scope.
    """

    def __init__(self, rng, scope):
        self.rng, self.scope = rng, scope
        self.statements = []

    @property
    def draw(self):
        return Gates(self.rng, self.scope)

    def add(self, *statements):
        self.statements += statements

    def add_any(self):
        scope = self.scope
        is_quantum, may_nest = bool(scope.qubits), scope.depth < DEEPEST
        has_register = is_quantum and scope.qubits[0].register is not None
        weights = {
            self.add_declaration: 2,
            self.add_assignment: 4 * bool(scope.mutable),
            self.add_gate: 5 * is_quantum,
            self.add_measurement: 1.5 * is_quantum,
            self.add_reset: 0.6 * is_quantum,
            self.add_alias: 0.8 * has_register,
            self.add_call: 1.5 * bool(self._callable()),
            self.add_jump: 2 * (scope.in_loop or scope.within is not None),
            self.add_if: 1.5 * may_nest,
            self.add_switch: 0.5 * may_nest,
            self.add_for: (1 if scope.depth else 2.5) * may_nest,
            self.add_while: 0.6 * may_nest,
        }
        self.rng.choices(list(weights), list(weights.values()))[0]()

    def add_some(self, most):
        for _ in range(self.rng.randint(1, most)):
            self.add_any()
            self.offer_assertion(0.5)

    def body(self, scope, most=2):
        block = Block(self.rng, scope)
        block.add_some(most)
        block.show(sorted(block.scope.local))
        return block.statements

    def offer_assertion(self, probability=1):
        if self.scope.qubits and self.draw.chance(probability):
            self.add(tree.Assert(self.scope.qubits[0].members))

    def show(self, names):
        """Turns qubits by these variables, so that a wrong value changes the state."""
        draw = self.draw

        def total(group):
            terms = [draw.as_real(*draw.element(name)) for name in group]
            return functools.reduce(lambda a, b: Binary(a, "+", b), terms)

        for start in range(0, len(names) if self.scope.qubits else 0, 3):
            self.add(draw.rotation(functools.partial(total, names[start : start + 3])))

    def new_name(self):
        """Now and then one that hides an outer variable."""
        outer = [name for name in self.scope.variables if name not in self.scope.local]
        unused = [name for name in VARIABLE_NAMES if name not in self.scope.variables]
        if outer and (not unused or self.draw.chance(0.35)):
            return self.rng.choice(outer)
        return self.rng.choice(unused or [f"v{len(self.scope.variables)}"])

    def declare(self, type, value, qualifier="", name=None):
        """`value` draws the initialiser from expressions that cannot see the new name."""
        name = name or self.new_name()
        scope = (self.scope.constant if qualifier == "const" else self.scope).without(name)
        draw = Gates(self.rng, scope)
        declaration = drawn(tree.Declare, type, name, value=lambda: value(draw))
        declaration.qualifier = qualifier
        if qualifier == "input":
            declaration.redraw.clear()
        self.add(declaration)
        role = {"const": "const", "input": "readonly", "": "mutable"}[qualifier]
        self.scope = self.scope.declaring(name, Variable(type, role))
        return name

    def add_declaration(self):
        type, is_global = self.draw.new_type(), not self.scope.depth
        form = self.rng.choice(["const", "const", "input", "array", *["plain"] * 4])
        if is_global and form == "const":
            self.declare(type, lambda draw: draw.of(type, 1), form)
        elif is_global and form == "input" and type != BIT:
            self.declare(type, lambda draw: draw.constant(type), form)
        else:
            if is_global and form == "array" and type.kind != "bit":
                type = type._replace(shape=self.rng.choice([(2,), (3,), (2, 2)]))
            self.declare(type, lambda draw: draw.of(type) if draw.chance(0.9) else None)

    def add_assignment(self):
        draw, name = self.draw, self.rng.choice(list(self.scope.mutable))
        target, type = draw.element(name)
        if has_bits(type, 2) and isinstance(target, Name) and draw.chance(0.25):
            count = self.rng.choice([None, 2])
            target, type = draw.bits_of(target, type, count), Type("bit", count)
        operators = ("& | ^" if type == BIT else COMPOUND_OPERATORS[type.kind]).split()
        operator = self.rng.choice(operators) if operators and draw.chance(0.65) else ""

        def value():
            return draw.right_operand(type, operator, 1) if operator else draw.of(type)

        self.add(drawn(tree.Assign, target, operator, value=value))
        if draw.chance(0.3):
            self.show([name])

    def add_gate(self):
        self.add(self.draw.gate())

    def add_measurement(self):
        draw, size = self.draw, self.draw.register_size()
        type = Type("bit", size)
        mutable = {n: v.type for n, v in self.scope.mutable.items() if v.type.kind == "bit"}
        targets = [Name(name) for name, other in mutable.items() if other == type]
        targets += [
            draw.bits_of(Name(n), t, size) for n, t in mutable.items() if has_bits(t, type.bits)
        ]
        if targets and draw.chance(0.8):
            target = self.rng.choice(targets)
            self.add(
                drawn(tree.Assign, target, "", value=lambda: tree.Measure(draw.register(size)))
            )
        else:
            self.declare(type, lambda draw: tree.Measure(draw.register(size)))

    def add_reset(self):
        draw = self.draw
        self.add(drawn(tree.Reset, qubits=lambda: draw.register(draw.register_size())))

    def add_alias(self):
        draw, name = self.draw, f"view{len(self.scope.qubits)}"
        size = self.rng.choice([None, 2, len(self.scope.qubits[0].members)])

        def value():
            if not size or not draw.chance(0.4):
                return draw.register(size)
            members, register = self.scope.qubits[0]
            cut, last = self.rng.randrange(1, size), len(members) - 1
            parts = [(last - cut + 1, last), (0, size - cut - 1)]
            left, right = (tree.at(register, tree.Range(*map(Literal, part))) for part in parts)
            return Binary(left, "++", right)

        self.add(drawn(tree.Alias, name, value=value))
        alias = Qubits.of_register(name, size) if size else Qubits((Name(name),))
        self.scope = replace(self.scope, qubits=(*self.scope.qubits, alias))
        if self.scope.mutable and draw.chance(0.4):
            self.add_assignment()
        through_alias = Gates(self.rng, replace(self.scope, qubits=(alias,)))
        self.add(through_alias.rotation(lambda: through_alias.argument(0)))

    def add_jump(self):
        draw = self.draw
        if self.scope.in_loop:
            jump = drawn(tree.Jump, keyword=lambda: self.rng.choice(["break", "continue"]))
        else:
            type = self.scope.within.returns
            jump = drawn(tree.Jump, "return", value=lambda: type and draw.of(type))
        self.add(drawn(tree.If, condition=lambda: draw.condition(1), body=[jump], otherwise=[]))
        if self.scope.qubits:
            self.add_gate()

    def add_if(self):
        draw, inner = self.draw, self.scope.inner()
        body, otherwise = self.body(inner), self.body(inner, 1) if draw.chance(0.4) else []
        self.add(
            drawn(tree.If, condition=lambda: draw.condition(2), body=body, otherwise=otherwise)
        )

    def add_switch(self):
        # A `break` in a case could be meant for the switch.
        draw, inner = self.draw, replace(self.scope.inner(in_loop=False), depth=DEEPEST)
        labels = [tree.integer(k) for k in self.rng.sample(range(-1, 3), 3)]
        groups = [tuple(labels[:2]), (labels[2],), ()]
        cases = [
            tree.Case(group, self.body(inner, 1))
            for group in groups
            if group is groups[0] or draw.chance(0.6)
        ]

        def value():
            return Binary(draw.whole(1), "%", Literal(3))

        self.add(drawn(tree.Switch, value=value, cases=cases))

    def add_for(self):
        name = Block(self.rng, self.scope.inner()).new_name()
        variable, values = loop_values(Gates(self.rng, self.scope.without(name)))
        loop = drawn(tree.For, variable.type, name, body=[], values=values)
        # Whether the values are read once or at each iteration must not matter.
        read = {node.name for node in tree.walk(loop.values) if isinstance(node, Name)}
        inner = self.scope.freezing(read).inner(in_loop=True).declaring(name, variable)
        loop.body = self.body(inner, 3)
        self.add(loop)

    def add_while(self):
        type = self.draw.new_type("int", "uint")
        name = self.declare(type, lambda _: Literal(self.rng.randrange(2)))
        self.scope = self.scope.freezing({name})
        draw = self.draw

        def condition():
            limit = Binary(Name(name), "<", Literal(self.rng.randint(2, 3)))
            return Binary(limit, "&&", draw.condition(1)) if draw.chance(0.5) else limit

        # The count comes first, so that no `continue` skips it.
        count = tree.Assign(Name(name), "+", Literal(1))
        body = [count, *self.body(self.scope.inner(in_loop=True))]
        self.add(drawn(tree.While, condition=condition, body=body))

    def _callable(self):
        def can_pass(parameter):
            return not parameter.type.shape or self._arrays(parameter.type)

        def has_room(subroutine):
            qubits = [p.type for p in subroutine.parameters if p.type.kind == "qubit"]
            members, register = self.scope.qubits[0] if self.scope.qubits else ((), None)
            needed = sum(type.width or 1 for type in qubits)
            return needed <= len(members) and (register or not any(type.width for type in qubits))

        return [
            s for s in self.scope.subroutines if has_room(s) and all(map(can_pass, s.parameters))
        ]

    def _arrays(self, type):
        return [name for name, variable in self.scope.mutable.items() if variable.type == type]

    def add_call(self, subroutine=None):
        subroutine = subroutine or self.rng.choice(self._callable())
        parameters = subroutine.parameters
        arrays = {p: Name(self.rng.choice(self._arrays(p.type))) for p in parameters if p.access}
        qubits = [p.type.width for p in parameters if p.type.kind == "qubit"]

        def call(draw):
            values = [
                arrays.get(p) or draw.of(p.type, 1) for p in parameters if p.type.kind != "qubit"
            ]
            if qubits:
                values += (
                    [draw.register(*qubits)] if len(qubits) == 1 else draw.operands(len(qubits))
                )
            return tree.call(subroutine.name, *values)

        if subroutine.returns is None:
            self.add(drawn(tree.Evaluate, value=functools.partial(call, self.draw)))
            return
        # A wider variable shows whether the value was converted on its way out.
        type = {"int": INT, "uint": INT, "float": FLOAT}.get(
            subroutine.returns.kind, subroutine.returns
        )
        name = self.new_name()
        while Name(name) in arrays.values():
            name = self.new_name()
        self.declare(type, call, name=name)


def loop_values(draw):
    """A loop variable, and a function that draws the values that it takes."""
    rng = draw.rng
    sequences = {
        name: variable.type.element if variable.type.shape else BIT
        for name, variable in draw.scope.variables.items()
        if len(variable.type.shape) == 1 or (variable.type.kind == "bit" and variable.type.width)
    }
    if sequences and draw.chance(0.25):
        name = rng.choice(list(sequences))
        return Variable(sequences[name], "readonly"), lambda: Name(name)
    if draw.chance(0.3):
        type = draw.new_type("int", "uint", "float", "angle")
        return Variable(type, "readonly"), lambda: tree.Set(
            tuple(draw.of(type, 0) for _ in range(rng.randint(1, 3)))
        )
    bound = rng.randint(2, 4)
    first, last = Literal(0), Literal(bound - 1)

    def counting():
        return draw.one_of(
            *[lambda: tree.Range(Literal(int(bound == 4)), last)] * 2,
            lambda: tree.Range(Literal(rng.randrange(2)), draw.natural(bound)),
            lambda: tree.Range(first, last, Literal(2)),
            lambda: tree.Range(last, Literal(int(bound == 4)), tree.integer(-1)),
            lambda: tree.Set(tuple(map(Literal, rng.sample(range(bound), 2)))),
        )

    if draw.chance(0.1):
        return Variable(FLOAT, "readonly"), counting
    return Variable(draw.new_type("int", "int", "uint"), "readonly", bound), counting
