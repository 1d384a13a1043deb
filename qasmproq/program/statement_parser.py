"""Parsing a statement, or the headers of its blocks, to an op."""

import re
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.program import typed_nodes
from qasmproq.program.bodies import DECLARATIONS, RESULT, body_of
from qasmproq.program.expression_parser import TOO_DEEP, ExpressionParser, is_name, resolved
from qasmproq.program.nodes import (
    Arm,
    Assign,
    Binary,
    Cast,
    Chain,
    Declare,
    Expr,
    For,
    GateCall,
    Idle,
    If,
    Jump,
    Measure,
    Modifier,
    Node,
    Op,
    Opaque,
    Ref,
    Reset,
    Unary,
    While,
    root_of,
)
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.token_cursor import END
from qasmproq.program.typed_nodes import ref
from qasmproq.program.types import ANY_SIZE, Type
from qasmproq.program.vendor_instructions import (
    instruction_of,
    is_vendor_instruction,
    is_vendor_measurement,
    measurement_named,
)
from qasmproq.source.tree import ANNOTATION, BROKEN, DIRECTIVE, PRAGMA, Block, Statement

T = TypeVar("T")

_MODIFIERS = ("inv", "pow", "ctrl", "negctrl")
_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "%=", "**=", "&=", "|=", "^=", "~=", "<<=", ">>=")
_TIMING = frozenset({"barrier", "delay", "nop"})
_INERT = frozenset(
    {ANNOTATION, BROKEN, DIRECTIVE, PRAGMA, "OPENQASM", "include"}
    | {"gate", "opaque", "def", "extern", "cal", "defcal", "defcalgrammar"}
)
_ACTIVE_PRAGMA = re.compile(r"#?pragma\s+braket\s+(noise|unitary)\b")
_IDLE = Idle()


def op_of(statement: Statement, scope: Scope) -> Op:
    """The typed form of a statement, which is read on first use."""
    if statement.kind in _INERT and not (
        statement.kind == PRAGMA and _ACTIVE_PRAGMA.match(statement.text)
    ):
        return _IDLE
    key = statement if statement.blocks else statement.text
    if (op := scope.ops.get(key)) is None:
        op = scope.ops[key] = _parsed(statement, scope)
    return op


def expressions_of(statement: Statement, scope: Scope) -> Iterator[tuple[Span, Node]]:
    """Its nodes without its blocks, each with the text that its offsets count from."""
    op, span = op_of(statement, scope), statement.blocks[0].header if statement.blocks else None
    for part in op.ops if isinstance(op, Chain) and span else (op,):
        if not isinstance(part, If):
            yield span or statement.span, part
        else:
            yield from ((arm.body.block.header, arm) for arm in part.arms if arm.body.block)


def parse_expression(span: Span, scope: Scope, is_real: bool = False) -> Expr:
    parser = StatementParser(span, scope)
    parser.is_real = is_real
    return parser.whole(parser.expression)


def operand_named(text: str, scope: Scope) -> Expr:
    """For text that is known to be an operand, and may be asked for often."""
    if text not in scope.operands:
        scope.operands[text] = parse_expression(Span.of_text(text), scope)
    return scope.operands[text]


def parse_gate(span: Span, scope: Scope) -> GateCall:
    """A call that need not have operands, and has no `;`."""
    parser = StatementParser(span, scope)
    return parser.whole(parser.gate_call)


def _parsed(statement: Statement, scope: Scope) -> Op:
    span = statement.blocks[0].header if statement.blocks else statement.span
    try:
        if statement.kind == PRAGMA:
            hint = "write it as gates, or for noise remove it and give --noise"
            raise error(None, "only Braket can simulate this pragma", hint)
        if statement.blocks:
            return _compound(statement, scope)
        if statement.kind in DECLARATIONS:
            assert scope.newest.declaration
            return StatementParser(span, scope.newest.declaration.before).declaration(scope.newest)
        return StatementParser(span, scope).simple(statement.kind)
    except ProqError as fault:
        # Equal lines share this node, so the place is left to whoever runs it.
        first = fault.diagnostics[0]
        return Opaque(error(None, first.message, first.hint), _mentions(span, scope))
    except RecursionError:
        return Opaque(error(None, TOO_DEEP))


