import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from qiskit_aer import AerSimulator

from qasmproq.device_files.reading import read_device
from tests.device_files.samples import refusal

GATES = ["rz", "sx", "x", "ecr", "measure"]


def test_a_backend_and_its_target():
    backend = GenericBackendV2(3, coupling_map=[[0, 1], [2, 1]], control_flow=True, seed=1)
    target = backend.target
    for device in map(read_device, (backend, target)):
        assert {pair: c.error for pair, c in device.couplers.items()} == {
            pair: c.error for pair, c in target["cx"].items()
        }
        assert device.qubits[2].misreads == (target["measure"][2,].error,) * 2
        assert device.qubits[2].t1 == target.qubit_properties[2].t1
        assert (device.can_reset, device.can_branch, device.time_step) == (True, True, target.dt)
        assert device.guesses == device.files == ()


@pytest.mark.parametrize(
    "description",
    [
        AerSimulator(),
        GenericBackendV2(4, noise_info=False),
        Target.from_configuration(GATES, num_qubits=4),
    ],
)
def test_typical_figures_where_none_are_given(description):
    device = read_device(description)
    assert len(device.couplers) == description.num_qubits * (description.num_qubits - 1)
    assert device.couplers[3, 0].error == 1.8e-3
    assert "typical figures" in device.guesses[0]


def test_dead_parts_and_gaps():
    target = Target.from_configuration(GATES, coupling_map=CouplingMap.from_line(5, False))
    target.update_instruction_properties("measure", (4,), InstructionProperties(error=0.5))
    target.update_instruction_properties("ecr", (0, 1), InstructionProperties(error=1))
    target.update_instruction_properties("ecr", (1, 2), InstructionProperties(error=0.02))
    device = read_device(target)
    assert {pair: c.error for pair, c in device.couplers.items()} == {(1, 2): 0.02, (2, 3): 0.02}
    assert (device.dead_qubits, device.can_reset, device.can_branch) == ({4}, False, False)


def test_an_error_that_is_no_probability():
    target = GenericBackendV2(2).target
    target.update_instruction_properties("cx", (0, 1), InstructionProperties(error=float("nan")))
    assert "`error of cx[0, 1]` should be a probability" in refusal(target)


@pytest.mark.parametrize(
    ("description", "words"),
    [
        (Target(), "gates are not listed"),
        (Target.from_configuration(GATES), "how many qubits"),
        (Target.from_configuration(GATES[:-1], 2), "no `measure`"),
        (AerSimulator(method="stabilizer"), "the limit for that is 256"),
        (CouplingMap.from_line(3), "not `CouplingMap`"),
        ({"qubits": []}, "not `dict`"),
    ],
)
def test_objects_that_cannot_be_used(description, words):
    assert words in refusal(description)
