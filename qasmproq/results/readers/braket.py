"""Braket's results, which are the bits of one register with index 0 first."""

import json
from typing import Any

from qasmproq.results.readers.reading import WRONG_PROGRAM, Reading, shown
from qasmproq.results.shots import Shot


def from_bits(bits: str, reading: Reading) -> Shot:
    if len(reading.registers) != 1:
        raise reading.error("Braket returns one register, but the program has more", WRONG_PROGRAM)
    (register,) = reading.registers.values()
    if len(bits) == register.size:
        return reading.shot({register.name: bits})
    # Braket leaves out bits that no shot measured. A compiled program measures them all, unless
    # it aborts, and a shot that aborted has raised a flag.
    if not 0 < register.added <= len(bits) < reading.width or "1" not in bits[-register.added :]:
        raise reading.misfit(bits, len(bits))
    message = f"some bits of {shown(register.name)} are missing, as when every shot aborts"
    reading.warn(message, f"if the program does not abort, {WRONG_PROGRAM}")
    return tuple(bits if other is register else "" for other in reading.manifest.registers)


def task_data(result: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """The shots of a task's `results.json`. Some devices give only probabilities."""
    if reading.manifest.target != "braket" and len(reading.registers) > 1:
        message = "these are Braket's results, but the program was not compiled for Braket"
        raise reading.error(message, "compile with `--target braket`, and run that")
    shots = (result.get("taskMetadata") or {}).get("shots")
    if result.get("measurements"):
        return {"measurements": result["measurements"], "shots": shots}
    shares = result.get("measurementProbabilities") or {}
    # As rows, their order does not depend on the target.
    rows = {json.dumps(list(bits)): share for bits, share in shares.items()}
    return {"probabilities": rows, "shots": shots}
