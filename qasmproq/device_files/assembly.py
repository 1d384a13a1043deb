"""From the figures that any description gives to a device with no dead parts and no gaps."""

import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path
from typing import Literal

from qasmproq.device import Device, GateCalibration, QubitCalibration
from qasmproq.device_files.fields import Origin, short_name
from qasmproq.device_files.figures import Couplers, QubitFigures
from qasmproq.device_files.limits import MAX_FULLY_CONNECTED_QUBITS
from qasmproq.device_files.native_gates import DIRECTED_GATES
from qasmproq.device_files.stand_ins import SUPERCONDUCTING, StandIns, Typical

_OTHER_DEVICE = "save the calibration again when the device is back up, or choose another device"


@dataclass(frozen=True, kw_only=True)
class Description:
    """`couplers` are those of each two-qubit gate that could be used, best gate first."""

    origin: Origin
    name: str
    service: Literal["ibm", "braket"]
    qubits: Mapping[int, QubitFigures]
    couplers: Mapping[str, Couplers]
    one_qubit_gates: tuple[str, ...]
    can_measure_mid_circuit: bool = False
    can_reset: bool = False
    can_branch: bool = False
    time_step: float | None = None
    has_partial_boxes: bool = True
    typical: Typical = SUPERCONDUCTING
    guesses: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()


def assemble(description: Description) -> Device:
    qubits = {number: q for number, q in sorted(description.qubits.items()) if q.works}
    if not qubits:
        raise description.origin.fault("no qubit works, by this calibration", _OTHER_DEVICE)
    working = {
        gate: _working(couplers, gate, qubits) for gate, couplers in description.couplers.items()
    }
    gate, notes = _most_widespread(working, description.origin)
    couplers, stand_ins = working[gate], StandIns()
    if description.files:
        _require_errors(description.origin, qubits, couplers)
    return Device(
        name=_plain_name(description.name),
        service=description.service,
        qubits=_qubit_calibrations(qubits, description, stand_ins),
        couplers=_coupler_calibrations(couplers, gate, description.typical, stand_ins),
        one_qubit_gates=description.one_qubit_gates,
        two_qubit_gate=gate,
        can_measure_mid_circuit=description.can_measure_mid_circuit,
        can_reset=description.can_reset,
        can_branch=description.can_branch,
        dead_qubits=frozenset(description.qubits.keys() - qubits.keys()),
        time_step=description.time_step or None,
        has_partial_boxes=description.has_partial_boxes,
        guesses=(*description.guesses, *notes, *stand_ins.guesses),
        files=description.files,
    )


def all_pairs(qubits: Iterable[int], origin: Origin) -> list[tuple[int, int]]:
    """The couplings of a fully connected device."""
    numbers = list(qubits)
    if len(numbers) > MAX_FULLY_CONNECTED_QUBITS:
        limit = MAX_FULLY_CONNECTED_QUBITS
        cause = f"{len(numbers):,} qubits are all coupled, and the limit for that is {limit}"
        raise origin.fault(cause, "describe a smaller device, or compile without --device")
    return list(permutations(numbers, 2))


def _plain_name(name: str) -> str:
    """With no character that means something in a comment, a page or a shell."""
    return short_name(re.sub(r"[^\w .+()-]", "_", short_name(name))) or "the device"


def _working(couplers: Couplers, gate: str, qubits: Container[int]) -> Couplers:
    dead = {pair for pair, coupler in couplers.items() if not coupler.works}
    if gate not in DIRECTED_GATES:
        dead |= {(second, first) for first, second in dead}
    return {
        pair: couplers[pair]
        for pair in sorted(couplers.keys() - dead)
        if pair[0] in qubits and pair[1] in qubits
    }


def _most_widespread(working: Mapping[str, Couplers], origin: Origin) -> tuple[str, list[str]]:
    """The two-qubit gate that couples the most pairs, and a note if it does not couple all."""
    edges = {gate: set(map(frozenset, couplers)) for gate, couplers in working.items()}
    best = max(edges, key=lambda gate: len(edges[gate]))
    if not edges[best]:
        raise origin.fault(f"no `{best}` gate works, by this calibration", _OTHER_DEVICE)
    if unused := set().union(*edges.values()) - edges[best]:
        return best, [f"only `{best}` is used, so {len(unused)} pairs that lack it are left out"]
    return best, []


def _require_errors(origin: Origin, qubits: Mapping[int, QubitFigures], couplers: Couplers) -> None:
    """A file without these is no calibration, and verdicts would rest on guesses alone."""
    if all(qubit.misread_of_0 is None for qubit in qubits.values()):
        raise origin.fault("no qubit has a readout error")
    if all(coupler.error is None for coupler in couplers.values()):
        raise origin.fault("no two-qubit gate has an error rate")


def _qubit_calibrations(
    qubits: Mapping[int, QubitFigures], description: Description, stand_ins: StandIns
) -> dict[int, QubitCalibration]:
    def given(figure: str) -> tuple[dict[int, float | None], float | None]:
        values = {number: getattr(qubit, figure) for number, qubit in qubits.items()}
        return values, getattr(description.typical.qubit, figure)

    errors = stand_ins.errors("one-qubit gate error", *given("pulse_error"))
    durations = stand_ins.times("one-qubit gate time", *given("pulse_duration"))
    of_0 = stand_ins.errors("readout error for 0", *given("misread_of_0"))
    of_1 = stand_ins.errors("readout error for 1", *given("misread_of_1"))
    readouts = stand_ins.times("readout time", *given("readout_duration"))
    resets = (
        stand_ins.times("reset time", *given("reset_duration")) if description.can_reset else {}
    )
    t1 = stand_ins.times("T1", *given("t1"))
    t2 = stand_ins.times("T2", *given("t2"))
    return {
        number: QubitCalibration(
            GateCalibration(errors[number], durations[number]),
            (of_0[number], of_1[number]),
            readouts[number],
            resets.get(number, 0.0),
            t1[number],
            # They are measured at different times, so files break this bound of physics.
            min(t2[number], 2 * t1[number]),
        )
        for number in qubits
    }


def _coupler_calibrations(
    couplers: Couplers, gate: str, typical: Typical, stand_ins: StandIns
) -> dict[tuple[int, int], GateCalibration]:
    errors = stand_ins.errors(
        f"`{gate}` error", {pair: c.error for pair, c in couplers.items()}, typical.coupler.error
    )
    durations = stand_ins.times(
        f"`{gate}` time",
        {pair: coupler.duration for pair, coupler in couplers.items()},
        typical.coupler.duration,
    )
    return {pair: GateCalibration(errors[pair], durations[pair]) for pair in couplers}
