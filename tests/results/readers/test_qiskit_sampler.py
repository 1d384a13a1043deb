import base64
import io
import json
import pickle
import zlib
from pathlib import Path

import numpy as np
import pytest

from tests.programs import HEADER
from tests.results.readers.saved import (
    CHECKS,
    SHOTS,
    SOURCE,
    assert_blames_the_coin,
    compiled,
    on_aer,
    on_sampler,
)
from tests.toolchains import load_with_qiskit

# A run of SOURCE, as written by the RuntimeEncoder of qiskit-ibm-runtime 0.52.1.
STORED = Path(__file__).with_name("sampler_result.json")
STORED_FAILURES = 24

FORMS = {
    "joined counts": lambda pub: pub.join_data().get_counts(),
    "joined shots": lambda pub: pub.join_data().get_bitstrings(),
    "shots by register": lambda pub: {k: bits.get_bitstrings() for k, bits in pub.data.items()},
    "counts by register": lambda pub: {k: bits.get_counts() for k, bits in pub.data.items()},
}


def sampled(program):
    return on_sampler(load_with_qiskit(program.qasm))[0]


def failures_in(pub):
    return pub.data.proq_coin.get_counts()["01"]


@pytest.fixture
def encode():
    runtime = pytest.importorskip("qiskit_ibm_runtime")
    return lambda value: json.dumps(value, cls=runtime.RuntimeEncoder)


@pytest.mark.parametrize("form", FORMS)
def test_each_form(folder, form):
    pub = sampled(compiled())
    assert_blames_the_coin(folder.report(compiled(), FORMS[form](pub)), failures_in(pub))


def test_a_stored_result_of_the_runtime_encoder(folder):
    assert_blames_the_coin(folder.report(compiled(), STORED.read_text()), STORED_FAILURES)


def test_each_level_that_the_runtime_encoder_writes(folder, encode):
    # This register takes two bytes a shot.
    program = compiled(SOURCE.replace("bit[2] a;", "bit[11] a;") + "a[9] = measure q[0];")
    result = on_sampler(load_with_qiskit(program.qasm))
    for value in (result, result[0], result[0].data, dict(result[0].data.items())):
        report = folder.report(program, encode(value))
        assert_blames_the_coin(report, failures_in(result[0]), outcome="c=100 a=01000000010")
    older = on_aer(program.qasm)
    assert folder.report(program, encode(older)) == folder.report(program, older.get_counts())


def test_pubs_add_up_with_a_warning_but_a_sweep_does_not(folder, encode):
    program = compiled(SOURCE.replace("x q[0];", "input float turn; rz(turn) q[0]; x q[0];"))
    circuit = load_with_qiskit(program.qasm)
    result = on_sampler((circuit, [0.1]), (circuit, [0.1]))
    report = folder.report(program, encode(result))
    failures = sum(map(failures_in, result))
    assert_blames_the_coin(report, failures, 2 * SHOTS, warning="parameter values may differ")
    assert "a sweep" in folder.refusal(program, encode(on_sampler((circuit, [[0.1], [0.2]]))))


def test_counts_by_register_cannot_say_which_of_two_assertions_failed_first(folder):
    program = compiled(SOURCE + "h q[2];\n#pragma proq assert other: q[2] in |0>\n")
    content = FORMS["counts by register"](sampled(program))
    assert "which assertion failed first" in folder.refusal(program, content)


def test_counts_by_register_cannot_say_which_outcomes_passed(folder):
    program = compiled(f"{HEADER}qubit[4] q;\nbit[1] c;{CHECKS}c[0] = measure q[3];")
    pub = sampled(program)
    report = folder.report(program, FORMS["counts by register"](pub))
    assert_blames_the_coin(report, failures_in(pub), outcome=None, warning="leave out `c`")


def test_registers_that_do_not_fit_are_refused(folder):
    shots = FORMS["shots by register"](sampled(compiled()))
    for content, cause in [
        ({"c": shots["c"], "a": shots["a"]}, "lack the register `proq_coin`"),
        (shots | {"meas": shots["c"]}, "no register `meas`"),
        (shots | {"a": shots["c"]}, "`a` has 3 bits here, but 2 in the program"),
        (shots | {"a": shots["a"][1:]}, f"{SHOTS - 1} shots and another {SHOTS}"),
        (shots | {"a": [2] * SHOTS}, "not a string of bits"),
    ]:
        assert cause in folder.refusal(compiled(), content)


def with_array(data):
    """The stored result, with these bytes for the array of `c`."""
    result = json.loads(STORED.read_text())
    fields = result["__value__"]["pub_results"][0]["__value__"]["data"]["__value__"]["fields"]
    fields["c"]["__value__"]["array"]["__value__"] = base64.b64encode(zlib.compress(data)).decode()
    return result


def header(shape, kind="|u1"):
    stream = io.BytesIO()
    fields = {"descr": kind, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream, fields)
    return stream.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        header((10**13, 1)) + bytes(SHOTS),
        header((-SHOTS, -1)) + bytes(SHOTS),
        header((SHOTS, 1)) + bytes(SHOTS - 1),
        header((SHOTS, 1), "|i1") + bytes(SHOTS),
        header((SHOTS, 1)).replace(b"{", b"("),
        b"",
    ],
    ids=["terabytes", "negative", "cut", "type", "header", "empty"],
)
def test_a_damaged_array_is_refused(folder, data):
    assert "damaged" in folder.refusal(compiled(), with_array(data))


def test_an_array_is_never_unpickled(folder):
    witness = folder.path / "unpickled"

    class Telltale:
        def __reduce__(self):
            return witness.touch, ()

    data = header((1, 1), "|O") + pickle.dumps(Telltale())
    assert "damaged" in folder.refusal(compiled(), with_array(data))
    assert not witness.exists()


def test_compressed_arrays_share_one_limit(folder):
    large = with_array(header((20_000_000, 1)) + bytes(20_000_000))
    assert "unpacks to more than" in folder.refusal(compiled(), large)
    many = json.loads(STORED.read_text())
    (pub,) = many["__value__"]["pub_results"]
    array = base64.b64encode(zlib.compress(header((10**5, 1)) + bytes(10**5))).decode()
    for field in pub["__value__"]["data"]["__value__"]["fields"].values():
        field["__value__"]["array"]["__value__"] = array
    assert folder.report(compiled(), many).shots == 10**5
    many["__value__"]["pub_results"] *= 50
    assert "unpacks to more than" in folder.refusal(compiled(), many)
