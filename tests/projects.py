"""A user's folder of programs, for `run` on several files and for the pytest plug-in."""

import qasmproq
from tests.programs import program

BELL = "h q[0];\ncx q[0], q[1];\n#pragma proq assert bell: q in |00> + |11>"
GOOD = program(f"{BELL}\n#pragma proq expect linked: correlated(q[0]; q[1])", 2)
BUGGY = program("#pragma proq assert start: q in |00>\n" + BELL.replace("h q", "x q"), 2)
BROKEN = program("#pragma proq assert wide: q in |000>", 2)
ROTATED = program("input float t;\nrz(t) q;\n#pragma proq assert still: q in |0>", 1)
UNREACHED = program("bit c;\nc = measure q[0];\nif (c) {\n#pragma proq assert rare: q in |1>\n}", 1)


def write(folder, files):
    for name, content in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def write_project(folder):
    """Four programs, of which one fails in an included file and one has an error."""
    write(
        folder,
        {
            "src/broken.qasm": BROKEN,
            "src/deep/buggy.qasm": BUGGY,
            "src/good.qasm": GOOD.encode("utf-16"),
            "src/whole.qasm": program('include "parts/part.qasm";', 1),
            "src/parts/part.qasm": "x q;\n#pragma proq assert inner: q in |0>\n",
            "src/compiled.qasm": qasmproq.compile(GOOD).qasm,
            "src/plain.qasm": program("h q; // #pragma proq assert q in |000>"),
            "src/scrap.qasm": "this is { no program",
            "src/.hidden/buggy.qasm": BUGGY,
            "src/._good.qasm": b"\0\5\26\7\0\0\0",
            "src/env/pyvenv.cfg": "",
            "src/env/buggy.qasm": BUGGY,
        },
    )
