"""Damaged results end in shots that fit the program, or in a diagnostic.

For a longer run, set QASMPROQ_FUZZ_ROUNDS.
"""

import base64
import json
import os
import random
import re
import zlib
from functools import cache
from pathlib import Path

import pytest

from qasmproq.diagnostics import Diagnostics, ProqError, SourceFile
from qasmproq.results.compiled_file import open_compiled
from qasmproq.results.judging import judge
from qasmproq.results.readers.matching import read_samples
from tests.results.readers.saved import FAILED, PASSED, QASM2_SOURCE, SIZES, SOURCE, compiled

ROUNDS = int(os.environ.get("QASMPROQ_FUZZ_ROUNDS", 400))

BITS = [(name, index) for name, size in SIZES.items() for index in range(size)]
BRAKET = "OPENQASM 3.0;\nqubit q;\nbit[2] c;\n#pragma proq assert q in |0>\nc[0] = measure q;"
PACKED = {"packed_digits": "40", "binary": True, "shape": [2, 1, 1]}
TENSOR = {"data": base64.b64encode(zlib.compress(b"\1")).decode(), "dtype": "bool"}
TENSORS = {name: TENSOR | {"shape": [2, 1, n]} for name, n in SIZES.items()}
ROWS = {name: [1] + [0] * (n - 1) for name, n in SIZES.items()}
ITEMS = {f"Item{i + 1}": row for i, row in enumerate(ROWS.values())}
IQM_KEYS = [f"{name}_{SIZES[name]}_0_{index}" for name, index in BITS]
EXECUTABLES = [
    {"inputsIndex": 0, "measuredQubits": [1, 0], "measurements": [[0, 1]]},
    {"inputsIndex": 1, "measuredQubits": [0, 1], "measurementProbabilities": {"10": 1.0}},
    {"inputsIndex": 2, "failureMetadata": {"failureReason": "late"}},
]

# A source, its options, and results that fit it.
SEEDS = {
    "counts": (SOURCE, {}, {"shots": 40, "counts": {PASSED: 30, FAILED: 9, "0x11": 1}}),
    "memory": (SOURCE, {}, [PASSED, FAILED, "0x51"]),
    "result": (
        SOURCE,
        {},
        {
            "results": [
                {
                    "shots": 3,
                    "header": {"creg_sizes": list(SIZES.items()), "memory_slots": 11},
                    "data": {"counts": {"0x11": 3}},
                }
            ]
        },
    ),
    "sampler": (
        SOURCE,
        {},
        json.loads(Path(__file__).with_name("sampler_result.json").read_text()),
    ),
    "by register": (SOURCE, {}, {name: ["0" * n, "1" * n] for name, n in SIZES.items()}),
    "counts by register": (SOURCE, {}, {name: {"0" * n: 2} for name, n in SIZES.items()}),
    "cirq": (SOURCE, {}, {"cirq_type": "Result", "records": {f"{n}_{i}": PACKED for n, i in BITS}}),
    "cirq arrays": (SOURCE, {}, {f"{name}_{i}": [[0], [1]] for name, i in BITS}),
    "pytket": (
        QASM2_SOURCE,
        {},
        {
            "qubits": [],
            "bits": [[name, [index]] for name, index in BITS],
            "counts": [{"outcome": {"width": 11, "array": [[136, 0]]}, "count": 3}],
        },
    ),
    "pytket printed": (QASM2_SOURCE, {}, f"Counter({{{(0, 1) * 5 + (0,)}: np.int64(3)}})"),
    "braket": (
        BRAKET,
        {"target": "braket", "on_fail": "abort"},
        {
            "measuredQubits": [0, 0, 0],
            "measurements": [["1", "0", "0"], [0, 1]],
            "measurementProbabilities": {"100": 0.5, "001": 0.5},
            "taskMetadata": {"shots": 2},
            "additionalMetadata": {"action": {"source": ""}},
        },
    ),
    "braket set": (
        BRAKET.replace("bit[2]", "bit[1]"),
        {"target": "braket", "method": "ancilla"},
        {
            "programResults": [
                {
                    "source": {"source": "x", "inputs": {"a": [1] * 3}},
                    "executableResults": EXECUTABLES,
                }
            ],
            "taskMetadata": {"requestedShots": 3, "programMetadata": [{"executables": [{}] * 3}]},
        },
    ),
    "ibm rest": (
        SOURCE,
        {},
        {"results": [{"data": {k: {"samples": ["0x1"], "num_bits": n} for k, n in SIZES.items()}}]},
    ),
    "ibm executor": (
        SOURCE,
        {},
        {
            "schema_version": "v2.0",
            "data": [{"results": TENSORS | {"measurement_flips.c": TENSORS["c"]}}],
            "passthrough_data": {"post_processor": {"twirling": True}},
            "semantic_role": "sampler_v2",
        },
    ),
    "azure": (
        SOURCE,
        {},
        {"Results": [{"Histogram": [{"Outcome": ITEMS, "Count": 1}], "Shots": [ITEMS]}]},
    ),
    "azure v1": (SOURCE, {}, {"shots": 2, "Histogram": [str(tuple(ROWS.values())), 1.0]}),
    "azure histogram": (
        SOURCE,
        {"target": "qiskit"},
        {"": {"outcome": list(ROWS.values())[::-1], "count": 2}},
    ),
    "ionq": (SOURCE, {"method": "ancilla"}, {"shots": 4, "probabilities": {"1": 0.7, "41": 0.3}}),
    "ionq shots": (SOURCE, {}, {"shots": [{"registers": ROWS | {"output_all": [1]}}] * 2}),
    "ionq histogram": (
        SOURCE,
        {},
        {"histogram": {"registers": {name: {"0" * n: 2} for name, n in SIZES.items()}}},
    ),
    "iqm": (SOURCE, {}, [{key: [[0], [1]] for key in IQM_KEYS}]),
    "iqm counts": (SOURCE, {}, [{"measurement_keys": IQM_KEYS, "counts": {"0" * 11: 2}}]),
    "qdk": (
        SOURCE + "const int n = 1;",
        {"target": "qdk"},
        "([One, Zero, Zero], [Zero, One], [Zero], [One, Zero], [Zero, Zero, Zero], 1)\n" * 2,
    ),
    "slices": (
        SOURCE,
        {"method": "slices"},
        {"first": {"0 00 000": 2}, "coin": ["0x20"], "last": {"0x0": 1}},
    ),
    "table": (SOURCE, {}, f'outcome,count\n{PASSED},"1,500"\n{FAILED},25\nTotal,1525\n'),
    "sheet": (SOURCE, {}, "sep=;\r\n10001;3,00\r\n'1010001;1.0E+01\r\n"),
}

