"""A lowered program as text for QDK, with its noise and a limit on each loop."""

import io
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from openqasm3 import ast
from openqasm3.printer import Printer

from qasmproq.lowering.namespace import size_of
from qasmproq.lowering.nodes import (
    Primitive,
    Refused,
    assignment,
    binary,
    literal,
    place_number,
    placed,
    with_parts,
    within,
)
from qasmproq.simulation.backends.early_end import without_end
from qasmproq.simulation.backends.job import MAX_ROUNDS, Job
from qasmproq.simulation.backends.qdk_gates import NOISY_READING, gate_statements, noisy_reading
from qasmproq.simulation.backends.qdk_indices import QdkIndices

_HEADER = 'OPENQASM 3.1;\ninclude "stdgates.inc";\ninclude "qdk.inc";\n'
_DEPTH = ast.Identifier("depth")
# QDK holds every integer in this many bits, whatever its declared size.
_WORD_BITS = 63


class QdkProgram:
    """Its outputs are the job's returned registers. It executes `end` only in an endless loop."""

    def __init__(self, job: Job, stores_bits_backwards: bool) -> None:
        self._noise, self._declarations = job.noise, job.program.declarations
        self._indices = QdkIndices(self._declarations, stores_bits_backwards)
        statements = job.program.statements
        self._mentions = Counter(_names_in(statements))
        self._qubits = {s.qubit.name: s for s in statements if isinstance(s, ast.QubitDeclaration)}
        # The global qubits that each subroutine uses, which QDK lets it have only as arguments.
        self._captures: dict[str, list[str]] = {}
        self._depth: ast.Expression = literal(0)
        self._counters = itertools.count()
        body = self._block(without_end(statements), 0)
        for name in filter(None, job.returned):
            kind: Any = self._declarations.variables[name].type
            output = ast.Identifier(f"{name}output")
            body += [
                ast.IODeclaration(ast.IOKeyword.output, kind, output),
                assignment(output, ast.Identifier(name)),
            ]
        # With no output at all, QDK would return every variable.
        body.append(
            ast.IODeclaration(ast.IOKeyword.output, ast.BitType(None), ast.Identifier("last"))
        )
        printer = _PlacingPrinter(
            _HEADER + noisy_reading(job.noise.readout if job.noise else 0) + "\n"
        )
        printer.visit(ast.Program(list[Any](body)))
        self.text, self._places = printer.text.getvalue(), printer.places

    def place_of(self, line: int) -> int | None:
        offset = sum(map(len, self.text.splitlines(keepends=True)[: line - 1]))
        return next((place for start, place in reversed(self._places) if start <= offset), None)

    def _block(self, statements: list[ast.Statement], place: int) -> list[ast.Statement]:
        result: list[ast.Statement] = []
        for statement in statements:
            place = place_number(statement) if statement.span else place
            try:
                result += [placed(node, place) for node in self._statement(statement, place)]
            except Refused as refusal:
                own = place if refusal.place is None else refusal.place
                raise Refused(own, refusal.message, refusal.hint) from None
        return result

    def _statement(self, node: ast.Statement, place: int) -> Iterator[ast.Statement]:
        match node:
            case Primitive():
                yield from gate_statements(self._expression(node), self._noise is not None)
            case ast.QuantumMeasurementStatement(ast.QuantumMeasurement(qubit), bit) if (
                bit and self._noise
            ):
                reading = ast.FunctionCall(ast.Identifier(NOISY_READING), [self._expression(qubit)])
                yield assignment(self._expression(bit), reading)
            case ast.AliasStatement(name, value):
                if self._mentions[name.name] > 1:
                    yield ast.AliasStatement(name, self._indices.alias(value))
            case ast.BranchingStatement(condition, yes, no):
                arms = self._block(yes, place), self._block(no, place)
                yield ast.BranchingStatement(self._expression(condition), *arms)
            case ast.WhileLoop() | ast.ForInLoop():
                yield from self._limited_loop(node, place)
            case ast.SubroutineDefinition():
                yield self._subroutine(node, place)
            case ast.ClassicalAssignment(target, _, _) | ast.ClassicalDeclaration(_, target, _):
                yield self._expression(node)
                yield from self._wrapped_round(target)
            case _:
                yield self._expression(node)

    def _limited_loop(self, node: ast.WhileLoop | ast.ForInLoop, place: int) -> list[ast.Statement]:
        rounds = ast.Identifier(f"rounds{next(self._counters)}")
        loop = self._expression(replace(node, block=[]))
        if isinstance(loop, ast.ForInLoop):
            loop.set_declaration = self._indices.in_order(loop.set_declaration)
        count = assignment(rounds, binary(rounds, "+", 1))
        loop.block = [count, _limit(rounds), *self._block(node.block, place)]
        return [ast.ClassicalDeclaration(ast.IntType(), rounds, literal(0)), loop]

    def _subroutine(self, node: ast.SubroutineDefinition, place: int) -> ast.Statement:
        """It also takes the depth of the call, so that endless recursion is stopped too."""
        used = dict.fromkeys(_names_in(node.body))
        used |= {qubit: None for name in used for qubit in self._captures.get(name, ())}
        captures = self._captures[node.name.name] = [name for name in used if name in self._qubits]
        lowered = self._expression(replace(node, body=[]))
        lowered.arguments += [
            ast.QuantumArgument(q.qubit, q.size) for q in map(self._qubits.__getitem__, captures)
        ]
        lowered.arguments.append(ast.ClassicalArgument(ast.IntType(), _DEPTH))
        self._depth = binary(_DEPTH, "+", 1)
        lowered.body = [_limit(_DEPTH), *self._block(node.body, place)]
        self._depth = literal(0)
        return lowered  # type: ignore[no-any-return]

    def _wrapped_round(self, target: ast.QASMNode) -> Iterator[ast.Statement]:
        """QDK lets a `uint[n]` grow past its n bits."""
        variable = self._declarations.of(target)
        if variable and isinstance(variable.type, ast.UintType):
            size = size_of(variable.type) or _WORD_BITS
            if size < _WORD_BITS:
                whole = variable.spelling
                yield assignment(
                    whole,
                    binary(binary(binary(whole, "%", 1 << size), "+", 1 << size), "%", 1 << size),
                )

    def _expression(self, node: Any) -> Any:
        return self._with_hidden_arguments(self._indices.rewritten(node))

    def _with_hidden_arguments(self, node: Any) -> Any:
        node = with_parts(node, self._with_hidden_arguments)
        if isinstance(node, ast.FunctionCall) and node.name.name in self._captures:
            node.arguments += [*map(ast.Identifier, self._captures[node.name.name]), self._depth]
        return node


class _PlacingPrinter(Printer):
    """`places` pairs the offset at which a statement starts with its place."""

    def __init__(self, header: str) -> None:
        self.text = io.StringIO()
        self.text.write(header)
        self.places: list[tuple[int, int]] = []
        super().__init__(self.text, chain_else_if=False)

    def visit(self, node: ast.QASMNode, context: Any = None) -> None:
        if isinstance(node, ast.Statement) and node.span:
            self.places.append((self.text.tell(), place_number(node)))
        super().visit(node, context)


def _limit(counter: ast.Identifier) -> ast.Statement:
    return ast.BranchingStatement(binary(counter, ">", MAX_ROUNDS), [ast.EndStatement()], [])


def _names_in(part: object) -> Iterator[str]:
    return (node.name for node in within(part) if isinstance(node, ast.Identifier))
