"""Random OpenQASM 3 programs in random layouts, with directives strewn between their statements.

A program is a list of pieces: its own text, and `Added` directives. These assert on `probe` alone,
which the program only hands to its subroutines.
"""

import random
from dataclasses import dataclass

from tests.outlines import marker

# Spaces mark where a statement may be broken or hold a comment. Tabs stay as they are.
STATEMENTS = [
    "h q [ 0 ] ;",
    "cx q[0] , q[1] ;",
    "rz ( pi / 2 ) q[1] ;",
    "ctrl @ inv @ s q[0] , q[1] ;",
    "c [ - 1 ] = measure q[0] ;",
    "measure q -> c ;",
    "reset q [ { 0 , 1 } ] ;",
    "barrier q ;",
    'c = "01" ;',
    "n += 2 * n / 3 ;",
    "delay [ durationof ( { x q[0] ; } ) ] q[1] ;",
    "pragmatic q ;",
    "iffy q ;",
    "elsewhere q ;",
    "größe q ;",
]
COUNTERS = ["i", "j", "k"]
USES_OF_A_COUNTER = ["rz ( - {} ) q[0] ;", "h q [ {} % 2 ] ;", "{} += 1 ;", "c[0] = {} [ 0 ] ;"]
LOCAL_DECLARATIONS = ["int v{} = 1 ;", "bit [ 2 ] v{} ;", "let v{} = q[0] ++ q[1] ;"]
GLOBAL_DECLARATIONS = [
    "qubit [ 2 ] v{} ;",
    "creg v{} [ 1 ] ;",
    "array [ int , 2 ] v{} = {{ 1 , 2 }} ;",
    "gate v{} ( t ) a {{ rx ( t ) a ; }}",
    "extern v{} ( int ) -> bit ;",
    'include\t"#pragma_proq_assert;{{{}.inc" ;',
    "include\t'/*@proq.assert{}//' ;",
    "cal {{\n#pragma\tproq\tassert\tq\tin\t|{}>\n{{}}\n}}",
]
CONDITIONS = ["( c[0] )", "( c == 2 )", "( ( n > 1 ) && ! c[1] )"]
RANGES = ["[ 0 : 1 ]", "{ 1 , 3 }", "[ 0 : 2 : 2 ]"]
LINE_COMMENTS = [
    "//",
    "// it's }",
    "// #pragma proq assert q in |00>",
    '// /* "',
    "// ⟩ é\f\u2028x",
]
BLOCK_COMMENTS = ["/**/", "/* ; { */", "/* // ' */", "/*\n#pragma proq assert q in |11>\n*/"]
PRAGMAS = ["#pragma other tool; {", "pragma vendor.noise /* 0.1", "#pragma note 'a // b"]
ANNOTATIONS = ["@bind q[0]; }", "@vendor.hint", '@label "a /* b']
MARKERS = ["#pragma proq ", "pragma proq ", "#pragma proq.", "# pragma  PROQ ", "#Pragma\tproq "]
ENDINGS = ["", "", ";", " // why; }", "  "]


@dataclass(frozen=True)
class Added:
    """`stand_in` is what the reference parser can read in the place of `text`."""

    text: str
    stand_in: str


