"""What a simulation of the checks must run: their light cones, fused into blocks of two wires."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qasmproq.hardware.flags import Flags
from qasmproq.hardware.noisy_circuit import Measurement, Step, UnknownGate


@dataclass
class Block:
    """Steps that run as one channel, or one flag's measurement. `spent` wires have no later use."""

    wires: tuple[int, ...]
    steps: list[Step]
    spent: list[int] = field(default_factory=list)

    @property
    def reading(self) -> Measurement | None:
        first = self.steps[0]
        return first if isinstance(first, Measurement) and first.flag is not None else None


class Stage(NamedTuple):
    check: Flags
    blocks: list[Block]


def stages(steps: Sequence[Step], checks: Sequence[Flags], most_steps: int) -> list[Stage]:
    """The leading checks that can be simulated, each with the blocks that it adds to the others."""
    found = []
    for check, cone in zip(checks, _light_cones(steps, checks), strict=False):
        most_steps -= len(cone)
        if most_steps < 0:
            break
        found.append(Stage(check, _fused(cone)))
    return found


def mark_spent_wires(stages: Sequence[Stage]) -> None:
    used_later: set[int] = set()
    for check, blocks in reversed(stages):
        for block in reversed(blocks):
            is_kept_for_rule = block.reading is not None and check.accept is not None
            block.spent = [] if is_kept_for_rule else sorted(set(block.wires) - used_later)
            used_later.update(block.wires)


def _light_cones(steps: Sequence[Step], checks: Sequence[Flags]) -> Iterator[list[Step]]:
    """Each flag follows at once on the steps that it needs, so that few wires are live together.

    This ends at a check that needs an unknown gate, or the flag of a later check.
    """
    latest: dict[int, int] = {}
    needs = []
    for index, step in enumerate(steps):
        needs.append([latest[wire] for wire in step.wires if wire in latest])
        latest.update(dict.fromkeys(step.wires, index))
    read_at = {step.flag: at for at, step in enumerate(steps) if isinstance(step, Measurement)}
    done: set[int] = set()
    for check in checks:
        cone: list[Step] = []
        for reading in sorted(read_at[bit] for bit in check.bits if bit in read_at):
            added, waiting = [], [reading]
            while waiting:
                if (index := waiting.pop()) not in done:
                    done.add(index)
                    added.append(index)
                    waiting += needs[index]
            cone += [steps[index] for index in sorted(added)]
        flags = [step.flag for step in cone if isinstance(step, Measurement) and step.flag]
        if sorted(flags) != sorted(check.bits) or any(isinstance(s, UnknownGate) for s in cone):
            return
        yield cone


def _fused(cone: list[Step]) -> list[Block]:
    blocks: list[Block] = []
    # The last block on each wire, as long as it may take more steps.
    open_blocks: dict[int, Block] = {}
    for step in cone:
        block = Block(step.wires, [step])
        before = [open_blocks.get(wire) for wire in step.wires]
        if block.reading is not None or len(step.wires) > 2:
            for wire in step.wires:
                open_blocks.pop(wire, None)
        elif before[0] is not None and before[0] is before[-1]:
            before[0].steps.append(step)
            continue
        else:
            for earlier in before:
                if earlier is not None and len(earlier.wires) == 1:
                    block.steps[:0] = earlier.steps
                    earlier.steps.clear()
            open_blocks.update(dict.fromkeys(step.wires, block))
        blocks.append(block)
    return [block for block in blocks if block.steps]
