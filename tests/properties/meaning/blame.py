"""When a mutated line makes an assertion fail, the assertion's segment holds that line.

That is due only if no earlier assertion was too weak to see the change. So all but the last assert
a single vector, which leaves its qubits just as they were without the mutation. Nor is the target
of an assignment mutated: a line that no longer writes a variable cannot be traced from it.
The light cone holds the line too, if it is a gate whose operands are as they were.
"""

import json
import random
from collections import Counter
from contextlib import suppress

import qasmproq
from tests.properties.meaning import tree
from tests.properties.meaning.arithmetic import UndefinedError, require
from tests.properties.meaning.assertions import add_holding_assertions
from tests.properties.meaning.oracle import Execution
from tests.properties.meaning.programs import random_program
from tests.properties.meaning.reproducing import shown_on_failure

MOST_ASSERTIONS = 5
MUTANTS_PER_PROGRAM = 8
# A failure below the first is rounding. One between the two is too faint to call the first.
NO_FAILURE, CLEAR_FAILURE = 1e-16, 1e-6
MANIFEST = "// proq-manifest"


def check(seed):
    """Draws mutants until one fails an assertion. Returns a tally of what was judged."""
    rng, tally = random.Random(f"blame {seed}"), Counter()
    program, mutated, part, failure = _failing_mutant(rng, tally)
    _drop_later_assertions(program, failure)
    listing, unroll = program.listing, seed % 4 == 0
    line = listing.line_of[mutated]
    with shown_on_failure(seed, listing.text, unroll=unroll):
        suspects, cone = _blamed(listing.text, unroll, failure.name)
        assert line in suspects, f"{failure.name} suspects {sorted(suspects)}, but not {line}"
        assert cone <= suspects
        if isinstance(mutated, tree.Gate) and part != "operands":
            assert line in cone, f"the light cone is {sorted(cone)}, without {line}"
    tally["mutants judged"] = tally[f"mutants judged: {type(mutated).__name__}"] = 1
    tally["segments that leave out earlier lines"] = 1 not in suspects
    return tally


def _failing_mutant(rng, tally):
    """The mutated program, its mutated statement and part, and the assertion that fails first."""
    while True:
        program = random_program(rng)
        add_holding_assertions(program, rng, MOST_ASSERTIONS, only_vectors=True)
        mutable = [s for s in tree.statements_in(program.statements) if s.redraw]
        for _ in range(MUTANTS_PER_PROGRAM if program.assertions else 0):
            statement = rng.choice(mutable)
            part, redraw = rng.choice(list(statement.redraw.items()))
            original, changed = getattr(statement, part), redraw()
            if changed == original:
                continue
            tally["mutants drawn"] += 1
            setattr(statement, part, changed)
            with suppress(UndefinedError):
                if failure := _first_failure(program):
                    return program, statement, part, failure
            setattr(statement, part, original)


def _first_failure(program):
    execution = Execution()
    for statement in program.statements:
        execution = execution.then([statement])
        for visit in execution.visits:
            if visit.failure > NO_FAILURE:
                require(visit.failure > CLEAR_FAILURE)
                return visit.assertion
    return None


def _drop_later_assertions(program, failure):
    """They only cost time, unless the failure is in a subroutine, which runs after them."""
    subroutines = [s for s in program.statements if isinstance(s, tree.Subroutine)]
    if failure in tree.statements_in(subroutines):
        return
    for statement in reversed(program.statements):
        inside = list(tree.statements_in([statement]))
        if failure in inside:
            return
        for place in inside:
            if isinstance(place, tree.Assert):
                place.predicate = None


def _blamed(source, unroll, name):
    """The segment and the light cone. A report takes them from the manifest, so nothing is run."""
    lines = qasmproq.compile(source, optimization=0, unroll=unroll).qasm.splitlines()
    manifest = json.loads(
        "".join(x.removeprefix(MANIFEST) for x in lines if x.startswith(MANIFEST))
    )
    (entry,) = (assertion for assertion in manifest["assertions"] if assertion["name"] == name)
    segment = [(run["first"], run["last"]) for run in entry["segment"]]
    cone = [run for file in entry["light_cone"] for run in file["lines"]]
    return [{n for first, last in runs for n in range(first, last + 1)} for runs in (segment, cone)]
