"""Finds out what kind of description was given, and reads it."""

import os
from pathlib import Path

from qasmproq.device import Device
from qasmproq.device_files.assembly import Description, assemble
from qasmproq.device_files.braket import describe_braket
from qasmproq.device_files.documents import Document, Kind, read_document
from qasmproq.device_files.folders import documents_in
from qasmproq.device_files.ibm import describe_ibm
from qasmproq.device_files.saving import SAVE_EITHER, SAVE_IBM
from qasmproq.diagnostics import error

_REFUSALS = {
    Kind.IBM_CONFIGURATION: (
        "is IBM's configuration, which holds no error rates",
        f"{SAVE_IBM}, and give that file or the folder that holds both",
    ),
    Kind.CIRQ: ("is a Cirq object, and Cirq's calibrations are not read", SAVE_EITHER),
    Kind.COUPLING_LIST: ("lists couplings, but no gates and no error rates", SAVE_EITHER),
    Kind.OTHER: ("holds neither IBM's nor Braket's device properties", SAVE_EITHER),
}


def read_device(description: object) -> Device:
    """`description` is the path of a file or a folder, a Qiskit `Target`, or a backend."""
    if isinstance(description, str | os.PathLike):
        return assemble(_describe_path(os.fsdecode(description)))
    from qasmproq.device_files.qiskit_target import describe_target

    return assemble(describe_target(description))


def _describe_path(name: str) -> Description:
    if not os.path.exists(name):  # noqa: PTH110  (pathlib raises on a name that is too long)
        raise error(None, f"cannot read the device `{name}`: no such file or folder", SAVE_EITHER)
    path = Path(name)
    return _describe(*documents_in(path)) if path.is_dir() else _describe(read_document(path))


def _describe(document: Document, configuration: Document | None = None) -> Description:
    if document.kind is Kind.IBM_PROPERTIES:
        return describe_ibm(document, configuration)
    if document.kind is Kind.BRAKET:
        return describe_braket(document)
    cause, hint = _REFUSALS[document.kind]
    raise error(None, f"{document.path} {cause}", hint)
