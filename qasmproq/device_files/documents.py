"""A file as parsed JSON, and which kind of description that is."""

import json
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from qasmproq.device_files.limits import MAX_FILE_BYTES
from qasmproq.device_files.saving import SAVE_EITHER
from qasmproq.diagnostics import SourceFile, Span, error
from qasmproq.source.decoding import read_file
from qasmproq.source.lenient_json import strict_json


class Kind(Enum):
    IBM_PROPERTIES = auto()
    IBM_CONFIGURATION = auto()
    BRAKET = auto()
    CIRQ = auto()
    COUPLING_LIST = auto()
    OTHER = auto()


class Document(NamedTuple):
    path: Path
    content: object

    @property
    def kind(self) -> Kind:
        match self.content:
            case {"qubits": _, "gates": _} | {"last_update_date": _}:
                return Kind.IBM_PROPERTIES
            case {"basis_gates": _, "backend_name": _} | {"n_qubits": _, "backend_name": _}:
                return Kind.IBM_CONFIGURATION
            case {"paradigm": _} | {"standardized": _} | {"service": _, "action": _}:
                return Kind.BRAKET
            case {"cirq_type": _}:
                return Kind.CIRQ
            case [[int(), int()], *_] | {"coupling_map": _}:
                return Kind.COUPLING_LIST
        return Kind.OTHER


def read_document(path: Path) -> Document:
    """`path` exists."""
    _check_size(path, path.stat().st_size)
    file = read_file(path)
    # A pipe has no size until it is read.
    _check_size(path, len(file.text))
    content = _parsed(file)
    # `aws braket get-device` prints the properties as a string under this key.
    if isinstance(content, dict):
        content = content.get("deviceCapabilities", content)
    # `json.dump(properties.json(), file)` encodes twice.
    if isinstance(content, str):
        content = _parsed(SourceFile(f"the string in {path}", content))
    return Document(path, content)


def _check_size(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        message = f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB for a device"
        raise error(None, message, SAVE_EITHER)


def _parsed(file: SourceFile) -> object:
    try:
        try:
            return json.loads(file.text)
        except json.JSONDecodeError:
            return json.loads(strict_json(file.text))
    except json.JSONDecodeError as failure:
        if not file.text.strip():
            raise error(None, f"{file.name} is empty", SAVE_EITHER) from None
        place = Span(file, failure.pos, min(failure.pos + 1, len(file.text)))
        cause = failure.msg.lower().removesuffix(" at").removesuffix(" starting")
        if failure.pos >= len(file.text.rstrip()):
            cause = "it breaks off here"
        raise error(place, f"this is not valid JSON: {cause}", SAVE_EITHER) from None
    except RecursionError:
        raise error(None, f"{file.name} is nested too deeply", SAVE_EITHER) from None
    except ValueError:
        raise error(None, f"{file.name} holds a number that is too long", SAVE_EITHER) from None
