"""Working out the qubits and the subspace of each assertion."""

from collections import ChainMap, Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from qasmproq.compiler.cases.splitting import Choices, Decide, constant_choice, site_of_condition
from qasmproq.compiler.conditions.meaning import ranges_hint
from qasmproq.compiler.conditions.reading import read_condition
from qasmproq.compiler.environment import ProgramEnvironment, Resources
from qasmproq.compiler.hints import suggesting_condition, width_hint
from qasmproq.compiler.iterations import Iterations
from qasmproq.compiler.listed_qubits import listed_qubits
from qasmproq.compiler.local_checks import chosen_group, project, runs_of
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostic, Diagnostics, ProqError, Span, error
from qasmproq.language.evaluation import (
    evaluate,
    evaluate_group_size,
    evaluate_predicate,
    evaluate_tolerance,
)
from qasmproq.language.limits import MAX_TESTED_QUBITS
from qasmproq.language.syntax import (
    Assert,
    Condition,
    Contract,
    Directive,
    Expect,
    Expression,
    Groups,
    Let,
)
from qasmproq.language.values import Value
from qasmproq.manifest import Expectation
from qasmproq.passes.local_projection import Projection, without_repeats
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.program.bodies import Place
from qasmproq.program.nodes import symbols_in
from qasmproq.program.operands import Qubit
from qasmproq.program.statement_parser import parse_expression
from qasmproq.program.symbols import Symbol
from qasmproq.source.lexicon import tokens
from qasmproq.source.tree import Block


def evaluate_sites(
    directives: dict[Place, Directive],
    selected: dict[Span, str],
    resources: Resources,
    diagnostics: Diagnostics,
) -> list[Site]:
    evaluator = _Evaluator(resources, diagnostics)
    sites = []
    copies: Counter[str] = Counter()
    iterations = Iterations(resources.program)
    for place, directive in directives.items():
        with diagnostics.collecting(), iterations.named_in_errors(place):
            if isinstance(directive, Let):
                evaluator.define(directive, place)
            elif isinstance(directive, Contract):
                continue
            elif name := selected.get(directive.span.original):
                copies[name] += 1
                if isinstance(directive, Expect):
                    site = _statistical_site(name, directive, place)
                elif isinstance(directive.predicate, Condition):
                    site = evaluator.condition_site(name, directive, directive.predicate, place)
                else:
                    with suggesting_condition(directive, place.scope):
                        site = evaluator.site(name, directive, place)
                sites.append(replace(site, copy=copies[name] - 1, iteration=iterations.of(place)))
    for span, name in selected.items():
        if name not in copies:
            diagnostics.warn(span, "this assertion never runs, because its loop has no iteration")
    for name in evaluator.unchecked.keys() - {site.name for site in sites if site.is_checked}:
        diagnostics.add(evaluator.unchecked[name])
    among = sum(site.expectation is not None for site in sites)
    return [
        replace(s, expectation=s.expectation and replace(s.expectation, among=among)) for s in sites
    ]


def _statistical_site(name: str, syntax: Expect, place: Place) -> Site:
    qubits = listed_qubits([operand for group in syntax.groups for operand in group], place)
    if len(qubits) > MAX_TESTED_QUBITS:
        message = f"a statistical test takes at most {MAX_TESTED_QUBITS} qubits"
        raise error(syntax.span, message, "it needs several shots for each outcome; list fewer")
    sizes = tuple(len(listed_qubits(group, place)) for group in syntax.groups)
    return Site(
        name, place, syntax, tuple(qubits), (), None, 0, expectation=Expectation(syntax.kind, sizes)
    )


