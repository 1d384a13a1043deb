"""Trees as OpenQASM 3, with no more brackets than the grammar needs."""

from tests.properties.meaning import tree

# Loosest first.
LEVELS = ["++", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %", "", "**"]
BINDING = {operator: level for level, text in enumerate(LEVELS) for operator in text.split()}
UNARY = LEVELS.index("")


def type_text(type):
    if type.shape:
        return f"array[{type_text(type.element)}, {', '.join(map(str, type.shape))}]"
    if type.width is None:
        return type.kind
    size = f"float[{type.width}]" if type.kind == "complex" else type.width
    return f"{type.kind}[{size}]"


def text(node, context=0):
    """An expression, in brackets if it binds more loosely than `context`."""
    match node:
        case tree.Binary(left, "**", right):
            level = BINDING["**"]
            result = f"{text(left, level + 1)} ** {text(right, UNARY)}"
        case tree.Binary(left, operator, right):
            level = BINDING[operator]
            result = f"{text(left, level)} {operator} {text(right, level + 1)}"
        case tree.Unary(operator, operand):
            level, result = UNARY, operator + text(operand, UNARY)
        case _:
            return _atom(node)
    return f"({result})" if level < context else result


def _list(nodes):
    return ", ".join(map(text, nodes))


def _atom(node):
    match node:
        case tree.Literal(bool(value)):
            return str(value).lower()
        case tree.Literal(str(digits)):
            return f'"{digits}"'
        case tree.Literal(complex(imag=value)):
            return f"{value}im"
        case tree.Literal(value) | tree.Name(value):
            return str(value)
        case tree.Range(start, stop, step):
            return ":".join(text(part) for part in (start, step, stop) if part)
        case tree.Set(items):
            return f"{{{_list(items)}}}"
        case tree.Index(base, indices):
            return f"{text(base)}[{_list(indices)}]"
        case tree.Cast(type, operand):
            return f"{type_text(type)}({text(operand)})"
        case tree.Call(name, arguments):
            return _applied(name, arguments) if arguments else f"{name}()"
        case tree.Measure(qubits):
            return f"measure {text(qubits)}"
        case tree.Modifier(name, argument):
            return _applied(name, [argument] if argument else []) + " @"
        case tree.Parameter(type, name, access):
            return _words(access, type_text(type), name)
    raise TypeError(node)


def _applied(name, arguments):
    return f"{name}({_list(arguments)})" if arguments else name


def _words(*words):
    return " ".join(filter(None, words))


def _head(statement):
    """A simple statement without its `;`, or what precedes the body of a compound one."""
    match statement:
        case tree.Declare(type, name, value, qualifier):
            initialiser = value and qualifier != "input" and f"= {text(value)}"
            return _words(qualifier, type_text(type), name, initialiser)
        case tree.Alias(name, value):
            return f"let {name} = {text(value)}"
        case tree.Assign(target, operator, value):
            return f"{text(target)} {operator}= {text(value)}"
        case tree.Gate(name, arguments, operands, modifiers):
            return _words(*map(text, modifiers), _applied(name, arguments), _list(operands))
        case tree.Reset(qubits):
            return f"reset {text(qubits)}"
        case tree.Evaluate(value):
            return text(value)
        case tree.Jump(keyword, value):
            return _words(keyword, value and text(value))
        case tree.If(condition):
            return f"if ({text(condition)})"
        case tree.Switch(value):
            return f"switch ({text(value)})"
        case tree.Case(labels):
            return f"case {_list(labels)}" if labels else "default"
        case tree.For(type, name, values):
            source = f"[{text(values)}]" if isinstance(values, tree.Range) else text(values)
            return f"for {type_text(type)} {name} in {source}"
        case tree.While(condition):
            return f"while ({text(condition)})"
        case tree.GateDefinition(name, parameters, qubits):
            return f"gate {_applied(name, [*map(tree.Name, parameters)])} {', '.join(qubits)}"
        case tree.Subroutine(name, parameters, returns):
            return _words(
                f"def {name}({_list(parameters)})", returns and f"-> {type_text(returns)}"
            )
    raise TypeError(statement)


def _is_short(body):
    """Measurements keep their own lines, so that `infer` need not break one."""
    is_simple = len(body) == 1 and isinstance(body[0], tree.Gate | tree.Assign | tree.Jump)
    return is_simple and not any(isinstance(node, tree.Measure) for node in tree.walk(body))


class Listing:
    """A program's lines, with the number of each statement's first line.

    `gaps` gives, for a line's number, the body and the position in it that follow that line.
    """

    def __init__(self, statements):
        self.lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
        self.line_of = {}
        self.gaps = {}
        self._body(statements, "")

    @property
    def text(self):
        return "\n".join(self.lines) + "\n"

    def _body(self, body, indent):
        self.gaps[len(self.lines)] = body, 0
        for position, statement in enumerate(body, 1):
            self.line_of[statement] = len(self.lines) + 1
            self._statement(statement, indent)
            self.gaps[len(self.lines)] = body, position

    def _statement(self, statement, indent):
        match statement:
            case tree.Assert(operands, predicate, name):
                if predicate:
                    directive = f"assert {name}: {_list(operands)} in {predicate}"
                    self.lines.append(f"{indent}#pragma proq {directive}")
            case tree.If(_, body, []) | tree.For(body=body) if _is_short(body):
                self._one_line(statement, f"{indent}{_head(statement)} {_head(body[0])};")
            case tree.Case(body=body) | tree.Subroutine(body=body) if _is_short(body):
                self._one_line(statement, f"{indent}{_head(statement)} {{ {_head(body[0])}; }}")
            case tree.Statement(body=body) | tree.Switch(cases=body):
                self.lines.append(f"{indent}{_head(statement)} {{")
                self._body(body, indent + "  ")
                if isinstance(statement, tree.If) and statement.otherwise:
                    self.lines.append(indent + "} else {")
                    self._body(statement.otherwise, indent + "  ")
                self.lines.append(indent + "}")
            case _:
                self.lines.append(f"{indent}{_head(statement)};")

    def _one_line(self, statement, line):
        self.lines.append(line)
        self.line_of[statement.body[0]] = len(self.lines)
