"""What the manifest leaves out and some results need: which qubit each bit is measured from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from qasmproq.diagnostics import Diagnostics, ProqError, error
from qasmproq.flow.walker import Round, Simple, Walker
from qasmproq.program.effects import own_effects
from qasmproq.program.evaluation import holds, iterations, qubits, updates, wires
from qasmproq.program.expression_parser import resolved
from qasmproq.program.nodes import Assign, Declare, Expr, For, GateCall, Measure, Reset, While
from qasmproq.program.program import Program
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Unknown, Value, Wire
from qasmproq.results.compiled_file import CompiledFile

# A register's name, and an index in it.
Bit = tuple[str, int]


@dataclass(frozen=True)
class Readout:
    """The qubit that each measured bit ends with, in the order of the bits.

    Physical qubits keep their numbers, and the others are counted in order of declaration.
    It `is_final` if the program never branches, and applies nothing to a qubit once it is measured.
    """

    sources: dict[Bit, int]
    qubit_count: int
    is_physical: bool
    is_final: bool

    @cached_property
    def is_one_to_one(self) -> bool:
        return len(set(self.sources.values())) == len(self.sources)


def has_inputs(compiled: CompiledFile) -> bool:
    if "input" not in compiled.file.text:  # Spares most reports the parsing.
        return False
    program = _loaded(compiled)
    return not program or any(symbol.role == "input" for symbol in program.body.locals)


@lru_cache(maxsize=1)
def readout_of(compiled: CompiledFile) -> Readout | None:
    """None if the program cannot be followed without running it."""
    if not (program := _loaded(compiled)):
        return None
    walker = _Measurements(program)
    try:
        walker.walk(_Path())
    except (ProqError, Unknown):
        return None
    firsts, count = {}, 0
    for symbol in program.body.locals:
        if symbol.role == "qubit":
            firsts[symbol] = count
            count += resolved(symbol).size or 1
    physical = {s: int(s.name[1:]) for s in walker.used if s.name.startswith("$")}
    firsts |= physical
    if any(qubit.symbol not in firsts for qubit in walker.sources.values()):
        return None
    order = {symbol: position for position, symbol in enumerate(program.body.locals)}
    bits = sorted(
        (b for b in walker.sources if b.symbol in order), key=lambda b: (order[b[0]], b[1])
    )
    pairs = ((bit, walker.sources[bit]) for bit in bits)
    sources = {(b.symbol.name, b.position): firsts[q.symbol] + q.position for b, q in pairs}
    if compiled.is_control:
        own = {r.name: (r.size or 0) - r.added for r in compiled.manifest.registers}
        sources = {bit: qubit for bit, qubit in sources.items() if bit[1] >= own.get(bit[0], 0)}
    count = max(count, *(number + 1 for number in physical.values()), 0)
    return Readout(sources, count, bool(physical), walker.is_final)


@lru_cache(maxsize=1)
def _loaded(compiled: CompiledFile) -> Program | None:
    try:
        return Program.load(compiled.file, (), Diagnostics())
    except ProqError:
        return None


@dataclass
class _Path:
    values: dict[Symbol, Value] = field(default_factory=dict)


class _Measurements(Walker[_Path]):
    """Follows both arms where a condition is not known, and keeps the values that they agree on."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.sources: dict[Wire, Wire] = {}
        self.used: set[Symbol] = set()
        self.is_final = True
        self._measured: set[Wire] = set()

    def act(self, op: Simple, paths: list[_Path]) -> list[_Path]:
        for path in paths:
            match op:
                case GateCall(operands=operands):
                    self._touch(operands, path)
                case Reset(operand):
                    self._touch([operand], path)
                case Measure(operand, target):
                    measured = self._qubits([operand], path)
                    self._measured.update(measured)
                    bits = wires(target, path.values).items if target else ()
                    self.sources.update(zip(bits, measured, strict=False))
                    _forget({bit.symbol for bit in bits}, path)
                case Declare() | Assign():
                    self._store(op, path)
                case _:
                    self.is_final = False
        return paths

    def _touch(self, operands: Sequence[Expr], path: _Path) -> None:
        self.is_final &= self._measured.isdisjoint(self._qubits(operands, path))

    def _qubits(self, operands: Sequence[Expr], path: _Path) -> list[Wire]:
        found = [wire for operand in operands for wire in qubits(operand, path.values).items]
        self.count_statements(max(len(found) - len(operands), 0))
        self.used.update(wire.symbol for wire in found)
        return found

    def _store(self, op: Declare | Assign, path: _Path) -> None:
        written = {op.symbol} if isinstance(op, Declare) else own_effects(op).writes
        if isinstance(op, Assign) or op.value:
            # A bit that is worked out, and not measured, is in no readout of the qubits.
            bits = (s for s in written if s.role == "variable" and resolved(s).kind == "bit")
            self.is_final &= not any(bits)
        try:
            path.values.update(updates(op, path.values))
        except Unknown:
            _forget(written, path)

    def decide(self, condition: Expr, paths: list[_Path]) -> tuple[list[_Path], list[_Path]]:
        yes: list[_Path] = []
        no: list[_Path] = []
        for path in paths:
            try:
                (yes if holds(condition, path.values) else no).append(path)
            except Unknown:
                self.is_final = False
                yes.append(path)
                no.append(_Path(dict(path.values)))
        return yes, no

    def courses(
        self, loop: For, paths: list[_Path]
    ) -> Iterable[tuple[Sequence[Value], list[_Path]]]:
        return [(iterations(loop, path.values), [path]) for path in paths]

    def repeat(self, loop: While, one_round: Round[_Path], paths: list[_Path]) -> None:
        while paths:
            if not self.is_final:
                raise error(None, "this loop may end on a measurement")
            paths = one_round(paths)

    def join(self, paths: list[_Path]) -> list[_Path]:
        for other in paths[1:]:
            _forget([s for s, v in paths[0].values.items() if other.values.get(s) != v], paths[0])
        return paths[:1]


def _forget(symbols: Iterable[Symbol], path: _Path) -> None:
    for symbol in symbols:
        path.values.pop(symbol, None)