def _mentions(span: Span, scope: Scope) -> tuple[Expr, ...]:
    try:
        return ExpressionParser(span, scope).mentions()
    except RecursionError:
        return ()


def _compound(statement: Statement, scope: Scope) -> Op:
    first = statement.blocks[0]
    parser, body = StatementParser(first.header, scope), body_of(statement, first, scope)
    match statement.kind:
        case "while":
            return While(parser.header_expression(), body, has_calls=parser.has_calls)
        case "for":
            resolved(variable := body.parameters[0])
            return For(variable, parser.loop_collection(), body, has_calls=parser.has_calls)
        case "switch":
            return _switch(statement, parser.header_expression(), parser.has_calls, scope)
        case "if":
            return _if(statement, statement.blocks, scope, StatementParser.header_expression)
    return Chain((Idle(parser.mentions()), If((Arm(None, body),))))


def _if(
    statement: Statement,
    blocks: tuple[Block, ...],
    scope: Scope,
    condition: Callable[["StatementParser"], Expr],
) -> If:
    arms, has_calls = [], False
    for block in blocks:
        parser = StatementParser(block.header, scope)
        test = None if block.kind in ("else", "default") else condition(parser)
        arms.append(Arm(test, body_of(statement, block, scope)))
        has_calls |= parser.has_calls
    return If(tuple(arms), has_calls=has_calls)


def _switch(statement: Statement, subject: Expr, has_calls: bool, scope: Scope) -> Op:
    held = Symbol("<switch>", "variable", type=subject.type)

    def matches(parser: StatementParser) -> Expr:
        parser.tokens.take()
        tests = [typed_nodes.binary("==", ref(held), label) for label in parser.expressions(END)]
        while len(tests) > 1:
            tests = [*tests[2:], typed_nodes.binary("||", tests[0], tests[1])]
        return tests[0]

    arms = _if(statement, statement.blocks[1:], scope, matches)
    return Chain((Declare(held, subject, has_calls=has_calls), arms), (held,))


