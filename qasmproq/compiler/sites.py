"""Finding a program's assertions, and working out the qubits and the subspace of each."""

from collections import ChainMap
from dataclasses import dataclass, field

from qasmproq.compiler.environment import ProgramEnvironment, Resources
from qasmproq.compiler.listed_qubits import listed_qubits
from qasmproq.compiler.settings import Settings
from qasmproq.diagnostics import Diagnostics, ProqError, did_you_mean, error
from qasmproq.language.evaluation import Value, evaluate, evaluate_predicate, evaluate_tolerance
from qasmproq.language.parser import parse_directive
from qasmproq.language.syntax import Assert, Directive, Let
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.source.constants import Constants
from qasmproq.source.lexicon import tokens
from qasmproq.source.operands import Qubit
from qasmproq.source.program import Program
from qasmproq.source.tree import DIRECTIVE, Block
from qasmproq.source.walk import Place, places


@dataclass(frozen=True, eq=False)
class Site:
    """An assertion where it stands. The subspace's qubit i is `qubits[i]`."""

    name: str
    place: Place
    syntax: Assert
    qubits: tuple[Qubit, ...]
    subspace: Subspace
    tolerance: float

    @property
    def is_trivial(self) -> bool:
        return self.subspace.rank == 1 << self.subspace.width


def parse_directives(program: Program, diagnostics: Diagnostics) -> dict[Place, Directive]:
    directives = {}
    for place in places(program, {DIRECTIVE}):
        with diagnostics.collecting():
            if place.is_within({"gate"}):
                raise error(
                    place.statement.span,
                    "a directive cannot stand in a `gate` body, which may not measure",
                    "put it after the gate's call, or make the gate a `def`",
                )
            directives[place] = parse_directive(place.statement.span)
    return directives


def name_assertions(directives: dict[Place, Directive], log: Diagnostics) -> dict[Place, str]:
    asserts = {place: d for place, d in directives.items() if isinstance(d, Assert)}
    given: dict[str, Assert] = {}
    for directive in asserts.values():
        if directive.name:
            first = given.setdefault(directive.name.text, directive)
            if first is not directive:
                where = f"{first.span.file.name}:{first.span.line}"
                message = f"the name `{directive.name.text}` is already used at {where}"
                log.error(directive.name, message, "give each assertion its own name")
    names, taken = {}, set(given)
    for place, directive in asserts.items():
        name = directive.name.text if directive.name else f"line{directive.span.line}"
        while not directive.name and name in taken:
            name += "_"
        names[place] = name
        taken.add(name)
    return names


def check_selection(settings: Settings, names: list[str], diagnostics: Diagnostics) -> None:
    for flag, chosen in (("--only", settings.only or ()), ("--skip", settings.skip)):
        for name in chosen:
            if name not in names:
                hint = did_you_mean(name, names) or f"the names are: {', '.join(names) or 'none'}"
                diagnostics.error(None, f"{flag}: no assertion is named `{name}`", hint)


def evaluate_sites(
    directives: dict[Place, Directive],
    selected: dict[Place, str],
    resources: Resources,
    diagnostics: Diagnostics,
) -> list[Site]:
    evaluator = _Evaluator(resources, diagnostics)
    sites = []
    for place, directive in directives.items():
        with diagnostics.collecting():
            if isinstance(directive, Let):
                evaluator.define(directive, place)
            elif place in selected:
                sites.append(evaluator.site(selected[place], directive, place))
    return sites


@dataclass
class _Evaluator:
    resources: Resources
    diagnostics: Diagnostics
    lets: dict[Block | None, dict[str, Value]] = field(default_factory=dict)
    faulty_lets: set[str] = field(default_factory=set)

    def lets_at(self, place: Place) -> ChainMap[str, Value]:
        blocks = [*(block for _, block in reversed(place.enclosures)), None]
        return ChainMap(*(self.lets.setdefault(block, {}) for block in blocks))

    def define(self, let: Let, place: Place) -> None:
        lets, name = self.lets_at(place), let.name.text
        if name in lets:
            raise error(let.name, f"`{name}` is already defined", "choose another name")
        environment = ProgramEnvironment(self.resources, Constants(place.scope), is_let=True)
        try:
            self.skip_consequences(let)
            lets[name] = evaluate(let.predicate, lets, environment, self.diagnostics)
        except ProqError:
            self.faulty_lets.add(name)
            raise

    def site(self, name: str, syntax: Assert, place: Place) -> Site:
        constants = Constants(place.scope)
        context = self.lets_at(place), ProgramEnvironment(self.resources, constants, is_let=False)
        faults = Diagnostics()
        with faults.collecting():
            qubits = listed_qubits(syntax.operands, place, constants)
        with faults.collecting():
            tolerance = evaluate_tolerance(syntax, *context, self.diagnostics)
        try:
            self.skip_consequences(syntax)
            subspace = evaluate_predicate(syntax, *context, self.diagnostics)
        except ProqError as fault:
            raise ProqError(*faults, *fault.diagnostics) from None
        faults.raise_errors()
        _check_width(syntax, len(qubits), subspace.width)
        ordered = tuple(reversed(qubits) if syntax.little_endian else qubits)
        site = Site(name, place, syntax, ordered, subspace, tolerance)
        if site.is_trivial:
            message = "every state satisfies this predicate, so no check is emitted"
            self.diagnostics.warn(syntax.predicate.span, message)
        return site

    def skip_consequences(self, directive: Directive) -> None:
        """A `let` with an error is reported once, not again as an unknown name at each use."""
        words = (token.text for token in tokens(directive.predicate.span))
        if self.faulty_lets and not self.faulty_lets.isdisjoint(words):
            raise ProqError


def _check_width(syntax: Assert, listed: int, width: int) -> None:
    if listed == width:
        return
    if listed > width:
        hint = f"list only {width}, or leave the others free with `* any({listed - width})`"
    else:
        hint = f"list {width} qubits, separated by commas"
    plural, verb = "s" * (width != 1), "is" if listed == 1 else "are"
    message = f"the predicate is on {width} qubit{plural}, but {listed} {verb} listed"
    raise error(syntax.predicate.span, message, hint)
