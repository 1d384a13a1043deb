"""The instruction that stands for an assertion in a circuit.

It is a barrier, which every backend takes, no gate is moved across, and routing keeps on its
qubits. The claim is in its label, which is all that QPY saves of a barrier.
"""

import re
import warnings
import zlib
from collections import Counter
from collections.abc import Sequence
from typing import Any

import qiskit.circuit
from qiskit.circuit import Clbit, Instruction, QuantumCircuit, Qubit

from qasmproq.circuits.claims import Claim
from qasmproq.diagnostics import error

# A drawing shows this much of a barrier's label.
_TITLE_WIDTH = 16
# QPY stores a label's length in 16 bits, so a longer claim takes several barriers.
_PART_LENGTH = 60_000
_LABEL = re.compile(r"(?P<title>[\w ]+) proq1:(?P<key>\w+):(?P<part>\d+)/(?P<parts>\d+):")
# The key in `circuit.metadata` of the markers that were added, by which a loss is noticed.
_LEDGER = "qasmproq"


class Barrier(qiskit.circuit.Barrier):  # type: ignore[misc]
    """QPY goes by the class's name, and so loads this as Qiskit's own barrier, anywhere."""

    # Otherwise `compose` and `transpile` would make a plain barrier of it.
    _standard_instruction_type = None

    def __init__(self, num_qubits: int, num_clbits: int, label: str) -> None:
        Instruction.__init__(self, "barrier", num_qubits, num_clbits, [], label=label)

    def inverse(self, annotated: bool = False) -> Instruction:
        return self._dropped("inverse")

    def reverse_ops(self) -> Instruction:
        return self._dropped("reverse_ops")

    def _dropped(self, method: str) -> Instruction:
        title = self.label.partition(" proq1:")[0].strip()
        message = f"{method}() drops the marker `{title}`, which need not hold in its result"
        warnings.warn(message, stacklevel=4)
        return type(self)(self.num_qubits, self.num_clbits, "")


class BarrierOnBits(Barrier):
    """Qiskit's own barrier has no bits, so QPY has to save this one as a custom instruction."""


def append_marker(
    circuit: QuantumCircuit, claim: Claim, qubits: Sequence[Qubit], bits: Sequence[Clbit]
) -> None:
    text, title = claim.to_json(), f"assert {claim.name or ''}".strip()
    title = claim.name if claim.name and len(title) > _TITLE_WIDTH else title
    key = f"{zlib.crc32(text.encode()):08x}"
    parts = [text[start : start + _PART_LENGTH] for start in range(0, len(text), _PART_LENGTH)]
    for number, part in enumerate(parts, 1):
        label = f"{title:{_TITLE_WIDTH}} proq1:{key}:{number}/{len(parts)}:{part}"
        marker = (BarrierOnBits if bits else Barrier)(len(qubits), len(bits), label)
        circuit.append(marker, qubits, bits)
    # A copy of the circuit may share the old list.
    ledger = [*circuit.metadata.get(_LEDGER, ()), f"{key} {title}"]
    circuit.metadata = {**circuit.metadata, _LEDGER: ledger}


class MarkerReader:
    """Reads the markers of one circuit, in order."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self._missing = Counter(circuit.metadata.get(_LEDGER, ()))
        self._parts: dict[str, dict[int, str]] = {}
        self._is_reversed = circuit.name.endswith("_reverse")
        self._may_be_false: list[str] = []

    def claim_of(self, barrier: Any) -> Claim | None:
        """None for a plain barrier, and for all but the last part of a long marker."""
        if not (found := _LABEL.match(barrier.label or "")):
            return None
        key, title = found["key"], found["title"].strip()
        parts = self._parts.setdefault(key, {})
        parts[int(found["part"])] = barrier.label[found.end() :]
        if found["part"] != found["parts"]:
            return None
        text = "".join(parts[number] for number in sorted(parts))
        if f"{zlib.crc32(text.encode()):08x}" != key:
            raise error(None, f"the marker `{title}` is damaged", "add the assertion afresh")
        self._missing[f"{key} {title}"] -= 1
        if self._is_reversed and not isinstance(barrier, Barrier):
            self._may_be_false.append(title)
        return Claim.from_json(text)

    def doubts(self) -> list[str]:
        """What Qiskit did to the markers with no way for them to object."""
        lost = [
            f"the marker `{entry.partition(' ')[2]}` is no longer in the circuit, and is not "
            "checked: remove_final_measurements(), RemoveBarriers and MergeAdjacentBarriers take "
            "markers for plain barriers, so add assertions after those"
            for entry in +self._missing
        ]
        return lost + [
            f"the marker `{title}` was loaded from QPY and seems to have gone through "
            "reverse_ops(), after which it need not hold"
            for title in self._may_be_false
        ]


def is_marker(operation: Any) -> bool:
    return operation.name == "barrier" and _LABEL.match(operation.label or "") is not None
