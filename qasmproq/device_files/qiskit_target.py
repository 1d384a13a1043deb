"""A Qiskit `Target`, or the one that a backend holds."""

import math
from typing import Any

from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from qasmproq.device_files import native_gates
from qasmproq.device_files.assembly import Description, all_pairs
from qasmproq.device_files.fields import Field, Origin, short_name
from qasmproq.device_files.figures import Couplers, GateFigures, QubitFigures
from qasmproq.device_files.limits import MAX_SECONDS
from qasmproq.diagnostics import error

_HINT = "give a backend or a `Target` with its qubits, its gates and their error rates"


def describe_target(source: object) -> Description:
    target, name = _target_and_name(source)
    origin = Origin(short_name(name), _HINT)
    offered = set(target.operation_names)
    pulses = native_gates.one_qubit_gates(offered, native_gates.IBM_ONE_QUBIT_SETS, origin)
    entanglers = native_gates.two_qubit_gates(offered, native_gates.IBM_TWO_QUBIT_GATES, origin)
    if "measure" not in offered:
        raise origin.fault("it has no `measure`")
    if not target.num_qubits:
        raise origin.fault("it does not say how many qubits it has")
    numbers = range(Field(target.num_qubits, origin, "num_qubits").qubit_count())
    reader = _TargetReader(target, origin)
    return Description(
        origin=origin,
        name=name,
        service="ibm",
        qubits={number: reader.qubit(number, pulses) for number in numbers},
        couplers={gate: reader.couplers(gate) for gate in entanglers},
        one_qubit_gates=pulses,
        can_measure_mid_circuit=True,
        can_reset="reset" in offered,
        can_branch="if_else" in offered,
        time_step=Field(target.dt, origin, "dt").seconds() if target.dt else None,
    )


def _target_and_name(source: Any) -> tuple[Any, str]:
    if isinstance(source, Target):
        return source, source.description or "the target"
    if isinstance(source, BackendV2):
        return source.target, str(source.name or "the backend")
    raise error(
        None,
        f"a device must be a path, a Qiskit `Target` or a backend, not `{type(source).__name__}`",
        "save the device's properties as JSON, and give the file's path",
    )


class _TargetReader:
    def __init__(self, target: Any, origin: Origin) -> None:
        self._target = target
        self._origin = origin
        # Qiskit builds this list anew each time that it is asked for.
        self._qubit_properties = target.qubit_properties or []

    def qubit(self, number: int, pulses: tuple[str, ...]) -> QubitFigures:
        pulse, readout = self._gate("sx", number), self._gate("measure", number)
        return QubitFigures(
            pulse_error=pulse.error,
            pulse_duration=pulse.duration,
            misread_of_0=readout.error,
            misread_of_1=readout.error,
            readout_duration=readout.duration,
            reset_duration=self._gate("reset", number).duration,
            t1=self._coherence("t1", number),
            t2=self._coherence("t2", number),
            is_operational=all(self._gate(gate, number).works for gate in (*pulses, "measure")),
        )

    def couplers(self, gate: str) -> Couplers:
        pairs = self._target.qargs_for_operation_name(gate)
        if pairs is None:
            pairs = all_pairs(range(self._target.num_qubits), self._origin)
        return {pair: self._gate(gate, *pair) for pair in pairs if pair[0] != pair[1]}

    def _gate(self, name: str, *qubits: int) -> GateFigures:
        if not self._target.instruction_supported(name, qubits):
            return GateFigures(is_operational=False)
        properties = self._target[name].get(qubits)
        rate, duration = (
            Field(getattr(properties, key, None), self._origin, f"{key} of {name}{list(qubits)}")
            for key in ("error", "duration")
        )
        return GateFigures(
            rate.probability() if rate else None, duration.seconds() if duration else None
        )

    def _coherence(self, name: str, number: int) -> float | None:
        known = self._qubit_properties
        value = getattr(known[number], name, None) if number < len(known) else None
        if value == math.inf:
            return MAX_SECONDS
        return Field(value, self._origin, f"{name} of qubit {number}").seconds() if value else None
