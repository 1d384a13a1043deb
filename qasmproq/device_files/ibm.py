"""IBM's `properties()`, and the `configuration()` that says what the device can run."""

from collections import defaultdict
from dataclasses import replace

from qasmproq.device_files import native_gates
from qasmproq.device_files.assembly import Description
from qasmproq.device_files.documents import Document
from qasmproq.device_files.fields import Field, Origin, short_name
from qasmproq.device_files.figures import Couplers, GateFigures, QubitFigures
from qasmproq.device_files.limits import MAX_QUBITS
from qasmproq.device_files.saving import SAVE_IBM, SAVE_IBM_CONFIGURATION

# A list of `{name, value, unit}`, by name.
Values = dict[str, Field]
# The values of one gate, by its qubits.
Gates = dict[tuple[int, ...], Values]

_NANOSECOND = 1e-9


def describe_ibm(properties_file: Document, configuration_file: Document | None) -> Description:
    origin = Origin(str(properties_file.path), SAVE_IBM)
    properties = Field(properties_file.content, origin)
    qubits = [_values(qubit) for qubit in properties["qubits"]]
    if not 0 < len(qubits) <= MAX_QUBITS:
        raise properties["qubits"].fault(f"should list from 1 to {MAX_QUBITS:,} qubits")
    gates = _gates(properties["gates"], len(qubits))
    pulses = native_gates.one_qubit_gates(gates, native_gates.IBM_ONE_QUBIT_SETS, origin)
    entanglers = native_gates.two_qubit_gates(gates, native_gates.IBM_TWO_QUBIT_GATES, origin)
    name = properties["backend_name"]
    # On every device in service, `reset` and `if` come together.
    is_dynamic = "reset" in gates
    description = Description(
        origin=origin,
        name=name.text() if name else properties_file.path.stem,
        service="ibm",
        qubits={n: _qubit(values, n, gates, pulses) for n, values in enumerate(qubits)},
        couplers={gate: _couplers(gates[gate]) for gate in entanglers},
        one_qubit_gates=pulses,
        can_measure_mid_circuit=True,
        can_reset=is_dynamic,
        can_branch=is_dynamic,
        files=(properties_file.path,),
    )
    if configuration_file:
        return _configured(description, configuration_file, name)
    has = "both `reset` and `if`" if is_dynamic else "neither `reset` nor `if`"
    guess = f"no configuration is given, so the device is taken to have {has}"
    return replace(description, guesses=(guess,))


def _configured(description: Description, file: Document, name: Field) -> Description:
    configuration = Field(file.content, Origin(str(file.path), SAVE_IBM_CONFIGURATION))
    _check_same_device(description, configuration, name)
    listed = configuration["supported_instructions"]
    instructions = {item.text() for item in listed.or_empty()}
    instructions |= {item.text() for item in configuration["basis_gates"]}
    entanglers = native_gates.two_qubit_gates(
        instructions, list(description.couplers), configuration.origin
    )
    couplers = {gate: description.couplers[gate] for gate in entanglers}
    if coupling_map := configuration["coupling_map"]:
        coupled = {frozenset(qubit.qubit() for qubit in pair) for pair in coupling_map}
        couplers = {
            gate: {pair: figures for pair, figures in pairs.items() if frozenset(pair) in coupled}
            for gate, pairs in couplers.items()
        }
    return replace(
        description,
        couplers=couplers,
        can_measure_mid_circuit=configuration["multi_meas_enabled"].flag(default=True),
        can_reset="reset" in instructions or (not listed and description.can_reset),
        can_branch="if_else" in instructions,
        time_step=configuration["dt"].seconds(_NANOSECOND) if configuration["dt"] else None,
        files=(*description.files, file.path),
    )


def _check_same_device(description: Description, configuration: Field, name: Field) -> None:
    other_name, count = configuration["backend_name"], configuration["n_qubits"].qubit_count()
    if name and other_name and _place_name(name) != _place_name(other_name):
        ours, theirs = short_name(other_name.text()), short_name(name.text())
    elif count != len(description.qubits):
        ours, theirs = f"{count} qubits", f"{len(description.qubits)}"
    else:
        return
    cause = f"this describes {ours}, but {description.origin.name} describes {theirs}"
    raise configuration.origin.fault(cause, "save both files from the same backend")


def _place_name(name: Field) -> str:
    """A snapshot's two files may differ in the prefix, as `fake_manila` and `ibmq_manila` do."""
    return name.text().rpartition("_")[2]


def _values(entries: Field) -> Values:
    return {entry["name"].text(): entry for entry in entries}


def _gates(entries: Field, qubit_count: int) -> dict[str, Gates]:
    gates: dict[str, Gates] = defaultdict(dict)
    for entry in entries:
        name, listed = entry["gate"].text(), entry["qubits"]
        qubits = tuple(qubit.qubit() for qubit in listed)
        if max(qubits, default=0) >= qubit_count:
            raise listed.fault(f"names qubit {max(qubits)}, but the file lists only {qubit_count}")
        if name in native_gates.IBM_TWO_QUBIT_GATES and not len(qubits) == len(set(qubits)) == 2:
            raise listed.fault(f"should be two different qubits, as the gate is `{name}`")
        gates[name][qubits] = _values(entry["parameters"])
    return dict(gates)


def _qubit(
    values: Values, number: int, gates: dict[str, Gates], pulses: tuple[str, ...]
) -> QubitFigures:
    def own(gate: str) -> Values:
        return gates.get(gate, {}).get((number,), {})

    misreads = _misreads(values, own("measure"))
    return QubitFigures(
        pulse_error=_probability(own("sx"), "gate_error"),
        pulse_duration=_time(own("sx"), "gate_length"),
        misread_of_0=misreads[0],
        misread_of_1=misreads[1],
        readout_duration=_time(values, "readout_length") or _time(own("measure"), "gate_length"),
        reset_duration=_time(own("reset"), "gate_length"),
        t1=_time(values, "T1") or None,
        t2=_time(values, "T2") or None,
        is_operational=_is_operational(values)
        and all(_gate(own(gate)).works for gate in (*pulses, "measure")),
    )


def _misreads(values: Values, measure: Values) -> tuple[float | None, float | None]:
    """The mean is at times measured apart from the two chances, and then the worse figure holds."""
    mean = _probability(values, "readout_error")
    if mean is None:
        mean = _probability(measure, "gate_error")
    of_0, of_1 = _probability(values, "prob_meas1_prep0"), _probability(values, "prob_meas0_prep1")
    if of_0 is None or of_1 is None:
        return mean, mean
    shortfall = max(0.0, (mean or 0.0) - (of_0 + of_1) / 2)
    return of_0 + shortfall, of_1 + shortfall


def _couplers(gates: Gates) -> Couplers:
    return {(first, second): _gate(values) for (first, second), values in gates.items()}


def _gate(values: Values) -> GateFigures:
    return GateFigures(
        _probability(values, "gate_error"), _time(values, "gate_length"), _is_operational(values)
    )


def _is_operational(values: Values) -> bool:
    return "operational" not in values or values["operational"]["value"].flag(default=True)


def _probability(values: Values, name: str) -> float | None:
    return values[name]["value"].probability() if _has(values, name) else None


def _time(values: Values, name: str) -> float | None:
    return values[name].time() if _has(values, name) else None


def _has(values: Values, name: str) -> bool:
    return name in values and bool(values[name]["value"])
