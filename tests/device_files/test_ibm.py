import json
from pathlib import Path
from statistics import median

import pytest
from pytest import approx
from qiskit_ibm_runtime import RuntimeEncoder, fake_provider

from qasmproq.device_files.reading import read_device
from tests.device_files.samples import CONFIGURATION, DEVICES, PROPERTIES, refusal, sample, saved

SNAPSHOTS = {
    Path(kind.dirname).name: kind
    for kind in vars(fake_provider).values()
    if hasattr(kind, "props_filename") and kind.dirname
}
WITH_U3 = (
    "almaden boeblingen burlington cambridge essex johannesburg london poughkeepsie rochester"
    " singapore"
)
REFUSED = dict.fromkeys(WITH_U3.split(), "one-qubit gates must be rz+sx") | {
    "armonk": "two-qubit gate must be",
    "kyoto": "no `ecr` gate works",
}


def value(values, name):
    return next(entry for entry in values if entry["name"] == name)


def gate(properties, name, *qubits):
    entries = (g for g in properties["gates"] if (g["gate"], g["qubits"]) == (name, [*qubits]))
    return next(entries)["parameters"]


@pytest.mark.filterwarnings("ignore:Properties of fake_nighthawk")
@pytest.mark.parametrize("name", sorted(SNAPSHOTS.keys() - REFUSED.keys()))
def test_a_snapshot_is_read_as_qiskit_reads_it(name):
    backend = SNAPSHOTS[name]()
    device, target = read_device(backend.dirname), backend.target
    pulses, readouts, own = target["sx"], target["measure"], target.qubit_properties
    dead = {q for (q,) in pulses if pulses[q,].error == 1 or readouts[q,].error >= 0.4}
    assert (device.dead_qubits, {*device.qubits, *dead}) == (dead, set(range(target.num_qubits)))
    assert {pair: (c.error, c.duration) for pair, c in device.couplers.items()} == {
        pair: approx((c.error, c.duration))
        for pair, c in target[device.two_qubit_gate].items()
        if c and c.error < 1 and dead.isdisjoint(pair)
    }
    for q, qubit in device.qubits.items():
        assert (qubit.pulse.error, qubit.pulse.duration) == approx(
            (pulses[q,].error, pulses[q,].duration)
        )
        assert -1e-12 <= sum(qubit.misreads) / 2 - readouts[q,].error < 0.04
        assert qubit.readout_duration == approx(readouts[q,].duration)
        assert (qubit.t1, qubit.t2) == approx((own[q].t1, min(own[q].t2, 2 * own[q].t1)))
    assert (device.can_reset, device.can_branch) == ("reset" in target, "if_else" in target)
    assert device.time_step == approx(target.dt, rel=1e-9, abs=0)
    from_backend = read_device(backend)
    assert (from_backend.couplers.keys(), from_backend.dead_qubits) == (
        device.couplers.keys(),
        dead,
    )


@pytest.mark.parametrize("name", REFUSED)
def test_a_snapshot_that_cannot_be_used(name):
    kind = SNAPSHOTS[name]
    assert REFUSED[name] in refusal(Path(kind.dirname, kind.props_filename))


@pytest.mark.parametrize("options", [{"default": str}, {"cls": RuntimeEncoder}])
def test_the_files_that_a_user_saves(tmp_path, options):
    backend = fake_provider.FakeManilaV2()
    for name, part in (("b.json", backend.properties()), ("a.txt", backend.configuration())):
        (tmp_path / name).write_text(json.dumps(part.to_dict(), **options))
    device, snapshot = read_device(tmp_path), read_device(backend.dirname)
    assert (device.qubits, device.couplers) == (snapshot.qubits, snapshot.couplers)
    assert device.time_step / backend.target.dt == approx(1)
    assert device.files == (tmp_path / "b.json", tmp_path / "a.txt")
    assert device.qubits[2].misreads == approx(
        [backend.properties().qubit_property(2, f"prob_meas{n}")[0] for n in ("1_prep0", "0_prep1")]
    )


@pytest.mark.parametrize(("name", "is_dynamic"), [("miami", False), ("brisbane", True)])
def test_capabilities_from_the_properties_alone(name, is_dynamic):
    device = read_device(Path(SNAPSHOTS[name].dirname, SNAPSHOTS[name].props_filename))
    assert device.can_measure_mid_circuit
    assert device.can_reset == device.can_branch == is_dynamic
    assert "no configuration" in device.guesses[0]


