"""Parsing what follows a contract's name: `GATE equals GATE`, or `GATE takes A to B`."""

from itertools import count, takewhile

from qasmproq.diagnostics import Span, did_you_mean, error
from qasmproq.language.expression_parser import parse_expression, unexpected
from qasmproq.language.syntax import Contract, Expression
from qasmproq.language.tokens import Cursor

CONTRACT_HINT = "write `contract mine equals ccx`, or `contract prep takes |00> to |00> + |11>`"
_VERBS = ("equals", "takes")
# A gate may be called `and`.
_GATE_NAMES = ("name", "and", "or", "not")


def parse_contract(cursor: Cursor, keyword: Span, name: Span | None) -> Contract:
    gate = _gate(cursor)
    if (verb := cursor.peek().word) not in _VERBS:
        hint = did_you_mean("equals" if verb == "=" else verb, _VERBS) or CONTRACT_HINT
        if cursor.at("$") or cursor.peek(1).kind in ("[", ",") or cursor.peek(1).word in _VERBS:
            hint = "name the gate without its qubits"
        raise cursor.unexpected("`equals` or `takes`", hint)
    cursor.take()
    _refuse_choices(cursor)
    if verb == "equals":
        reference, predicates = _gate(cursor), []
    else:
        reference, predicates = None, [_domain(cursor), parse_expression(cursor)]
    if cursor.at("with"):
        hint = "to allow for an error, `assert` the state after a call, `with eps=0.02`"
        raise error(cursor.peek().span, "a contract takes no options", hint)
    return Contract(cursor.since(keyword), name, gate, reference, tuple(predicates))


def _refuse_choices(cursor: Cursor) -> None:
    for token in takewhile(lambda token: token.kind != "end", map(cursor.peek, count())):
        if token.word == "if":
            hint = "write one contract for each case, or `assert` the state after a call"
            raise error(token.span, "a contract cannot depend on measured bits", hint)


def _gate(cursor: Cursor) -> Span:
    """Modifiers, a name and arguments, which are left for the program to read."""
    start = cursor.peek().span
    while True:
        is_left_out = cursor.peek().word in _VERBS and cursor.peek(1).word not in _VERBS
        if is_left_out or not cursor.accept(*_GATE_NAMES):
            raise cursor.unexpected("a gate", CONTRACT_HINT)
        if cursor.accept("(") and not cursor.accept(")"):
            cursor.skip_openqasm("an argument", CONTRACT_HINT, ")")
            cursor.expect(")")
        if not cursor.accept("@"):
            return cursor.since(start)


def _domain(cursor: Cursor) -> Expression:
    """Read through the `to`. It is found first, or it would be taken for a factor."""
    start = cursor.peek().span
    if cursor.peek().word == "to":
        raise cursor.unexpected("a predicate", CONTRACT_HINT)
    while cursor.peek().word != "to":
        if cursor.at("end"):
            raise cursor.unexpected("`to`", CONTRACT_HINT)
        cursor.take()
    own = Cursor(cursor.since(start))
    cursor.take()
    predicate = parse_expression(own)
    if not own.at("end"):
        raise unexpected(own, "`to`")
    return predicate
