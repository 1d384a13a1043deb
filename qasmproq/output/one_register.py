"""Storage for Braket, which returns one register: the flags follow the program's own bits."""

import re
from dataclasses import dataclass, field, replace

from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.manifest import BitRange, Register
from qasmproq.output.spelling import each_bit
from qasmproq.output.storage import Storage
from qasmproq.source.arithmetic import NotConstant, Undefined
from qasmproq.source.constants import Constants
from qasmproq.source.lexicon import QASM3_KEYWORDS, tokens
from qasmproq.source.operands import resolve_operand
from qasmproq.source.reference import expression_in
from qasmproq.source.scopes import DECLARATIONS, declared_name
from qasmproq.source.tree import ANNOTATION, PLAIN, Statement, descend
from qasmproq.source.walk import places

_PLAIN_RANGE = re.compile(r"([0-9]{1,9})(?::([0-9]{1,9}))?")
_COUNTS_FROM_THE_END = re.compile(r"(^|[:,{])\(*-|:$")


@dataclass
class OneRegister(Storage):
    _added: int = 0
    _users: set[Statement] = field(default_factory=set)
    _skippable: list[BitRange] = field(default_factory=list)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._home = self._measured_declaration()
        self._own = self.own_registers[self._home] if self._home else None
        self._name = self._own.name if self._own else self.names.fresh("proq_flags")
        self._first = (self._own.size or 0) if self._own else 0

    def bits(
        self, wanted: str, count: int, user: Statement, may_skip: bool, named_at: Span | None = None
    ) -> BitRange:
        bits = BitRange(self._name, self._first + self._added, count)
        self._added += count
        self._users.add(user)
        self._skippable += [bits] * may_skip
        return bits

    def scratch(self, wanted: str, count: int, user: Statement) -> BitRange:
        return self.bits(wanted, count, user, may_skip=True)

    def write(self) -> tuple[Register, ...]:
        registers = super().write()
        if not self._added:
            return registers
        operation = self._first_operation()
        first = next(
            s for s in self.program.top_level() if s in {self._home, operation} | self._users
        )
        if first is self._home:
            self.splicer.replace(first.span, " ".join(self._declaration()))
        else:
            annotations = self._take_out(self._home) if self._home else []
            self.splicer.insert_before(first, annotations + self._declaration())
        if lines := self._early_measurements():
            self.splicer.insert_before(operation, lines)
        self._narrow_uses()
        own = self._own or Register(self._name, "bits", 0)
        return (replace(own, kind="bits", size=self._first + self._added, added=self._added),)

    def _take_out(self, declaration: Statement) -> list[str]:
        """Returns its annotations, which would otherwise pass to the next statement."""
        annotations = [
            s
            for s in self.program.top_level()
            if s.kind == ANNOTATION and (s.file, s.lead) == (declaration.file, declaration.lead)
        ]
        for annotation in annotations:
            self.splicer.remove_line(annotation)
        self.splicer.replace(declaration.span, "")
        return [annotation.text for annotation in annotations]

    def _measured_declaration(self) -> Statement | None:
        declared = {r.name: s for s, r in self.own_registers.items() if r.kind in ("bit", "bits")}
        found: Statement | None = None
        for statement in descend(self.program.statements):
            if not (written := _measured_into(statement)):
                continue
            home = declared.get(written.text)
            if home is None or home is not (found or home) or not self.own_registers[home].size:
                raise error(
                    statement.span,
                    "Braket returns one global bit register, which the flags have to share",
                    "measure into a single register of fixed size, as in `c[0] = measure q[0];`",
                )
            found = home
        return found

    def _declaration(self) -> list[str]:
        is_output = self._own.output if self._own else self._has_outputs
        head = f"{'output ' * is_output}bit[{self._first + self._added}] {self._name}"
        value = self._initial_value()
        return [f'{head} = "{value}{"0" * self._added}";' if value else f"{head};"]

    def _initial_value(self) -> str:
        """The digits that the program's own bits start with. Braket reads them from index 0."""
        words = list(tokens(self._home.span)) if self._home else []
        sign = next((i for i, word in enumerate(words) if word.text == "="), None)
        if sign is None:
            return ""
        value = words[sign + 1].through(words[-2])
        digits = {"true": "1", "false": "0"}.get(value.text, value.text.strip('"').replace("_", ""))
        if not re.fullmatch("[01]+", digits) or len(digits) != self._first:
            message = f"the flags go at the end of `{self._name}`, so it has to start as a literal"
            raise error(value, message, f'write its bits out, as in "{"0" * min(self._first, 8)}"')
        return digits

    def _early_measurements(self) -> list[str]:
        """Braket leaves a bit out of the results if no shot measures it, which shifts the rest."""
        unsure = sorted(set(range(self._first)) - self._always_measured())
        if not unsure and not self._skippable:
            return []
        qubit, value = self._a_qubit(), self._initial_value() or "0" * self._first

        def measured(digit: str) -> list[str]:
            return [f"{self._name}[{i}] = measure {qubit};" for i in unsure if value[i] == digit]

        lines = measured("0") + [f"{bit} = measure {qubit};" for bit in each_bit(self._skippable)]
        flip = f"U(pi, 0, pi) {qubit};"
        return [*lines, flip, *measured("1"), flip] if measured("1") else lines

    def _always_measured(self) -> set[int]:
        """The program's bits that a global statement plainly measures into."""
        found: set[int] = set()
        for statement in self.program.top_level():
            if written := _measured_into(statement):
                index = _index_after(written)
                if not index:
                    return set(range(self._first))
                if ends := _PLAIN_RANGE.fullmatch("".join(token.text for token in index)):
                    last = min(int(ends[2] or ends[1]), self._first)
                    found.update(range(int(ends[1]), last + 1))
        return found

    def _own_part(self) -> str:
        return "[0]" if self._own and self._own.kind == "bit" else f"[0:{self._first - 1}]"

    def _narrow_uses(self) -> None:
        """Where the program means its whole register, it must go on meaning only its own bits."""
        for place in places(self.program, QASM3_KEYWORDS | {PLAIN}) if self._home else ():
            statement = place.statement
            if statement is self._home or statement.kind in ("gate", "def", "include"):
                continue
            for span in [block.header for block in statement.blocks] or [statement.span]:
                symbol = self._name in span.text and place.scope.lookup(self._name)
                if symbol and symbol.statement is self._home:
                    for token in tokens(span):
                        if token.text == self._name:
                            self._narrow(token, Constants(place.scope))

    def _narrow(self, use: Span, constants: Constants) -> None:
        index = _index_after(use)
        text = "".join(token.text for token in index)
        if not index:
            self.splicer.replace(use, self._name + self._own_part())
        elif back := _steps_back(index[0].through(index[-1]), constants):
            self.splicer.replace(index[0].through(index[-1]), str(self._first - back))
        elif _COUNTS_FROM_THE_END.search(text):
            message = f"the flags go at the end of `{self._name}`, so this would reach them"
            raise error(use, message, "count both ends of the range from 0")

    def _first_operation(self) -> Statement:
        """The first statement that could take a qubit out of |0>."""
        statements = list(self.program.top_level())
        start = next((i for i, s in enumerate(statements) if s.kind in ("qubit", "qreg")), 0)
        passive = DECLARATIONS | {"OPENQASM", "include", "defcalgrammar", "cal", "defcal"}
        operations = (
            statement for statement in statements[start:] if statement.kind not in passive
        )
        return next(operations, statements[-1])

    def _a_qubit(self) -> str:
        for place in places(self.program, {"qubit", "qreg"}):
            name = Span.of_text(declared_name(place.statement.span, qasm2=False))
            return resolve_operand(name, Constants(place.scope))[0].text
        words = (token.text for s in self.program.top_level() for token in tokens(s.span))
        return next(word for word in words if word.startswith("$"))


def _steps_back(index: Span, constants: Constants) -> int:
    """How far from the end an index counts, if it is a negative constant; or else 0."""
    value = None if index.text.isdecimal() else expression_in(index)
    try:
        return max(0, -constants.integer(value)) if value else 0
    except (NotConstant, Undefined, ProqError):
        return 0


def _index_after(name: Span) -> list[Span]:
    """The tokens between the square brackets that follow a name, if any do."""
    index, depth = [], 0
    for token in tokens(Span(name.file, name.end, len(name.file.text))):
        depth += (token.text == "[") - (token.text == "]")
        if depth <= 0:
            break
        index.append(token)
    return index[1:]


def _measured_into(statement: Statement) -> Span | None:
    """The name that a measurement writes to, or the word `measure` if it writes to none."""
    if statement.kind not in (PLAIN, "measure") or "measure" not in statement.text:
        return None
    spans = list(tokens(statement.span))
    words = [span.text for span in spans]
    if "measure" not in words:
        return None
    return spans[words.index("->") + 1] if "->" in words else spans[0]
