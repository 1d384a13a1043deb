"""Random gates and subroutines, each followed by a call."""

from dataclasses import replace

from tests.properties.meaning import tree
from tests.properties.meaning.random_gates import drawn
from tests.properties.meaning.random_statements import Block
from tests.properties.meaning.scopes import Qubits, Variable

QUBIT_NAMES = ("qa", "qb")


def _inside(block, qubits, **changes):
    scope = block.scope.inner(variables=block.scope.constants, qubits=qubits, **changes)
    return Block(block.rng, scope)


def _parameter(inside, type, access=""):
    name = inside.new_name()
    inside.scope = inside.scope.declaring(name, Variable(type, access or "mutable"))
    return tree.Parameter(type, name, access)


def add_gate_definition(block):
    rng, name = block.rng, f"gate{len(block.scope.gates)}"
    qubits = QUBIT_NAMES[: rng.randint(1, 2)]
    inside = _inside(block, (Qubits(tuple(map(tree.Name, qubits))),), subroutines=())
    parameters = [_parameter(inside, tree.FLOAT).name for _ in range(rng.randint(0, 2))]
    inside.show(parameters)
    for _ in range(rng.randint(1, 2)):
        inside.add_gate()
    block.add(tree.GateDefinition(name, tuple(parameters), qubits, inside.statements))
    signature = len(parameters), len(qubits)
    block.scope = replace(block.scope, gates=block.scope.gates | {name: signature})
    block.add(block.draw.gate(name))


def _qubit_parameters(rng):
    """None, a register, or lone qubits; with the groups of operands that they give."""
    match rng.choice(["none", "register", "lone"]):
        case "none":
            return [], ()
        case "register":
            return [tree.Parameter(tree.Type("qubit", 2), "qs")], (Qubits.of_register("qs", 2),)
    names = QUBIT_NAMES[: rng.randint(1, 2)]
    parameters = [tree.Parameter(tree.QUBIT, name) for name in names]
    return parameters, (Qubits(tuple(map(tree.Name, names))),)


def add_subroutine(block):
    rng, draw = block.rng, block.draw
    qubit_parameters, qubits = _qubit_parameters(rng)
    returns = draw.new_type() if not qubits or draw.chance(0.5) else None
    measures = bool(qubits and returns) and draw.chance(0.5)
    name = f"sub{len(block.scope.subroutines)}"
    subroutine = tree.Subroutine(name, (), tree.BIT if measures else returns, [])

    inside = _inside(block, qubits, within=subroutine)
    parameters = [_parameter(inside, draw.new_type()) for _ in range(rng.randint(1, 2))]
    arrays = [variable.type for variable in block.scope.mutable.values() if variable.type.shape]
    if arrays and draw.chance(0.7):
        access = rng.choice(["readonly", "mutable"])
        parameters.append(_parameter(inside, rng.choice(arrays), access))
    if qubits or draw.chance(0.6):
        inside.add_some(2)
    inside.show(sorted(inside.scope.local))
    last = inside.draw
    if measures:
        inside.add(drawn(tree.Jump, "return", value=lambda: tree.Measure(last.register(None))))
    elif returns:
        inside.add(drawn(tree.Jump, "return", value=lambda: last.of(returns)))

    subroutine.parameters, subroutine.body = (*parameters, *qubit_parameters), inside.statements
    block.add(subroutine)
    block.scope = replace(block.scope, subroutines=(*block.scope.subroutines, subroutine))
    block.add_call(subroutine)
