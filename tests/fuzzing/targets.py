"""One fuzzing round for each kind of input. It ends in success or a ProqError, or it is a fault."""

import json
import random
from functools import cache

import qasmproq
from qasmproq.diagnostics import SourceFile
from qasmproq.results.compiled_file import open_compiled
from tests.fuzzing.mutations import OPTIONS, damaged_program
from tests.results.readers.saved import compiled
from tests.results.readers.test_fuzz import SEEDS, damaged_text, damaged_value, read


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
    seed = SEEDS[name][2]
    if isinstance(seed, str) or rng.random() < 0.3:
        text = damaged_text(seed if isinstance(seed, str) else json.dumps(seed), rng)
    else:
        text = json.dumps(damaged_value(seed, rng))
    return (text, name), lambda: read(_programs_of(name), text)


@cache
def _programs_of(name):
    source, options, _ = SEEDS[name]
    program = compiled(source, **options)
    texts = program.slices.values() or [program.qasm]
    return [open_compiled(SourceFile("out.qasm", text)) for text in texts]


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