@dataclass
class _Evaluator:
    resources: Resources
    diagnostics: Diagnostics
    lets: dict[Block | None, dict[str, Value]] = field(default_factory=dict)
    faulty_lets: set[str] = field(default_factory=set)
    # By name, the warning for an assertion of which some iteration needs no check.
    unchecked: dict[str, Diagnostic] = field(default_factory=dict)

    def lets_at(self, place: Place) -> ChainMap[str, Value]:
        blocks = [*(block for _, block in reversed(place.enclosures)), None]
        return ChainMap(*(self.lets.setdefault(block, {}) for block in blocks))

    def define(self, let: Let, place: Place) -> None:
        lets, name = self.lets_at(place), let.name.text
        environment = self.constant_environment(place, is_let=True)
        try:
            self.skip_consequences(let)
            lets[name] = evaluate(let.predicate, lets, environment, self.diagnostics)
        except ProqError:
            self.faulty_lets.add(name)
            raise

    def site(self, name: str, syntax: Assert, place: Place) -> Site:
        choices = Choices(syntax.predicate, place, self.lets_at(place), self.diagnostics)
        site = choices.site(partial(self.chosen_site, name, syntax, place))
        if not site.is_checked:
            what = "these local projections" if syntax.local else "this predicate"
            message = f"every state satisfies {what}, so no check is emitted"
            self.unchecked[name] = Diagnostic("warning", message, syntax.predicate.span)
        return site

    def chosen_site(self, name: str, syntax: Assert, place: Place, decide: Decide) -> Site:
        environment = self.constant_environment(place, is_let=False)
        context = self.lets_at(place), environment
        choosing = self.lets_at(place), replace(environment, decide=decide)
        faults = Diagnostics()
        listed: list[Qubit] = []
        with faults.collecting():
            listed = listed_qubits(syntax.operands, place)
        qubits = tuple(reversed(listed) if syntax.little_endian else listed)

        def subspace_of(predicate: Expression) -> Subspace:
            part = replace(syntax, predicate=predicate)
            subspace = evaluate_predicate(part, *choosing, self.diagnostics)
            _check_width(part, len(qubits) or subspace.width, subspace.width)
            return subspace

        with faults.collecting():
            tolerance = evaluate_tolerance(syntax, *context, self.diagnostics)
        try:
            self.skip_consequences(syntax)
            if syntax.local is None or not listed:
                whole = subspace_of(syntax.predicate)
                rank: int | None = whole.rank
                projections = [Projection(tuple(range(whole.width)), whole)]
            else:
                position = {qubit: index for index, qubit in enumerate(qubits)}
                chosen = self.local_groups(syntax.local, listed, *context)
                groups = [tuple(position[qubit] for qubit in group) for group in chosen]
                projections, rank = project(syntax.predicate, groups, subspace_of, self.diagnostics)
        except ProqError as fault:
            raise ProqError(*faults, *fault.diagnostics) from None
        faults.raise_errors()
        projections = without_repeats(projections)
        reads = frozenset(environment.reads | _names_in(syntax.operands, place))
        return Site(name, place, syntax, qubits, tuple(projections), rank, tolerance, reads=reads)

    def condition_site(self, name: str, syntax: Assert, written: Condition, place: Place) -> Site:
        lets, environment = self.lets_at(place), self.constant_environment(place, is_let=False)
        self.skip_consequences(syntax)
        tolerance = evaluate_tolerance(syntax, lets, environment, self.diagnostics)
        condition = read_condition(written, place, lets, self.diagnostics)
        qubits = condition.qubits

        def site_of(whole: Subspace) -> Site:
            projections = [Projection(tuple(range(whole.width)), whole)]
            if syntax.local is not None and qubits:
                chosen = self.local_groups(syntax.local, list(qubits), lets, environment)
                groups = [tuple(map(qubits.index, group)) for group in chosen]
                projections, _ = project(written, groups, lambda _: whole, self.diagnostics)
            checked = tuple(without_repeats(projections))
            site = Site(name, place, syntax, qubits, checked, whole.rank, tolerance)
            return replace(site, condition=condition, reads=condition.reads | environment.reads)

        site = site_of_condition(condition, place, site_of)
        if site.rank == 1 << len(qubits):
            message = "this condition is always true, so no check is emitted"
            hint = ranges_hint(site.condition or condition)
            self.unchecked[name] = Diagnostic("warning", message, written.span, hint)
        elif not site.is_checked:
            message = "every state satisfies these local projections, so no check is emitted"
            self.unchecked[name] = Diagnostic("warning", message, written.span)
        return site

    def constant_environment(self, place: Place, is_let: bool) -> ProgramEnvironment:
        """For all but an assertion's predicate, which alone may choose by measured bits."""
        decide = partial(constant_choice, place, self.lets_at(place), self.diagnostics)
        return ProgramEnvironment(self.resources, place.scope, is_let, decide)

    def local_groups(
        self,
        local: Expression | Groups,
        listed: list[Qubit],
        lets: Mapping[str, Value],
        environment: ProgramEnvironment,
    ) -> list[Sequence[Qubit]]:
        if isinstance(local, tuple):
            return [chosen_group(group, listed, environment.scope) for group in local]
        size = evaluate_group_size(local, lets, environment, self.diagnostics)
        return runs_of(size, listed, local.span)

    def skip_consequences(self, directive: Assert | Let) -> None:
        """A `let` with an error is reported once, not again as an unknown name at each use."""
        words = (token.text for token in tokens(directive.predicate.span))
        if self.faulty_lets and not self.faulty_lets.isdisjoint(words):
            raise ProqError


def _names_in(operands: Sequence[Span], place: Place) -> set[Symbol]:
    return {name for span in operands for name in symbols_in(parse_expression(span, place.scope))}


def _check_width(assertion: Assert, listed: int, width: int) -> None:
    if listed == width:
        return
    plural, verb = "s" * (width != 1), "is" if listed == 1 else "are"
    message = f"the predicate is on {width} qubit{plural}, but {listed} {verb} listed"
    raise error(assertion.predicate.span, message, width_hint(assertion, listed, width))