class StatementParser(ExpressionParser):
    def whole(self, part: Callable[[], T]) -> T:
        """`part`, which must take all the text."""
        try:
            node = part()
        except RecursionError:
            raise error(self.tokens.span, TOO_DEEP) from None
        self.tokens.expect(END)
        return node

    def header_expression(self) -> Expr:
        self.tokens.take()
        return self.whole(self.expression)

    def loop_collection(self) -> Expr:
        while self.tokens.take() not in ("in", END):
            pass
        return self.expressions("]")[0] if self.tokens.accept("[") else self.expression()

    def declaration(self, symbol: Symbol) -> Op:
        resolved(symbol)
        if symbol.role == "alias":
            self.tokens.position += len(("let", symbol.name, "="))
            return Declare(symbol, self.expression(), has_calls=self.has_calls)
        self.declared_type()
        sizes = tuple(self.sizes)
        if not self.tokens.accept("="):
            return Declare(symbol, None, sizes)
        if self._at_measure():
            return Chain((Declare(symbol, None, sizes), self._measure(ref(symbol))))
        return Declare(symbol, self.expression(), sizes, has_calls=self.has_calls)

    def simple(self, kind: str) -> Op:
        tokens = self.tokens
        if kind in _TIMING:
            return self._timing()
        if kind in ("break", "continue", "end"):
            return Jump(kind)
        if self._at_measure():
            return self._measure(None)
        if kind == "reset":
            tokens.take()
            return Reset(self.expression(), has_calls=self.has_calls)
        if kind == "return":
            tokens.take()
            result = self.scope.lookup(RESULT)
            target = Ref(result, type=resolved(result)) if result else None
            return Chain((*([] if tokens.token == ";" else [self._stored(target)]), Jump(kind)))
        if self._at_gate_call():
            call = self.gate_call()
            tokens.expect(";")
            is_gate = not is_vendor_instruction(call.name, self.scope)
            return call if is_gate else instruction_of(call, self.scope)
        first = self.expression()
        if sign := tokens.accept(*_ASSIGNMENTS):
            return self._stored(first, sign.removesuffix("="))
        tokens.expect(";")
        return Assign(None, first, has_calls=self.has_calls)

    def gate_call(self) -> GateCall:
        tokens, modifiers = self.tokens, []
        while tokens.token in _MODIFIERS and not self.scope.qasm2:
            kind: Any = tokens.take()
            arguments = self.expressions(")") if tokens.accept("(") else ()
            modifiers.append(Modifier(kind, *arguments[:1]))
            tokens.expect("@")
        if not tokens.token.isidentifier():
            raise tokens.unexpected()
        name, self.is_real = tokens.take(), self.scope.qasm2
        arguments = self.expressions(")") if tokens.accept("(") else ()
        self.is_real = False
        tokens.position = tokens.after_brackets(tokens.position, "[")  # a duration
        operands, gate = self._operands(), self.scope.gate(name)
        return GateCall(tuple(modifiers), name, gate, arguments, operands, has_calls=self.has_calls)

    def _at_gate_call(self) -> bool:
        tokens = self.tokens
        after = tokens.after_brackets(tokens.after_brackets(tokens.position + 1, "("), "[")
        is_operand = is_name(tokens.token) and (
            is_name(tokens.at(after)) or tokens.at(after) == "@"
        )
        return is_operand or (tokens.token == "gphase" and tokens.at(after) == ";")

    def _operands(self) -> tuple[Expr, ...]:
        operands = []
        while is_name(self.tokens.token):
            operands.append(self.indexed(operand := self.reference(), operand.start))
            if not self.tokens.accept(","):
                break
        return tuple(operands)

    def _timing(self) -> Op:
        self.tokens.take()
        durations = self.expressions("]") if self.tokens.accept("[") else ()
        return Idle((*durations, *self._operands()))

    def _at_measure(self) -> bool:
        return self.tokens.token == "measure" or is_vendor_measurement(
            self.tokens.token, self.scope
        )

    def _measure(self, target: Expr | None, operator: str = "") -> Op:
        name = self.tokens.take()
        operand = self.expression()
        if self.tokens.accept("->"):
            target = self.expression()
        if target is None or (root_of(target).type.kind == "bit" and not operator):
            return measurement_named(name, Measure(operand, target, has_calls=self.has_calls))
        result = Symbol("<measurement>", "variable", type=Type("bit", ANY_SIZE))
        measure = measurement_named(name, Measure(operand, ref(result), has_calls=self.has_calls))
        return Chain((measure, self._assignment(target, operator, ref(result))), (result,))

    def _stored(self, target: Expr | None, operator: str = "") -> Op:
        if self._at_measure():
            return self._measure(target, operator)
        return self._assignment(target, operator, self.expression())

    def _assignment(self, target: Expr | None, operator: str, value: Expr) -> Op:
        if operator == "~":
            value = typed_nodes.unary(operator, value, value.start, value.end)
        elif operator and target:
            value = typed_nodes.binary(operator, target, value, target.start, value.end)
        if self.scope.qasm2:
            value = _as_integers(value)
        return Assign(target, value, has_calls=self.has_calls)


def _as_integers(expr: Expr) -> Expr:
    """pytket's extension of OpenQASM 2 computes with registers as numbers, whatever their size."""
    if isinstance(expr, Ref) and expr.type.kind == "bit":
        return Cast(expr, type=Type("uint"), start=expr.start, end=expr.end)
    match expr:
        case Binary(operator, left, right):
            left, right = _as_integers(left), _as_integers(right)
            return typed_nodes.binary(operator, left, right, expr.start, expr.end)
        case Unary(operator, operand):
            return typed_nodes.unary(operator, _as_integers(operand), expr.start, expr.end)
    return expr
