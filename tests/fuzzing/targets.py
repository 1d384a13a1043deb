"""One fuzzing round for each kind of input. It ends in success or a ProqError, or it is a fault."""

import random
import re

import qasmproq
from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.program.inputs import bind_inputs
from qasmproq.program.program import Program
from qasmproq.settings import RunSettings
from qasmproq.sweeps.planning import plan_trials
from tests.device_files.damage import damaged_description, read_text
from tests.fuzzing.mutations import OPTIONS, PIECES, damaged_program
from tests.properties.meaning.agreement import annotated_program
from tests.results.readers.test_fuzz import SEEDS, damaged, programs_of, read

SWAPPED = re.compile(r"(?<![\w.\"|])([a-z][0-9]?|q[a-z]|[0-9]+)(?![\w.\"])")
INPUTS = "input angle t; input int[3] n; input bit[2] b; input array[complex, 2] w;"
WITH_INPUTS = Program.load(SourceFile("inputs.qasm", INPUTS), (), Diagnostics())
VALUES = (
    '[{"t": "random(0, pi)", "n": "random(-2, 3)", "*": "random"}, '
    '{"t": 0.5, "n": 1, "b": "01", "w*": [1e-3, "2im"]}]'
)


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


def meaning_round(rng):
    """Words and numbers change places, which keeps the syntax and breaks the types."""
    program, is_unrolled = annotated_program(rng.randrange(10**6))
    parts = SWAPPED.split(program.listing.text)
    words = [*parts[1::2], "0", "99", "1e308", "$1", "1ns", "2im", '"10"', "true", "q[0:1]"]
    for _ in range(rng.randint(1, 3)):
        parts[rng.randrange(1, len(parts), 2)] = rng.choice(words)
    text, inputs = "".join(parts), program.inputs
    options = {"unroll": is_unrolled or rng.random() < 0.3}
    attempts = {
        "compile": lambda: _compile(text, options | {"target": rng.choice(["qdk", "braket"])}),
        "exact": lambda: qasmproq.run(text, inputs=inputs, exact=True, **options),
        "run": lambda: qasmproq.run(text, inputs=inputs, shots=2, noise="1q=0.01", **options),
        "infer": lambda: qasmproq.infer(text, inputs=inputs),
    }
    command = rng.choice(list(attempts))
    return (text, command, options), attempts[command]


def values_round(rng):
    parts = re.findall(r"\w+|.", VALUES)
    at = rng.randrange(len(parts))
    parts[at : at + rng.randint(0, 2)] = [rng.choice([*PIECES, *parts, "null", "\\ud800"])]
    text = "".join(parts)

    def attempt():
        run = RunSettings(values_file=SourceFile("values.json", text))
        for trial in plan_trials(WITH_INPUTS, run, Diagnostics()).trials:
            bind_inputs(WITH_INPUTS, trial.inputs)

    return text, attempt


def device_round(rng):
    texts = damaged_description(rng)
    return texts, lambda: read_text(texts)


TARGETS = {
    "sources": source_round,
    "meaning": meaning_round,
    "results": results_round,
    "devices": device_round,
    "values": values_round,
}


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
