"""Getting a result out of a subroutine, which sees no global bits: qubits carry it.

Each such assertion has a qubit that is set when it runs and one that is set when it fails. One more
is set by any failure, and stops the later checks. They are read when the calls are over.
"""

from collections.abc import Iterator, Sequence

from qasmproq.compiler.site import Site
from qasmproq.manifest import BitRange, Check
from qasmproq.output.draft import Draft
from qasmproq.output.spelling import each_bit
from qasmproq.source.tree import Statement


class Carriers:
    def __init__(self, draft: Draft, sites: Sequence[Site], qubits: Sequence[str]) -> None:
        self._draft = draft
        self._ran = dict(zip(sites, qubits[0::2], strict=False))
        self._failed = dict(zip(sites, qubits[1::2], strict=False))
        self._any_failed = qubits[-1] if qubits else ""
        self._seen: dict[Statement, BitRange] = {}

    @staticmethod
    def qubits_for(sites: Sequence[Site]) -> int:
        return 2 * len(sites) + (len(sites) > 1)

    def look(self, top: Statement) -> tuple[str, BitRange]:
        """A statement that reads whether a check has failed, and the bit that it is read into."""
        if top not in self._seen:
            self._seen[top] = self._draft.storage.scratch("proq_failed", 1, top)
        return f"{each_bit([self._seen[top]])[0]} = measure {self._any_failed};", self._seen[top]

    def around(self, site: Site, check: list[str], flags: Sequence[BitRange]) -> list[str]:
        """`check`, which writes `flags`, with the code that hands its outcome to the qubits."""
        spelling = self._draft.spelling(site)
        look, seen = self.look(site.place.top)
        on_failure = list(self._set(site, self._failed[site], self._any_failed))
        outcome = [*self._set(site, self._ran[site]), *spelling.if_raised(flags, on_failure)]
        return [look, *spelling.guarded([seen], check + outcome)]

    def read_out(self, stage: int, sites: Sequence[Site], user: Statement) -> list[str]:
        """Allocates the bits of one stage, and returns the lines that fill them."""
        lines, storage = [], self._draft.storage
        for site in sites:
            flag = storage.bits(f"proq_{site.name}", 1, user, may_skip=False)
            ran = storage.bits(f"proqran_{site.name}", 1, user, may_skip=False)
            self._draft.checks[site].append(Check(stage, (flag,), ran))
            carriers = self._failed[site], self._ran[site]
            for bit, qubit in zip(each_bit([flag, ran]), carriers, strict=True):
                lines += [f"{bit} = measure {qubit};", f"reset {qubit};"]
        return lines

    def _set(self, site: Site, *qubits: str) -> Iterator[str]:
        for qubit in dict.fromkeys(qubits):
            yield f"reset {qubit};"
            yield from self._draft.flip(site, qubit)
