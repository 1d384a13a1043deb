"""The variables that an expression reads."""

from collections.abc import Iterator

from openqasm3 import ast

from qasmproq.diagnostics import Span, did_you_mean, error
from qasmproq.source.arithmetic import BUILT_IN_CONSTANTS
from qasmproq.source.scopes import Scope


def check_names(expression: ast.Expression, scope: Scope, place: Span) -> list[str]:
    """The program's names in `expression`. One that is not in scope is an error at `place`."""
    names = list(_names_in(expression))
    for name in names:
        if scope.lookup(name) is None:
            known = scope.names("const", "variable", "loop variable")
            raise error(place, f"unknown name `{name}`", did_you_mean(name, known))
    return names


def _names_in(part: object) -> Iterator[str]:
    match part:
        case ast.Identifier(name) if name not in BUILT_IN_CONSTANTS:
            yield name
        case ast.FunctionCall(arguments=arguments):
            yield from _names_in(arguments)
        case ast.QASMNode():
            yield from _names_in(list(vars(part).values()))
        case list():
            for item in part:
                yield from _names_in(item)
