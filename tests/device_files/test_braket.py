import json

import pytest
from braket.device_schema.standardized_gate_model_qpu_device_properties_v2 import (
    StandardizedGateModelQpuDeviceProperties as Version2,
)
from braket.devices import LocalSimulator
from braket.emulation.device_emulator_properties import DeviceEmulatorProperties
from braket.emulation.local_emulator import LocalEmulator
from braket.schema_common import BraketSchemaBase
from pytest import approx

from qasmproq.device_files.reading import read_device
from tests.device_files.samples import DEVICES, refusal, sample, saved
from tests.programs import CORPUS

FILES = [*sorted(DEVICES.glob("*.json")), *sorted(CORPUS.glob("braket-devices/*.json"))]


def figures(device):
    return device.qubits, device.couplers


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_device_is_read_as_the_sdk_reads_it(path, tmp_path):
    device, theirs = read_device(path), DeviceEmulatorProperties.from_json(path.read_text())
    assert sorted({*device.qubits, *device.dead_qubits}) == theirs.qubit_labels
    assert {*device.one_qubit_gates, device.two_qubit_gate} <= set(theirs.native_gate_set)
    assert not (device.can_measure_mid_circuit or device.can_reset or device.can_branch)
    errors = {}
    for key, edge in theirs.two_qubit_properties.items():
        pair, fidelity = tuple(map(int, key.split("-"))), edge.twoQubitGateFidelity[0].fidelity
        if fidelity > 0.5 and device.dead_qubits.isdisjoint(pair):
            errors[pair] = errors[pair[::-1]] = 1 - fidelity
    assert {pair: coupler.error for pair, coupler in device.couplers.items()} == approx(errors)
    by_number = {int(number): own for number, own in theirs.one_qubit_properties.items()}
    for number, qubit in device.qubits.items():
        own = by_number[number]
        fidelities = {entry.fidelityType.name: entry.fidelity for entry in own.oneQubitFidelity}
        assert sum(qubit.misreads) / 2 == approx(1 - fidelities["READOUT"], abs=1e-6)
        assert qubit.pulse.error == approx(
            max(1 - fidelity for name, fidelity in fidelities.items() if "BENCH" in name)
        )
        assert qubit.t1 == own.T1.value
    (tmp_path / "again.json").write_text(BraketSchemaBase.parse_raw_schema(path.read_text()).json())
    assert figures(read_device(tmp_path / "again.json")) == figures(device)


@pytest.mark.parametrize("name", ["iqm_like", "rigetti_like", "ionq_like"])
def test_the_emulator_takes_the_made_up_devices(name):
    assert LocalEmulator.from_json(json.dumps(sample(name))).noise_model.instructions


def test_iqm():
    device = read_device(DEVICES / "iqm_like.json")
    listed = sample("iqm_like")["standardized"]["oneQubitProperties"]["1"]["oneQubitFidelity"]
    assert list(device.qubits) == list(range(1, 13))
    assert device.qubits[1].misreads == (listed[1]["fidelity"], listed[2]["fidelity"])
    assert device.couplers[1, 2].duration == 40e-9
    assert "`cz` time 40 ns" in device.guesses[0]


def test_rigetti():
    device = read_device(DEVICES / "rigetti_like.json")
    assert (device.dead_qubits, 3 in device.qubits) == ({12}, False)
    assert (5, 6) not in device.couplers and (5, 4) in device.couplers


def test_ionq_from_its_own_section_and_with_no_graph(tmp_path):
    properties = sample("ionq_like")
    del properties["standardized"]
    properties["paradigm"]["connectivity"]["connectivityGraph"] = {}
    device = read_device(saved(tmp_path, properties))
    assert figures(device) == figures(read_device(DEVICES / "ionq_like.json"))
    assert (device.qubits[10].pulse.duration, device.couplers[0, 10].duration) == (1e-4, 6e-4)
    assert device.guesses == ()


def test_version_3_with_units_and_figures_for_each_qubit(tmp_path):
    properties = sample("ionq_like")
    properties["paradigm"]["nativeGateSet"] = ["GPI", "GPI2", "MS"]
    own = {str(q): {"oneQubitFidelity": [{"fidelity": 1 - q / 1000}]} for q in range(10)}
    properties["standardized"] |= {"oneQubitProperties": own, "T2": {"value": 30, "unit": "ms"}}
    device = read_device(saved(tmp_path, properties))
    assert (device.two_qubit_gate, device.dead_qubits) == ("ms", {10})
    assert (device.qubits[7].pulse.error, device.qubits[7].t2) == approx((0.007, 0.03))


def test_version_2(tmp_path):
    properties = sample("rigetti_like")
    text = json.dumps(properties["standardized"]).replace('"S"', '"s"').replace('"1"}', '"2"}')
    text = text.replace('"fidelity":', '"unit": "fraction", "fidelity":')
    properties["standardized"] = json.loads(Version2.parse_raw(text).json())
    device = read_device(saved(tmp_path, properties))
    assert figures(device) == figures(read_device(DEVICES / "rigetti_like.json"))


@pytest.mark.parametrize("wrap", [str, lambda text: {"deviceCapabilities": text}])
def test_properties_inside_a_string(tmp_path, wrap):
    device = read_device(saved(tmp_path, wrap(json.dumps(sample("iqm_like")))))
    assert figures(device) == figures(read_device(DEVICES / "iqm_like.json"))


def test_a_pair_runs_only_as_it_is_listed(tmp_path):
    properties = sample("iqm_like")
    pairs = properties["standardized"]["twoQubitProperties"]
    del pairs["1-2"]
    pairs["2-3"]["twoQubitGateFidelity"][0]["direction"] = {"control": 3, "target": 2}
    properties["paradigm"]["connectivity"]["connectivityGraph"]["4"].remove("3")
    before = read_device(DEVICES / "iqm_like.json").couplers.keys()
    after = read_device(saved(tmp_path, properties)).couplers.keys()
    assert before - after == {(1, 2), (2, 1), (2, 3), (4, 3)}


def test_a_simulator(tmp_path):
    message = refusal(saved(tmp_path, json.loads(LocalSimulator().properties.json())))
    assert "this is a simulator" in message and "--target braket" in message


@pytest.mark.parametrize(
    ("name", "section", "change", "words"),
    [
        ("iqm_like", "action", {"braket.ir.ahs.program": {}}, "analog"),
        ("iqm_like", "paradigm", {"nativeGateSet": ["rx", "rz", "iswap"]}, "cz or zz or ms"),
        ("iqm_like", "paradigm", {"connectivity": None}, "connectivityGraph` is missing"),
        ("iqm_like", "standardized", {"oneQubitProperties": {}}, "no qubit has a readout error"),
        ("iqm_like", "standardized", {"twoQubitProperties": None}, "no two-qubit gate has"),
        ("iqm_like", "standardized", {"twoQubitProperties": {"1+2": {}}}, "two qubit numbers"),
        ("iqm_like", None, {"standardized": None}, "`standardized` is missing"),
        ("ionq_like", "standardized", {"T1": {"value": 1, "unit": "h"}}, "`standardized.T1.unit`"),
        (
            "ionq_like",
            "paradigm",
            {"qubitCount": 9000, "connectivity": {"fullyConnected": True}},
            "the limit for that is 256",
        ),
    ],
)
def test_properties_that_cannot_be_used(tmp_path, name, section, change, words):
    properties = sample(name)
    (properties[section] if section else properties).update(change)
    assert words in refusal(saved(tmp_path, properties))
