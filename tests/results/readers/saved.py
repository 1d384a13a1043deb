"""A program whose outcomes read differently in any other bit order, and reports on its results."""

import io
import json
import zipfile
from functools import cache

import pytest

import qasmproq
from tests.programs import HEADER
from tests.toolchains import load_with_qiskit

SHOTS = 40

# `coin` fails on about half of the shots. The registers are not in alphabetical order.
CHECKS = """
x q[0];
h q[3];
#pragma proq assert first: q[0] in |1>
#pragma proq assert coin: q[3], q[1] in |00>
#pragma proq assert last: q[0], q[1], q[2] in |100>
"""
_READOUT = """
measure q[0] -> c[0]; measure q[1] -> c[1]; measure q[2] -> c[2];
measure q[1] -> a[0]; measure q[0] -> a[1];
"""
OUTCOME = "c=100 a=01"
SOURCE = f"{HEADER}qubit[4] q;\nbit[3] c;\nbit[2] a;{CHECKS}{_READOUT}"
QASM2_SOURCE = (
    f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[4];\ncreg c[3];\ncreg a[2];{CHECKS}{_READOUT}'
)

# As Qiskit spells them: last, coin, first, a, c.
PASSED, FAILED = "000 00 0 10 001", "000 01 0 10 001"


@cache
def compiled(source=SOURCE, **options):
    return qasmproq.compile(source, **options)


def on_aer(qasm, shots=SHOTS):
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(seed_simulator=1, max_parallel_threads=1)
    return simulator.run(load_with_qiskit(qasm), shots=shots, memory=True).result()


def on_sampler(*pubs):
    from qiskit_aer.primitives import SamplerV2

    return SamplerV2(seed=1).run(pubs, shots=SHOTS).result()


def as_json(value):
    return json.dumps(value, default=lambda array: array.tolist())


class Folder:
    """Saves results, and reports on them. Its contents are text, bytes or else saved as JSON."""

    def __init__(self, path):
        self.path = path

    def save(self, name, content):
        text = content if isinstance(content, str | bytes) else as_json(content)
        (self.path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.path / name

    def report(self, program, *contents):
        files = [self.save(f"run{i}.txt", content) for i, content in enumerate(contents)]
        return qasmproq.report(program, files)

    def refusal(self, program, *contents):
        with pytest.raises(qasmproq.ProqError) as failure:
            self.report(program, *contents)
        return str(failure.value)


def assert_blames_the_coin(report, failures, shots=SHOTS, outcome=OUTCOME, warning=None):
    assert 0 < failures < shots
    assert [(f.name, f.verdict, f.reached, f.failures) for f in report.assertions] == [
        ("first", "pass", shots, 0),
        ("coin", "fail", shots, failures),
        ("last", "pass", shots - failures, 0),
    ]
    assert report.counts == ({outcome: shots - failures} if outcome else {})
    assert len(report.warnings) == bool(warning)
    assert all(warning in text for text in report.warnings)


SIZES = {"c": 3, "a": 2, "proq_first": 1, "proq_coin": 2, "proq_last": 3}


def shots_by_register(failures=10):
    """The shots of SOURCE, worked out by hand, with index 0 first."""
    passed = {"c": [1, 0, 0], "a": [0, 1], "proq_first": [0], "proq_coin": [0, 0]}
    passed["proq_last"] = [0, 0, 0]
    return [passed] * (SHOTS - failures) + [passed | {"proq_coin": [1, 0]}] * failures


def columns_by_register(failures=10):
    return {name: [shot[name] for shot in shots_by_register(failures)] for name in SIZES}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(
                name, content if isinstance(content, str | bytes) else as_json(content)
            )
    return stream.getvalue()


def for_a_device(program):
    """Its text, with a manifest that names a device."""
    return program.qasm.replace('{"format": 1,', '{"format": 1, "device": "garnet",')
