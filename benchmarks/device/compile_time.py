"""The time to compile for a device, over that of Qiskit's transpiler, each as a whole process."""

import pickle
from collections.abc import Mapping

from benchmarks.device.loading import Snapshot
from benchmarks.processes import compile_bytecode, process
from benchmarks.table import Table

_REPEATS = 2
# With a stored target, it does not pay for importing IBM's runtime or for building a backend.
_TRANSPILING = """
import pickle, sys
from qiskit import qasm3, transpile
with open(sys.argv[1], "rb") as file:
    target = pickle.load(file)
print(qasm3.dumps(transpile(qasm3.load(sys.argv[2]), target=target)))
"""


def against_transpiling(programs: Mapping[str, str], snapshot: Snapshot) -> int:
    compile_bytecode()
    table = Table(f"compile time for {snapshot.name}", "over `transpile`", "goal")
    source, plain, target = (snapshot.path.parent / n for n in ("in.qasm", "plain.qasm", "target"))
    target.write_bytes(pickle.dumps(snapshot.backend.target))
    for name, text in programs.items():
        source.write_text(text)
        plain.write_text(text.replace("#pragma", "//"))
        ours, theirs = (
            min(process(*map(str, arguments)).seconds for _ in range(_REPEATS))
            for arguments in (
                ("-m", "qasmproq", source, "--device", snapshot.path, "--method", "inplace"),
                ("-c", _TRANSPILING, target, plain),
            )
        )
        table.row(name, f"{ours / theirs:.2f}", table.goal("at most 3", ours <= 3 * theirs))
    return table.missed