def test_a_device_with_two_kinds_of_edges_says_which_it_uses():
    assert "only `ecr` is used" in read_device(SNAPSHOTS["cairo"].dirname).guesses[0]


def test_dead_parts_are_left_out(tmp_path):
    properties, off = sample(PROPERTIES), {"name": "operational", "unit": "", "value": 0}
    properties["qubits"][0].append(off)
    value(properties["qubits"][12], "readout_error")["value"] = 0.5
    value(gate(properties, "x", 13), "gate_error")["value"] = 1
    value(gate(properties, "cz", 4, 3), "gate_error")["value"] = 1
    gate(properties, "cz", 6, 7).append(off)
    device = read_device(saved(tmp_path, properties))
    assert device.dead_qubits == {0, 12, 13}
    edges = {(q, q + 1) for q in range(1, 11)} - {(3, 4), (6, 7)}
    assert device.couplers.keys() == edges | {edge[::-1] for edge in edges}


def test_the_median_stands_for_a_missing_figure(tmp_path):
    properties = sample(PROPERTIES)
    qubits = properties["qubits"]
    qubits[3].remove(value(qubits[3], "T1"))
    value(qubits[4], "T2")["value"] = 9000
    device = read_device(saved(tmp_path, properties))
    others = [value(qubit, "T1")["value"] for qubit in qubits if qubit is not qubits[3]]
    assert device.qubits[3].t1 == approx(median(others) * 1e-6)
    assert device.qubits[4].t2 == 2 * device.qubits[4].t1
    assert "no T1 is given for $3," in device.guesses[1]


def test_the_configuration_limits_the_couplings_and_the_instructions(tmp_path):
    configuration = sample(CONFIGURATION) | {"coupling_map": [[0, 1], [1, 0]]}
    configuration["supported_instructions"].remove("if_else")
    saved(tmp_path, configuration, "one.json")
    saved(tmp_path, sample(PROPERTIES), "two.json")
    device = read_device(tmp_path)
    assert (list(device.couplers), device.can_reset, device.can_branch, device.guesses) == (
        [(0, 1), (1, 0)],
        True,
        False,
        (),
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [({"backend_name": "ibm_fez"}, "describes ibm_fez, but"), ({"n_qubits": 5}, "5 qubits, but")],
)
def test_files_of_two_devices(tmp_path, change, words):
    saved(tmp_path, sample(CONFIGURATION) | change, "one.json")
    saved(tmp_path, sample(PROPERTIES), "two.json")
    assert words in refusal(tmp_path)


def test_only_the_configuration():
    assert "backend.properties()" in refusal(DEVICES / f"{CONFIGURATION}.json")


@pytest.mark.parametrize("bad", [-1, 1.5, float("nan"), float("inf"), "0.1", True, [], 10**400])
def test_a_bad_figure_is_named(tmp_path, bad):
    properties = sample(PROPERTIES)
    value(properties["qubits"][5], "readout_error")["value"] = bad
    message = refusal(saved(tmp_path, properties))
    assert "device.json: `qubits[5][2].value` should be a probability" in message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"gates": None}, "`gates` is missing"),
        ({"gates": []}, "gates are not listed"),
        ({"qubits": []}, "`qubits` should list"),
        ({"qubits": [[]] * 10_001}, "from 1 to 10,000"),
        ({"qubits": [[]] * 14}, "no qubit has a readout error"),
        ({"qubits": [[]] * 3}, "names qubit 3, but"),
    ],
)
def test_a_partial_file(tmp_path, change, words):
    assert words in refusal(saved(tmp_path, sample(PROPERTIES) | change))


def test_qubit_numbers_with_a_decimal_point(tmp_path):
    properties = json.loads(json.dumps(sample(PROPERTIES)), parse_int=float)
    device = read_device(saved(tmp_path, properties))
    assert repr(device.couplers) == repr(read_device(DEVICES / "heavy_hex").couplers)


def test_the_name_stays_short_plain_text(tmp_path):
    name = "a\n*/ <b>\x1b[2J\u2028" + "z" * 1000
    device = read_device(saved(tmp_path, sample(PROPERTIES) | {"backend_name": name}))
    assert device.name == "a __ _b___2J " + "z" * 24 + "..."
