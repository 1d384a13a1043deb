"""The `properties` of a Braket QPU."""

from collections.abc import Collection
from dataclasses import replace

from qasmproq.device_files import native_gates, stand_ins
from qasmproq.device_files.assembly import Description, all_pairs
from qasmproq.device_files.documents import Document
from qasmproq.device_files.fields import Field, Origin
from qasmproq.device_files.figures import Couplers, GateFigures, QubitFigures
from qasmproq.device_files.saving import SAVE_BRAKET


def describe_braket(file: Document) -> Description:
    origin = Origin(str(file.path), SAVE_BRAKET)
    properties = Field(file.content, origin)
    _check_is_calibrated_qpu(properties)
    offered = {gate.text().lower() for gate in properties["paradigm"]["nativeGateSet"]}
    pulses = native_gates.one_qubit_gates(offered, native_gates.BRAKET_ONE_QUBIT_SETS, origin)
    entanglers = native_gates.two_qubit_gates(offered, native_gates.BRAKET_TWO_QUBIT_GATES, origin)
    qubits = _qubits(properties)
    pairs = _coupled_pairs(properties["paradigm"]["connectivity"], qubits)
    action = properties["action"]["braket.ir.openqasm.program"]
    return Description(
        origin=origin,
        # The properties do not hold the device's name.
        name=file.path.stem,
        service="braket",
        qubits=qubits,
        couplers={gate: _couplers(properties, gate, pairs) for gate in entanglers},
        one_qubit_gates=pulses,
        has_partial_boxes=action["supportsPartialVerbatimBox"].flag(default=False),
        typical=_typical(offered),
        files=(file.path,),
    )


def _typical(gates: Collection[str]) -> stand_ins.Typical:
    if "cz" not in gates:
        return stand_ins.TRAPPED_ION
    return stand_ins.IQM if "prx" in gates else stand_ins.SUPERCONDUCTING


def _check_is_calibrated_qpu(properties: Field) -> None:
    origin, paradigm = properties.origin, properties["paradigm"]
    if properties["action"]["braket.ir.ahs.program"] or paradigm["rydberg"]:
        raise origin.fault("this is an analog device, which runs no gates")
    if "simulator" in str(properties["braketSchemaHeader"]["name"].value):
        hint = f"compile for it with `--target braket` and no --device, or {SAVE_BRAKET}"
        raise origin.fault("this is a simulator, which has no couplings and no calibration", hint)
    if not paradigm:
        raise paradigm.fault("is missing")
    if not properties["standardized"] and not properties["provider"]["fidelity"]:
        raise properties["standardized"].fault("is missing, and with it the calibration")


def _qubits(properties: Field) -> dict[int, QubitFigures]:
    """Where qubits have figures of their own, one that has none is out of service."""
    paradigm, own = properties["paradigm"], properties["standardized"]["oneQubitProperties"]
    mean = _mean_qubit(properties)
    graph = paradigm["connectivity"]["connectivityGraph"]
    numbers = {qubit for pair in _edges(graph) for qubit in pair} if graph else set()
    if not own.value:
        return dict.fromkeys(numbers or range(paradigm["qubitCount"].qubit_count()), mean)
    calibrated = {number.qubit(): _qubit(figures, mean) for number, figures in own.entries()}
    return dict.fromkeys(numbers, QubitFigures(is_operational=False)) | calibrated


def _mean_qubit(properties: Field) -> QubitFigures:
    """Version 3 gives means over the device, as IonQ's own section does."""
    means, provider = properties["standardized"], properties["provider"]
    misread = _mean_error(means["readoutFidelity"], provider["fidelity"]["spam"])
    return QubitFigures(
        pulse_error=_mean_error(means["singleQubitFidelity"], provider["fidelity"]["1Q"]),
        pulse_duration=_mean_time(means["singleQubitGateDuration"], provider["timing"]["1Q"]),
        misread_of_0=misread,
        misread_of_1=misread,
        readout_duration=_mean_time(means["readoutDuration"], provider["timing"]["readout"]),
        t1=_mean_time(means["T1"], provider["timing"]["T1"]) or None,
        t2=_mean_time(means["T2"], provider["timing"]["T2"]) or None,
    )


def _qubit(figures: Field, mean: QubitFigures) -> QubitFigures:
    readout: dict[str, float] = {}
    errors = []
    for entry in figures["oneQubitFidelity"]:
        kind, fidelity = entry["fidelityType"]["name"], entry["fidelity"].probability()
        if kind and kind.text().startswith("READOUT"):
            readout[kind.text()] = fidelity
        else:
            errors.append(1 - fidelity)
    misread = 1 - readout["READOUT"] if "READOUT" in readout else mean.misread_of_0
    return replace(
        mean,
        # Benchmarked alone and beside its neighbours, a qubit gets two figures.
        pulse_error=max(errors, default=mean.pulse_error),
        # These two are errors, though their key is `fidelity`.
        misread_of_0=readout.get("READOUT_ERROR_0_TO_1", misread),
        misread_of_1=readout.get("READOUT_ERROR_1_TO_0", misread),
        t1=_coherence_time(figures["T1"]) or mean.t1,
        t2=_coherence_time(figures["T2"]) or mean.t2,
    )


def _coherence_time(time: Field) -> float | None:
    """IQM writes 0 for a time that it has not measured."""
    return (time.time() or None) if time and time["value"] else None


def _coupled_pairs(connectivity: Field, qubits: Collection[int]) -> list[tuple[int, int]]:
    if connectivity["fullyConnected"].flag(default=False):
        return all_pairs(qubits, connectivity.origin)
    if edges := _edges(connectivity["connectivityGraph"]):
        return edges
    raise connectivity["connectivityGraph"].fault("couples no qubits")


def _edges(graph: Field) -> list[tuple[int, int]]:
    edges = [(qubit.qubit(), other.qubit()) for qubit, near in graph.entries() for other in near]
    return [(first, second) for first, second in edges if first != second]


def _couplers(properties: Field, gate: str, pairs: list[tuple[int, int]]) -> Couplers:
    """Where pairs have figures of their own, the gate runs only on those that have one for it."""
    means, provider = properties["standardized"], properties["provider"]
    duration = _mean_time(means["twoQubitGateDuration"], provider["timing"]["2Q"])
    if not means["twoQubitProperties"].value:
        mean = _mean_error(means["twoQubitGateFidelity"], provider["fidelity"]["2Q"])
        return dict.fromkeys(pairs, GateFigures(mean, duration))
    errors: dict[tuple[int, int], float] = {}
    for key, figures in means["twoQubitProperties"].entries():
        first, second = key.qubit_pair()
        for entry in figures["twoQubitGateFidelity"]:
            if entry["gateName"].text().lower() != gate:
                continue
            directions = [(first, second), (second, first)]
            if direction := entry["direction"]:
                directions = [(direction["control"].qubit(), direction["target"].qubit())]
            for pair in directions:
                errors[pair] = max(errors.get(pair, 0), 1 - entry["fidelity"].probability())
    return {pair: GateFigures(errors[pair], duration) for pair in pairs if pair in errors}


def _mean_error(standardized: Field, providers: Field) -> float | None:
    fidelities = [entry["fidelity"] for entry in standardized.or_empty()]
    if not fidelities and providers["mean"]:
        fidelities = [providers["mean"]]
    return max((1 - fidelity.probability() for fidelity in fidelities), default=None)


def _mean_time(standardized: Field, providers: Field) -> float | None:
    if standardized:
        return standardized.time()
    return providers.seconds() if providers else None
