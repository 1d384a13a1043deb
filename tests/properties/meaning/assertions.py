"""Gives predicates to the places of a program, from the states that the oracle saw there."""

import itertools
from collections import defaultdict
from contextlib import suppress

import numpy as np

from tests.properties.meaning import gates, tree
from tests.properties.meaning.arithmetic import UndefinedError, require
from tests.properties.meaning.predicates import vector_text

# Singular values below the first are rounding. With one between the two, the rank is unclear.
NEGLIGIBLE, CLEAR = 1e-11, 1e-2
# Checks of arbitrary subspaces are slow to synthesise beyond these.
WIDEST_SPAN, HIGHEST_RANK = 3, 4
LEAST_FAILURE = 1e-3


def add_failing_assertion(program, rng):
    """Asserts a random product state, mostly at the end, where every statement bears on it."""
    if rng.random() < 0.6:
        place = tree.Assert(program.statements[-1].operands)
        program.statements.append(place)
        count = len(place.operands)
    else:
        place = rng.choice([p for p in program.places if program.execution.visits_of(p)])
        count = 1
    place.name, place.operands = "wrong", tuple(rng.sample(place.operands, count))
    amplitudes = [
        (rng.randint(1, 9), rng.randint(-9, 9) + rng.randint(1, 9) * 1j) for _ in range(count)
    ]
    place.predicate = " * ".join(map(vector_text, amplitudes))
    program.execute()
    require(program.execution.failing(place) > LEAST_FAILURE)
    return place


def add_holding_assertions(program, rng, most, only_vectors=False):
    """Returns whether a predicate reads a loop variable, which `only_vectors` also rules out.

    Even with `only_vectors`, the last place may assert a span.
    """
    counters = {} if only_vectors else _counters(program)
    places = [place for place in program.places if not place.predicate]
    # The last sees the most. Then come those in blocks, which are the rarer kind.
    *others, last = places or [None]
    others.sort(key=lambda place: rng.random() + 0.7 * (place in program.statements))
    reads_a_counter = False
    for place in [last, *others]:
        visits = program.execution.visits_of(place)
        if not visits or len(program.assertions) >= most:
            continue
        may_span = not only_vectors or place is last
        place.name = f"holds{program.places.index(place)}"
        if place in counters and _fill(place, rng, _by_iteration, visits, counters[place]):
            reads_a_counter = True
        else:
            _fill(place, rng, _span_of, visits, may_span)
    return reads_a_counter


def _counters(program):
    """The loop variable of each place that stands directly in a loop that can be unrolled."""
    counters = {}
    for loop in program.statements:
        if not isinstance(loop, tree.For) or loop.type.kind == "angle":
            continue
        is_literal = not any(isinstance(node, tree.Name) for node in tree.walk(loop.values))
        if is_literal and not any(isinstance(s, tree.Jump) for s in tree.statements_in(loop.body)):
            counters |= dict.fromkeys(loop.body, loop.name)
    return counters


def _fill(place, rng, predicate_for, visits, option):
    """Asserts on as many of the place's qubits as `predicate_for` has something to say about."""
    order = rng.sample(range(len(place.operands)), len(place.operands))
    for count in range(len(order), 0, -1):
        for chosen in itertools.combinations(order, count):
            with suppress(UndefinedError):
                if predicate := predicate_for(visits, chosen, option):
                    place.operands = tuple(place.operands[k] for k in chosen)
                    place.predicate = predicate
                    return True
    return False


def _support(visits, chosen):
    """Orthonormal vectors that span the states of the chosen operands."""
    states = [gates.rows_by([v.qubits[k] for k in chosen], v.state) for v in visits]
    stacked = np.hstack([state / np.linalg.norm(state) for state in states])
    vectors, values, _ = np.linalg.svd(stacked, full_matrices=False)
    require(not any((values > NEGLIGIBLE) & (values < CLEAR)))
    return list(vectors.T[values >= CLEAR])


def _span_of(visits, chosen, may_span):
    support = _support(visits, chosen)
    if len(support) == 1:
        return vector_text(*support)
    is_cheap = len(chosen) <= WIDEST_SPAN and len(support) <= HIGHEST_RANK
    if may_span and is_cheap and len(support) < 2 ** len(chosen):
        return " or ".join(map(vector_text, support))
    return None


def _by_iteration(visits, chosen, counter):
    """A sum whose other terms vanish at each value of the loop variable."""
    iterations = defaultdict(list)
    for visit in visits:
        iterations[visit.names[counter].raw].append(visit)
    supports = {value: _support(group, chosen) for value, group in iterations.items()}
    is_exact = all(value * 2 % 1 == 0 for value in supports)
    if not is_exact or len(supports) < 2 or any(len(s) > 1 for s in supports.values()):
        return None
    terms = (
        [*(f"({counter} - ({other}))" for other in supports if other != value), vector_text(vector)]
        for value, (vector,) in supports.items()
    )
    return " + ".join(map(" * ".join, terms))
