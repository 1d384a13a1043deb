"""The pass that takes every instruction apart into standard gates."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from ..circuit import Operation
from ..instructions import ControlledRy, Flag, Instruction, Multiplexor, Unitary
from ..plan import Pass, Plan, Stage
from .controlled_rotations import controlled_ry_gates, flag_gates
from .fitted_unitaries import fit_unitaries
from .multiplexors import multiplexor_gates
from .peephole import simplify
from .unitaries import unitary_gates


def _decompose_plan(plan: Plan) -> Plan:
    parts = (replace(part, stages=tuple(map(_decompose_stage, part.stages))) for part in plan.parts)
    return replace(plan, parts=tuple(parts))


def _decompose_stage(stage: Stage) -> Stage:
    return replace(stage, rotation=decompose(stage.rotation), test=decompose(stage.test))


# Synthesis has already decomposed its proposals once, to count their gates.
@lru_cache(maxsize=16)
def decompose(instructions: tuple[Instruction, ...]) -> tuple[Operation, ...]:
    return simplify(gate for each in fit_unitaries(instructions) for gate in plain_gates(each))


def plain_gates(instruction: Instruction) -> Iterable[Operation]:
    """By an exact construction, with nothing fitted or simplified."""
    match instruction:
        case Unitary():
            return unitary_gates(instruction)
        case Multiplexor():
            return multiplexor_gates(instruction)
        case ControlledRy():
            return controlled_ry_gates(instruction)
        case Flag():
            return flag_gates(instruction)
        case _:
            return (instruction,)


GATE_DECOMPOSITION = Pass("gate decomposition", _decompose_plan)
