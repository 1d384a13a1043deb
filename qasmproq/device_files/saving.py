"""Hints on how to save a description that can be read."""

_IBM = "`json.dump(backend.properties().to_dict(), file, default=str)`"
_BRAKET = "`file.write(device.properties.json())`"

SAVE_IBM = f"save the calibration with {_IBM}"
SAVE_IBM_CONFIGURATION = (
    "save it with `json.dump(backend.configuration().to_dict(), file, default=str)`"
)
SAVE_BRAKET = f"save the properties of a gate-based QPU with {_BRAKET}"
SAVE_EITHER = f"save an IBM device with {_IBM}, or a Braket QPU with {_BRAKET}"
