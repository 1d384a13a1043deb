"""The made-up devices as documents to change, and ways to read them back."""

import json

import pytest

from qasmproq.device_files.reading import read_device
from qasmproq.diagnostics import ProqError
from tests.programs import FIXTURES

DEVICES = FIXTURES / "devices"
PROPERTIES, CONFIGURATION = "heavy_hex/properties", "heavy_hex/configuration"


def sample(name):
    return json.loads((DEVICES / f"{name}.json").read_text())


def saved(folder, document, name="device.json"):
    (folder / name).write_text(json.dumps(document))
    return folder / name


def refusal(description):
    with pytest.raises(ProqError) as failure:
        read_device(description)
    assert failure.value.diagnostics[0].hint
    return str(failure.value)
