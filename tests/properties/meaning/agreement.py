"""`run`, `--exact`, `--unroll` and `infer` agree with the oracle, and so with each other."""

import copy
import random
import re
from collections import Counter
from contextlib import suppress
from unittest.mock import patch

from pytest import approx
from scipy.special import bdtr, bdtrc

import qasmproq
from qasmproq.simulation import circuit_builder
from tests.properties.meaning import gates, predicates, tree
from tests.properties.meaning.arithmetic import UndefinedError
from tests.properties.meaning.assertions import add_failing_assertion, add_holding_assertions
from tests.properties.meaning.oracle import probability
from tests.properties.meaning.programs import random_program
from tests.properties.meaning.reproducing import shown_on_failure

ACCURACY = 1e-8
SHOTS = 24
# With a few dozen tallies a program, 10,000 programs raise a false alarm once in 10,000 runs.
FALSE_ALARM = 1e-10
MOST_ASSERTIONS = 3
SIMULATORS = ("aer", "the interpreter", "aer", "the interpreter", "qdk")

CLAIM = re.compile(r"\s*#pragma proq assert (\w+): (.+?) in (.+?)(?:\s*//.*)?")
OPERAND = re.compile(r"(\w+)(?:\[([^\]]+)\])?")


def annotated_program(seed):
    """A program with one assertion that fails, and whether it can only be run unrolled."""
    rng = random.Random(f"agreement {seed}")
    while True:
        with suppress(UndefinedError):
            program = random_program(rng)
            add_failing_assertion(program, rng)
            needs_unrolling = add_holding_assertions(program, rng, MOST_ASSERTIONS)
            program.execute()
            return program, needs_unrolling


