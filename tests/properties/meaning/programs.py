"""Whole random programs, which the oracle has found to be defined."""

from contextlib import suppress
from dataclasses import dataclass

from tests.properties.meaning import printing, tree
from tests.properties.meaning.arithmetic import UndefinedError
from tests.properties.meaning.oracle import Execution
from tests.properties.meaning.random_definitions import add_gate_definition, add_subroutine
from tests.properties.meaning.random_statements import Block
from tests.properties.meaning.scopes import Qubits, Scope

# Before the last rotations and the assertions are added.
FEWEST_LINES, MOST_LINES = 12, 22
# A step that is undefined so many times is taken to have no defined form.
ATTEMPTS = 20


@dataclass
class Program:
    statements: list
    execution: Execution

    @property
    def listing(self):
        return printing.Listing(self.statements)

    @property
    def places(self):
        return [s for s in tree.statements_in(self.statements) if isinstance(s, tree.Assert)]

    @property
    def assertions(self):
        return [place for place in self.places if place.predicate]

    @property
    def inputs(self):
        declarations = (s for s in self.statements if isinstance(s, tree.Declare))
        inputs = (d for d in declarations if d.qualifier == "input")
        return {d.name: printing.text(d.value).strip('"') for d in inputs}

    def execute(self):
        self.execution = Execution().then(self.statements)


def random_program(rng):
    """Its assertions are still empty places, and the last statement is one."""
    while True:
        with suppress(UndefinedError):
            return _program(rng)


def _program(rng):
    width, lines = rng.randint(2, 4), rng.randint(FEWEST_LINES, MOST_LINES - 6)
    register = tree.Declare(tree.Type("qubit", width), "q")
    program = Program([register], Execution().then([register]))
    scope = Scope(qubits=(Qubits.of_register("q", width),))
    for step in (Block.add_declaration, Block.add_declaration, _add_superposition):
        scope = _extend(program, rng, scope, step)
    while len(program.listing.lines) < lines:
        steps = [Block.add_any, add_gate_definition, add_subroutine]
        scope = _extend(program, rng, scope, *rng.choices(steps, [12, 1, 2]), MOST_LINES)
    _extend(program, rng, scope, _add_ending)
    return program


def _extend(program, rng, scope, step, most_lines=None):
    """Adds what `step` draws once it is defined and fits, and returns the scope after it."""
    for _ in range(ATTEMPTS):
        block = Block(rng, scope)
        step(block)
        if step is not Block.add_declaration:
            block.offer_assertion(1 if step is _add_ending else 0.5)
        statements = program.statements + block.statements
        if most_lines and len(printing.Listing(statements).lines) > most_lines:
            continue
        with suppress(UndefinedError):
            program.execution = program.execution.then(block.statements)
            program.statements = statements
            return block.scope
    raise UndefinedError


def _add_superposition(block):
    """Controls and phases do nothing to |0>."""
    draw, qubits = block.draw, tree.Name("q")
    gate = draw.rotation(lambda: draw.argument(0))
    if draw.chance(0.7):
        gate.operands = (qubits,)
    block.add(gate)


def _add_ending(block):
    block.show(sorted(block.scope.variables))