PIECES = [
    *"01 \t\r\n,;:.-\"'()[]{}#\\=%e²٣\x0b\u2028\ud800",
    *("0x", "9" * 30, "1e400", "NaN", "null", "One", "Loss", "total", "count", "Counter(", "..."),
]
VALUES = [None, True, 0, 1, -1, 0.5, 10**13, 10**400, float("inf"), "", "01", "c", [], [[]], {}]


def damaged_text(text, rng):
    for _ in range(rng.randint(1, 3)):
        start, other = rng.randrange(len(text) + 1), rng.randrange(len(text) + 1)
        piece = rng.choice(["", rng.choice(PIECES), text[other : other + rng.randrange(30)]])
        text = text[:start] + piece + text[start + rng.choice([0, 1, 1, 5, 30]) :]
    return text


def damaged_value(value, rng):
    """Valid JSON gets past the parser, to the vendors' readers."""
    if isinstance(value, list | tuple) and value and rng.random() < 0.9:
        at = rng.randrange(len(value))
        kept = [damaged_value(value[at], rng)] * rng.choice([0, 1, 1, 1, 1, 2])
        return [*value[:at], *kept, *value[at + 1 :]]
    if isinstance(value, dict) and value and rng.random() < 0.9:
        key = rng.choice(list(value))
        rest = {name: item for name, item in value.items() if name != key}
        changes = [{}, {damaged_text(key, rng): value[key]}, {key: damaged_value(value[key], rng)}]
        return rest | rng.choices(changes, [1, 1, 10])[0]
    if isinstance(value, str) and rng.random() < 0.5:
        return damaged_text(value, rng)
    return rng.choice([*VALUES, [value]])


def damaged(seed, rng):
    if isinstance(seed, str) or rng.random() < 0.3:
        return damaged_text(as_text(seed), rng)
    return json.dumps(damaged_value(seed, rng))


def as_text(seed):
    return seed if isinstance(seed, str) else json.dumps(seed)


@cache
def programs_of(name):
    source, options, _ = SEEDS[name]
    program = compiled(source, **options)
    texts = program.slices.values() or [program.qasm]
    return [open_compiled(SourceFile("out.qasm", text)) for text in texts]


def read(programs, text):
    samples = read_samples(programs, [SourceFile("results", text)], Diagnostics())
    assert any(sample.counts for sample in samples)
    for sample in samples:
        manifest = sample.program.manifest
        for shot, count in sample.counts.items():
            assert type(count) is int
            assert count > 0
            for register, bits in zip(manifest.registers, shot, strict=True):
                assert re.fullmatch("[01]*", bits)
                assert register.added <= len(bits) <= (register.size or 0)
    return samples


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_results(name):
    programs, seed = programs_of(name), SEEDS[name][2]
    judge(read(programs, as_text(seed)), 0.95, {})
    rng, refusals = random.Random(name), set()
    for _ in range(ROUNDS):
        text = damaged(seed, rng)
        try:
            read(programs, text)
        except ProqError as refusal:
            refusals.add(str(refusal).encode())
    assert all(b"results" in refusal and len(refusal) < 1000 for refusal in refusals)
    assert len(refusals) > 10
