"""`end` as a flag that guards the rest of the program, since on QDK it fails the whole run."""

from openqasm3 import ast

from qasmproq.lowering.nodes import (
    Refused,
    assignment,
    literal,
    place_number,
    unary,
    with_blocks,
    within,
)

_ENDED = ast.Identifier("ended")
_GLOBAL_ONLY = (ast.QubitDeclaration, ast.ConstantDeclaration, ast.SubroutineDefinition)


def without_end(statements: list[ast.Statement]) -> list[ast.Statement]:
    """The same lowered program. Its qubits, bits, constants and subroutines are declared first."""
    first, rest = list[ast.Statement](), list[ast.Statement]()
    for statement in statements:
        is_bits = isinstance(statement, ast.ClassicalDeclaration) and isinstance(
            statement.type, ast.BitType
        )
        (first if is_bits or isinstance(statement, _GLOBAL_ONLY) else rest).append(statement)
    if end := _end_in(first):
        hint = "`return` instead, or for --on-fail abort choose a target other than spec"
        raise Refused(place_number(end), "QDK cannot simulate an `end` in a subroutine", hint)
    return [
        *first,
        ast.ClassicalDeclaration(ast.BoolType(), _ENDED, literal(False)),
        *_guarded(rest),
    ]


def _guarded(statements: list[ast.Statement]) -> list[ast.Statement]:
    for position, statement in enumerate(statements):
        if isinstance(statement, ast.EndStatement):
            return [*statements[:position], assignment(_ENDED, True)]
        if _end_in(statement):
            changed = with_blocks(statement, _guarded)
            if isinstance(changed, ast.ForInLoop | ast.WhileLoop):
                changed.block.append(ast.BranchingStatement(_ENDED, [ast.BreakStatement()], []))
            rest = ast.BranchingStatement(
                unary("!", _ENDED), _guarded(statements[position + 1 :]), []
            )
            return [*statements[:position], changed, rest]
    return list(statements)


def _end_in(part: object) -> ast.EndStatement | None:
    return next((node for node in within(part) if isinstance(node, ast.EndStatement)), None)
