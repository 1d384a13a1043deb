"""Device descriptions with values swapped, dropped or cut off, for fuzzing."""

import json
import math
import tempfile
from pathlib import Path

from qasmproq.device_files.reading import read_device
from tests.device_files.samples import CONFIGURATION, PROPERTIES, sample

SEEDS = [[PROPERTIES], [PROPERTIES, CONFIGURATION], ["iqm_like"], ["rigetti_like"], ["ionq_like"]]
STRANGERS = [
    *(None, True, False, 0, 1, 2, -1, 0.5, 5e-324, 1e308, 10**400, math.nan, math.inf, 9999),
    *("", "0", "1-1", "7-99", "²", "cz", "ecr", "ns", "a\nb\x1b[2J", "\ud800", "x" * 500),
    *([], [[]], [0, 0], [1, 2, 3], {}, {"value": None}, {"control": 1, "target": 1}),
]


def damaged_description(rng):
    documents = [sample(name) for name in rng.choice(SEEDS)]
    for _ in range(rng.randint(1, 3)):
        _damage(rng.choice(documents), rng)
    texts = [json.dumps(document) for document in documents]
    if rng.random() < 0.1:
        texts[-1] = texts[-1][: rng.randrange(len(texts[-1]))]
    return texts


def _damage(holder, rng):
    key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    if holder[key] and isinstance(holder[key], dict | list) and rng.random() < 0.85:
        _damage(holder[key], rng)
    elif rng.random() < 0.7:
        holder[key] = json.loads(json.dumps(rng.choice(STRANGERS)))
    elif isinstance(holder, dict) and rng.random() < 0.5:
        holder[str(rng.choice(STRANGERS))] = holder.pop(key)
    else:
        del holder[key]


def read_text(texts):
    """Whatever is accepted must be a device that the compiler can rely on."""
    with tempfile.TemporaryDirectory() as folder:
        for number, text in enumerate(texts):
            Path(folder, f"{number}.json").write_text(text)
        device = read_device(folder)
    assert all(text.isprintable() for text in (device.name, *device.guesses))
    assert device.couplers
    for (first, second), gate in device.couplers.items():
        assert first != second and {first, second} <= device.qubits.keys()
        assert 0 <= gate.error < 0.5 and 0 <= gate.duration < math.inf
    for qubit in device.qubits.values():
        assert 0 < qubit.t2 <= 2 * qubit.t1 < math.inf
        assert 0 <= qubit.pulse.error < 0.5 and all(0 <= chance <= 1 for chance in qubit.misreads)