class RandomProgram:
    """If it `can_unroll`, nothing repeats but `for` loops that run a fixed number of times."""

    def __init__(self, seed, can_unroll=False):
        self.can_unroll = can_unroll
        self.rng = random.Random(seed)
        self.newline = self.rng.choice(["\n", "\n", "\r\n", "\r"])
        self.untidiness = self.rng.choice([0, 0.05, 0.3])
        self.pieces, self.subroutines, self.names = [], [], []
        self._write("OPENQASM\t3.0 ; " * (self.rng.random() < 0.8) + 'include\t"stdgates.inc" ;')
        self._write(" qubit [ 2 ] q ; qubit[1] probe ;")
        for declaration in ["int n = 1 ;", "bit [ 2 ] c ;"]:
            self._boundary()
            if self.rng.random() < 0.2:
                self._annotation()
            self._write(declaration)
        self._statements(self.rng.randint(2, 5), ())

    def original(self):
        return self._text(lambda added: "")

    def with_directives(self):
        return self._text(lambda added: added.text)

    def with_stand_ins(self):
        return self._text(lambda added: added.stand_in)

    def _text(self, spell):
        text = "".join(spell(p) if isinstance(p, Added) else p for p in self.pieces)
        return text.replace("\n", self.newline)

    def _statements(self, count, within):
        for _ in range(count):
            self._boundary()
            self._statement(within)
        self._boundary()

    def _boundary(self):
        """A directive ends the line of the statement before it, or has a line of its own."""
        if self.rng.random() < 0.2:
            self.pieces.append(self._space(""))
            return
        self.pieces.append(self.rng.choice(["", "", "", f" {self.rng.choice(BLOCK_COMMENTS)}"]))
        if self.rng.random() < 0.1:
            self._add_pragma(self.rng.choice(["", " ", "\t"]), "")
        else:
            self.pieces.append(self.rng.choice(["", "", " ", self.rng.choice(LINE_COMMENTS)]))
        self.pieces.append("\n" * self.rng.randint(1, 2))
        while self.rng.random() < 0.2:
            self._add_pragma(self._indentation(), "\n")
        self.pieces.append(self._indentation())

    def _add_pragma(self, before, after):
        if self.rng.random() < 0.15:
            directive, stand_in = f"let state{len(self.pieces)} = |0>", ""
        else:
            stand_in = marker(len(self.names), "probe[0]")
            directive = f"assert {self._new_claim()}"
        line = self.rng.choice(MARKERS) + directive + self.rng.choice(ENDINGS)
        self.pieces.append(Added(before + line + after, stand_in))

    def _new_claim(self):
        self.names.append(f"at{len(self.names)}")
        return f"{self.names[-1]}: probe[0] in |{self.rng.choice('01+r')}>"

    def _statement(self, within, is_whole_body=False):
        if not within and self.rng.random() < 0.1:
            self.pieces.append(f"{self.rng.choice(PRAGMAS)}\n")
        if len(within) < 3 and not is_whole_body and self.rng.random() < 0.05:
            # A bare scope takes no annotation.
            self._block((*within, "scope"))
            return
        forms = [self._simple] * (2 + 2 * len(within))
        forms += [self._branch, self._branch, self._loop, self._loop, self._switch, self._box]
        forms += [self._declaration] * (not is_whole_body)
        forms += [self._subroutine] * 2 * (not within and not self.can_unroll)
        form = self.rng.choice(forms if len(within) < 3 else [self._simple])
        # An annotation may keep a loop from being unrolled.
        while self.rng.random() < 0.2 and not (self.can_unroll and form == self._loop):
            self._annotation()
        form(within)

    def _annotation(self):
        if self.rng.random() < 0.4:
            self.pieces.append(f"{self.rng.choice(ANNOTATIONS)}\n")
        else:
            line = f"{self._indentation()}@proq.assert {self._new_claim()}\n"
            self.pieces += ["\n", Added(line, line)]

    def _simple(self, within):
        is_in_loop = not {"while", *COUNTERS}.isdisjoint(within)
        exits = ["break ;", "continue ;"] * (is_in_loop and not self.can_unroll)
        exits += ["return ;"] * ("def" in within)
        calls = [f"{name} ( q , probe , c , n ) ;" for name in self.subroutines]
        uses = [
            use.format(name) for name in within if name in COUNTERS for use in USES_OF_A_COUNTER
        ]
        self._write(
            self.rng.choice(STATEMENTS + exits * ("box" not in within) + calls * 6 + uses * 4)
        )

    def _declaration(self, within):
        forms = LOCAL_DECLARATIONS + GLOBAL_DECLARATIONS * (not within)
        self._write(self.rng.choice(forms).format(len(self.pieces)))

    def _branch(self, within):
        self._write(f"if {self.rng.choice(CONDITIONS)}")
        self._body((*within, "if"))
        if self.rng.random() < 0.5:
            self._write(" else")
            if self.rng.random() < 0.3:
                self._write(" ")
                self._branch(within)
            else:
                self._body((*within, "else"))

    def _loop(self, within):
        if self.can_unroll or self.rng.random() < 0.6:
            counter = COUNTERS[len(within)]
            ranges = RANGES + ["c"] * (not self.can_unroll)
            self._write(f"for int {counter} in {self.rng.choice(ranges)}")
            self._body((*within, counter))
        else:
            self._write(f"while {self.rng.choice(CONDITIONS)}")
            self._body((*within, "while"))

    def _switch(self, within):
        self._write("switch ( n ) {")
        for arm in ["case 0", "case 1 , 2", "default"][self.rng.randint(0, 1) :]:
            self._write(f" {arm}")
            self._block((*within, "case"))
        self._write(" }")

    def _box(self, within):
        self._write(self.rng.choice(["box", "box [ 1us ]"]))
        self._block((*within, "box"))

    def _subroutine(self, _):
        name = f"routine{len(self.subroutines)}"
        self._write(f"def {name} ( qubit[2] q , qubit[1] probe , bit[2] c , int n )")
        self._block(("def",))
        self.subroutines.append(name)

    def _body(self, within):
        if self.rng.random() < 0.5:
            self._block(within)
        else:
            self._write(" ")
            self._statement(within, is_whole_body=True)

    def _block(self, within):
        self._write(" {")
        self._statements(self.rng.randint(0, 2), within)
        self._write("}")

    def _write(self, code):
        first, *rest = code.split(" ")
        self.pieces.append(first + "".join(self._space(" ") + word for word in rest))

    def _space(self, tidy):
        if self.rng.random() >= self.untidiness:
            return tidy
        line, block = self.rng.choice(LINE_COMMENTS), self.rng.choice(BLOCK_COMMENTS)
        return self.rng.choice(["\t", "\n", " \n  ", f" {line}\n", f" {block}"])

    def _indentation(self):
        return self.rng.choice(["", "", "  ", "\t", "     "])