def check(seed):
    """Returns a tally of what was judged."""
    program, needs_unrolling = annotated_program(seed)
    source, inputs = program.listing.text, program.inputs
    in_loops = [
        statement
        for loop in tree.statements_in(program.statements)
        if isinstance(loop, tree.For)
        for statement in tree.statements_in(loop.body)
    ]
    # Unrolling changes only loops that hold an assertion.
    can_unroll = bool(set(in_loops) & set(program.assertions))
    modes = [True] if needs_unrolling else [False, True] if can_unroll else [False]
    for unroll in modes:
        with shown_on_failure(seed, source, inputs=inputs, exact=True, unroll=unroll):
            _check_exact(program, qasmproq.run(source, inputs=inputs, exact=True, unroll=unroll))
    options = {"inputs": inputs, "shots": SHOTS, "seed": seed, "unroll": modes[seed % len(modes)]}
    simulator = SIMULATORS[seed // 2 % len(SIMULATORS)]
    with shown_on_failure(seed, source, simulator=simulator, **options):
        simulator, report = _sampled(source, simulator, options)
        _check_sampled(program, report)
    return Counter(
        {
            "programs judged": 1,
            f"programs sampled on {simulator}": 1,
            "assertions judged": len(program.assertions),
            "programs unrolled": can_unroll,
            "programs whose predicates read a loop variable": needs_unrolling,
            "programs with several branches": len(program.execution.branches) > 1,
            "inferred assertions judged": _check_inferred(seed, program),
        }
    )


def _sampled(source, simulator, options):
    """Aer and QDK may refuse. The interpreter gets what is too long to be written for them."""
    if simulator != "the interpreter":
        try:
            return simulator, qasmproq.run(source, backend=simulator, **options)
        except qasmproq.ProqError as refusal:
            assert "cannot be written as a circuit" in str(refusal)
    with patch.object(circuit_builder, "MAX_INSTRUCTIONS", 0):
        return "the interpreter", qasmproq.run(source, **options)


def _findings(program, report):
    assert [f.name for f in report.assertions] == [a.name for a in program.assertions]
    return zip(program.assertions, report.assertions, strict=True)


def _outcomes(program):
    """The probability of each value of the global bits with no failure, keyed as in a report."""
    declarations = (s for s in program.statements if isinstance(s, tree.Declare))
    registers = [d for d in declarations if d.type.kind == "bit" and not d.qualifier]
    outcomes = Counter()
    for branch in program.execution.branches if registers else ():
        digits = {d.name: f"{branch.names[d.name].raw:0{d.type.bits}b}" for d in registers}
        key = " ".join(f"{name}={bits[::-1]}" for name, bits in digits.items())
        outcomes[key] += probability(branch.state)
    return outcomes


def _check_exact(program, report):
    execution = program.execution
    for assertion, finding in _findings(program, report):
        expected = execution.failing(assertion) / execution.reaching(assertion)
        assert finding.probability == approx(expected, abs=ACCURACY), (finding, expected)
        assert finding.verdict == ("fail" if assertion.name == "wrong" else "pass"), finding
    outcomes = _outcomes(program)
    assert dict(report.counts) == approx(dict(outcomes), abs=ACCURACY), (report.counts, outcomes)


def _is_plausible(count, chance):
    chance = min(chance, 1)
    at_most, at_least = bdtr(count, SHOTS, chance), bdtrc(count - 1, SHOTS, chance)
    return min(at_most, at_least) > FALSE_ALARM


def _check_sampled(program, report):
    execution = program.execution
    for assertion, finding in _findings(program, report):
        failing, reaching = execution.failing(assertion), execution.reaching(assertion)
        assert _is_plausible(finding.failures, failing), (finding, failing)
        assert (finding.verdict == "fail") == (finding.failures > 0), finding
        # For the others it depends on whether a later failure in the same loop counts.
        if assertion.name == "wrong":
            assert _is_plausible(finding.reached, reaching), (finding, reaching)
    outcomes = _outcomes(program)
    for key in {*outcomes, *report.counts}:
        assert _is_plausible(report.counts.get(key, 0), outcomes[key]), (report.counts, outcomes)


def _check_inferred(seed, program):
    """Infers where the assertions stood, or every third time where it likes. Returns how many."""
    program = copy.deepcopy(program)
    listing = program.listing
    lines = [listing.line_of[assertion] for assertion in program.assertions]
    for assertion, line in zip(program.assertions, lines, strict=True):
        assertion.predicate, listing.lines[line - 1] = None, "//"
    options = {"inputs": program.inputs, "at": lines[-2:] if seed % 3 else ()}
    with shown_on_failure(seed, listing.text, **options):
        inferred = qasmproq.infer(listing.text, **options)
    with shown_on_failure(seed, inferred.qasm, **options):
        claims = _insert_claims(inferred, listing)
        program.execute()
        for place, predicate in claims.items():
            projector, visits = (
                predicates.projector(predicate, {}),
                program.execution.visits_of(place),
            )
            failing = sum(
                probability(v.state - gates.applied(projector, v.qubits, v.state)) for v in visits
            )
            assert visits and failing < ACCURACY, (place.name, failing)
    return len(claims)


def _insert_claims(inferred, listing):
    """Marks the inferred assertions' places in the tree, and returns the predicate of each.

    The places stay empty, since projecting on rounded amplitudes would disturb the state.
    """
    lines, claims = inferred.qasm.splitlines(), {}
    for earlier, assertion in reversed(list(enumerate(inferred.assertions))):
        name, operands, predicate = CLAIM.fullmatch(lines.pop(assertion.line - 1)).groups()
        place = tree.Assert(tuple(_operands(operands)), name=name)
        body, position = listing.gaps[assertion.line - 1 - earlier]
        body.insert(position, place)
        claims[place] = predicate
    assert lines == listing.lines
    return claims


def _operands(text):
    for name, index in OPERAND.findall(text):
        numbers = [tree.integer(int(digits)) for digits in re.findall(r"-?\d+", index)]
        if ":" in index:
            yield tree.at(tree.Name(name), tree.Range(numbers[0], numbers[-1], *numbers[1:-1]))
        else:
            yield tree.at(tree.Name(name), tree.Set(tuple(numbers))) if index else tree.Name(name)
