"""Simulating a native circuit with the noise of a device's calibration."""

from collections import Counter
from collections.abc import Iterator, Sequence

from qasmproq.device import Device
from qasmproq.hardware.native_circuit import Bit, NativeCircuit
from qasmproq.hardware.schedule import with_idling
from qasmproq.simulation.backends.job import DeviceJob
from qasmproq.simulation.backends.worker import in_worker


def device_batches(
    circuit: NativeCircuit, device: Device, bits: Sequence[Bit], shots: int, seed: int | None
) -> Iterator[Counter[str]]:
    """A shot is the digits of `bits`, and a bit that is never written is 0.

    Every gate of `circuit` has its matrix. Its waits are worked out here.
    """
    job = DeviceJob(with_idling(circuit, device), device, bits, shots, seed)
    return in_worker("qasmproq.simulation.backends.device_backend", job)
