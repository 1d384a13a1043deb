"""IBM's REST and executor forms. The executor's are written and decoded by IBM's own packages."""

import base64
import importlib
import json
import zlib

import numpy as np
import pytest

from tests.results.readers.saved import (
    SHOTS,
    SOURCE,
    assert_blames_the_coin,
    columns_by_register,
    compiled,
    for_a_device,
)

WITH_INPUT = SOURCE.replace("x q[0];", "input float turn; rz(turn) q[0]; x q[0];")


def rest_pub(failures=10):
    def field(rows):
        numbers = (sum(bit << index for index, bit in enumerate(row)) for row in rows)
        return {"samples": list(map(hex, numbers)), "num_bits": len(rows[0])}

    columns = columns_by_register(failures)
    return {"data": {name: field(rows) for name, rows in columns.items()}, "metadata": {}}


def bool_arrays():
    return {name: np.array(rows, bool) for name, rows in columns_by_register().items()}


def from_executor(*items, version="2_0", **fields):
    models = importlib.import_module(f"ibm_quantum_schemas.executor.version_{version}.models")
    tensor = models.CompressedTensorModel if version == "2_0" else models.TensorModel
    data = [
        {
            "results": {name: tensor.from_numpy(array) for name, array in item.items()},
            "metadata": None if version == "0_1" else {},
        }
        for item in items
    ]
    result = models.QuantumProgramResultModel(data=data, metadata={"chunk_timing": []}, **fields)
    return json.loads(result.model_dump_json())


def by_the_sampler(is_twirled):
    options = {"twirling": is_twirled, "meas_type": "classified", "shots": SHOTS, "options": {}}
    passed = {"post_processor": {"version": "v0.1", **options}}
    return {"passthrough_data": passed, "semantic_role": "sampler_v2"}


def test_the_rest_form_at_each_level(folder):
    for content in ({"results": [rest_pub()]}, [rest_pub()], rest_pub(), rest_pub()["data"]):
        assert_blames_the_coin(folder.report(compiled(), content), 10)


def test_rest_samples_that_do_not_fit_are_refused(folder):
    samples = rest_pub()["data"]["a"]["samples"]
    for change, cause in [
        ({"num_bits": 10**12}, "but 2 in the program"),
        ({"samples": ["0x4"] * SHOTS}, "has 3 bits here"),
        ({"samples": ["10"] * SHOTS}, "not a number in hex"),
        ({"samples": samples[1:]}, "39 shots and another 40"),
        ({"samples": [samples, samples]}, "a sweep"),
    ]:
        pub = rest_pub()
        pub["data"]["a"] |= change
        assert cause in folder.refusal(compiled(), {"results": [pub]})


def test_pubs_add_up_and_warn_where_they_may_differ(folder):
    job = {"results": [rest_pub(10), rest_pub(1)]}
    for program, warning in [
        (compiled(), None),
        (compiled(SOURCE + "// no input\n"), None),
        (compiled(WITH_INPUT), "parameter values may differ"),
        (for_a_device(compiled()), "if one is the control"),
    ]:
        assert_blames_the_coin(folder.report(program, job), 11, 2 * SHOTS, warning=warning)
    apart = folder.report(compiled(WITH_INPUT), *job["results"])
    assert_blames_the_coin(apart, 11, 2 * SHOTS, warning="parameter values may differ")
    assert_blames_the_coin(folder.report(compiled(WITH_INPUT), rest_pub()), 10)


@pytest.mark.parametrize("version", ["0_1", "0_2", "1_0", "1_1", "2_0"])
def test_each_format_of_the_executor(folder, version):
    content = from_executor(bool_arrays(), version=version)
    assert_blames_the_coin(folder.report(compiled(), content), 10)


def test_twirled_shots_read_as_ibms_client_decodes_them(folder):
    from qiskit_ibm_runtime.decoders.executor.decoder import ExecutorResultDecoder
    from qiskit_ibm_runtime.decoders.executor_sampler.decoder import ClientSideSamplerResultDecoder

    source = WITH_INPUT.replace("bit[2] a;", "bit[11] a;") + "a[9] = measure q[0];"
    arrays = bool_arrays() | {"a": np.tile(np.isin(range(11), [1, 9]), (SHOTS, 1))}
    item, rng = {}, np.random.default_rng(1)
    for name, array in arrays.items():
        flips = rng.random((4, 1, array.shape[1])) < 0.5
        item |= {name: array.reshape(4, 10, -1) ^ flips, f"measurement_flips.{name}": flips}
    content = from_executor(item, **by_the_sampler(True))
    report = folder.report(compiled(source), content)
    assert_blames_the_coin(report, 10, outcome="c=100 a=01000000010")
    raw = ExecutorResultDecoder.decode(json.dumps(content))
    (pub,) = ClientSideSamplerResultDecoder.decode(raw)
    assert report == folder.report(compiled(source), pub.join_data().get_counts())


def test_an_executors_sweep_is_refused(folder):
    for shape, is_twirled in [((2, 20), False), ((2, 2, 10), True)]:
        item = {name: array.reshape(*shape, -1) for name, array in bool_arrays().items()}
        content = from_executor(item, **by_the_sampler(is_twirled))
        assert "a sweep" in folder.refusal(compiled(WITH_INPUT), content)


def test_executor_results_that_are_not_a_samplers_bits_are_refused(folder):
    kerneled = {f"{name}_iq": array.astype(complex) for name, array in bool_arrays().items()}
    for content, cause in [
        (from_executor(kerneled), "not bits"),
        (from_executor(bool_arrays(), semantic_role="estimator_v2"), "not of a sampler"),
        (from_executor(bool_arrays()) | {"schema_version": "v3.0"}, "is not known"),
    ]:
        assert cause in folder.refusal(compiled(), content)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"shape": [10**12, 2]}, "unpacks to more than"),
        ({"shape": [-SHOTS, -2]}, "damaged"),
        ({"shape": [SHOTS + 8, 2]}, "damaged"),
        ({"data": base64.b64encode(zlib.compress(bytes(10**7))).decode()}, "damaged"),
        ({"data": "AAAA"}, "damaged"),
    ],
    ids=["terabytes", "negative", "short", "bomb", "not zlib"],
)
def test_a_damaged_tensor_is_refused(folder, change, cause):
    content = from_executor(bool_arrays())
    content["data"][0]["results"]["a"] |= change
    assert cause in folder.refusal(compiled(), content)
