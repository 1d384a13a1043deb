"""Finding a program's directives, and naming its assertions."""

from qasmproq.diagnostics import Diagnostics, Span, did_you_mean, error
from qasmproq.language.parser import parse_directive
from qasmproq.language.syntax import Assert, Contract, Directive, Expect, Let
from qasmproq.program.bodies import Place
from qasmproq.program.program import Program
from qasmproq.settings import Settings
from qasmproq.source.tree import DIRECTIVE, Block


def parse_directives(program: Program, diagnostics: Diagnostics) -> dict[Place, Directive]:
    directives = {}
    for place in program.places({DIRECTIVE}):
        with diagnostics.collecting():
            directive = parse_directive(place.statement.span)
            if isinstance(directive, Contract) and place.enclosures:
                message = "a contract is about a gate wherever it is called, and stands in no block"
                raise error(directive.span, message, "move it after the outermost closing `}`")
            if place.is_within({"gate"}):
                raise error(
                    place.statement.span,
                    "a directive cannot stand in a `gate` body, which may not measure",
                    "put it after the gate's call, or make the gate a `def`",
                )
            directives[place] = directive
    return directives


def name_assertions(directives: dict[Place, Directive], log: Diagnostics) -> dict[Span, str]:
    """The name of the assertion at each span."""
    asserts = {d.span: d for d in directives.values() if not isinstance(d, Let)}
    given: dict[str, Assert | Expect | Contract] = {}
    for directive in asserts.values():
        if directive.name:
            first = given.setdefault(directive.name.text, directive)
            if first is not directive:
                where = f"{first.span.file.name}:{first.span.line}"
                message = f"the name `{directive.name.text}` is already used at {where}"
                log.error(directive.name, message, "give each assertion its own name")
    names, taken = {}, set(given)
    for span, directive in asserts.items():
        name = directive.name.text if directive.name else f"line{directive.span.line}"
        while not directive.name and name in taken:
            name += "_"
        names[span] = name
        taken.add(name)
    return names


def warn_of_redefined_gates(program: Program, diagnostics: Diagnostics) -> None:
    for name, definitions in program.body.end.namespace.gates.items():
        *earlier, last = (
            symbol.declaration.span for _, symbol in definitions if symbol.declaration
        )
        if earlier:
            message = f"`{name}` is also defined on line {earlier[0].original.line}"
            hint = "this last definition is used everywhere, but toolchains differ: remove one"
            diagnostics.warn(last, message, hint)


def check_lets(directives: dict[Place, Directive], diagnostics: Diagnostics) -> None:
    defined: set[tuple[Block | None, str]] = set()
    for place, let in directives.items():
        if isinstance(let, Let):
            name, blocks = let.name.text, [None, *(block for _, block in place.enclosures)]
            if any((block, name) in defined for block in blocks):
                diagnostics.error(let.name, f"`{name}` is already defined", "choose another name")
            defined.add((blocks[-1], name))


def check_selection(settings: Settings, names: list[str], diagnostics: Diagnostics) -> None:
    for flag, chosen in (("--only", settings.only or ()), ("--skip", settings.skip)):
        for name in chosen:
            if name not in names:
                hint = did_you_mean(name, names) or f"the names are: {', '.join(names) or 'none'}"
                diagnostics.error(None, f"{flag}: no assertion is named `{name}`", hint)
