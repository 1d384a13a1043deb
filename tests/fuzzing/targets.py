"""One fuzzing round for each kind of input. It ends in success or a ProqError, or it is a fault."""

import random

import qasmproq
from tests.fuzzing.mutations import OPTIONS, damaged_program
from tests.results.readers.test_fuzz import SEEDS, damaged, programs_of, read


def source_round(rng):
    text, options = damaged_program(rng), rng.choice(OPTIONS)
    return (text, options), lambda: _compile(text, options)


def _compile(text, options):
    output = qasmproq.compile(text, **options)
    # What was written is a program, and has no directive left that a second pass would find.
    for qasm in (output.qasm, *output.slices.values()):
        try:
            again = qasmproq.compile(qasm)
        except qasmproq.ProqError as refusal:
            raise AssertionError(f"the output is refused: {refusal}") from None
        assert again.qasm == qasm


def results_round(rng):
    name = rng.choice(list(SEEDS))
    text = damaged(SEEDS[name][2], rng)
    return (text, name), lambda: read(programs_of(name), text)


TARGETS = {"sources": source_round, "results": results_round}


def is_accepted(target, seed):
    """Runs the round that `seed` gives. A fault is raised with its input in a note."""
    case, attempt = TARGETS[target](random.Random(seed))
    try:
        try:
            attempt()
        except qasmproq.ProqError as refusal:
            assert "error: " in str(refusal).encode().decode()
            return False
    except Exception as fault:
        fault.add_note(f"{target}, round {seed}: {case!r}")
        raise
    return True
