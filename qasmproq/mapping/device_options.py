"""What `--device` settles among the other options."""

from dataclasses import replace

from qasmproq.device import Device
from qasmproq.diagnostics import error
from qasmproq.settings import AUTO, Settings
from qasmproq.targets.braket import BRAKET
from qasmproq.targets.qiskit import QISKIT
from qasmproq.targets.target import Target


def target_for(device: Device, settings: Settings) -> Target:
    target = QISKIT if device.service == "ibm" else BRAKET
    if settings.target not in (AUTO, target.name):
        message = f"{device.name} takes --target {target.name}, not {settings.target}"
        raise error(None, message, "leave out --target")
    return target


def settings_to_try(device: Device, settings: Settings) -> list[Settings]:
    """One for each method that may serve, best first. Slices need the fewest qubits."""
    if settings.basis:
        raise error(None, f"{device.name} has gates of its own", "drop --basis or --device")
    if settings.on_fail == "abort":
        message = f"--on-fail abort measures under an `if`, which {device.name} cannot do"
        raise error(None, message, "use --on-fail flag; `report` leaves the failed shots out")
    if settings.method == "inplace" and not device.can_measure_mid_circuit:
        message = f"--method inplace measures mid-circuit, which {device.name} cannot do"
        raise error(None, message, "use --method ancilla or --method slices")
    methods = [settings.method]
    if settings.method == AUTO:
        methods = ["inplace"] if device.can_measure_mid_circuit else ["ancilla", "slices"]
    gates = (*device.one_qubit_gates, device.two_qubit_gate)
    return [replace(settings, method=method, basis=gates) for method in methods]
