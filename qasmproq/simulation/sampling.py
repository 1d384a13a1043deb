"""Simulating a compiled program."""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.shots import Shot
from qasmproq.simulation.run_settings import RunSettings
from qasmproq.source.program import Program


def sample(
    compiled: CompiledFile,
    source: Program,
    include_paths: Sequence[Path],
    run: RunSettings,
    progress: Callable[[str], None],
) -> Counter[Shot]:
    """Simulate a compiled program. `source` is what it was compiled from, for placing errors."""
    from qiskit import qasm2, qasm3, transpile
    from qiskit_aer import AerSimulator

    progress("simulating")
    text = compiled.file.text
    legacy = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    circuit = qasm2.loads(text, custom_instructions=legacy) if source.qasm2 else qasm3.loads(text)
    simulator = AerSimulator(seed_simulator=random.Random(run.seed).getrandbits(62))
    job = simulator.run(transpile(circuit, simulator, optimization_level=0), shots=run.shots)
    registers = {register.name.removeprefix("esc_"): register for register in circuit.cregs}
    lone_bits = (bit for bit in circuit.clbits if not circuit.find_bit(bit).registers)
    layout = [
        [circuit.find_bit(bit).index for bit in bits]
        for r in compiled.manifest.registers
        for bits in [[next(lone_bits)] if r.kind == "bit" else registers.get(r.name, [])]
    ]
    counts: Counter[Shot] = Counter()
    for key, count in job.result().data().get("counts", {"0x0": run.shots}).items():
        counts[tuple("".join(str(int(key, 16) >> i & 1) for i in bits) for bits in layout)] += count
    return counts
