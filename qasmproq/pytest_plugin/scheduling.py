"""How pytest-xdist shares out the tests."""

from xdist.scheduler import LoadGroupScheduling

from qasmproq.workflows.suite.walking import SUFFIX


class WholePrograms(LoadGroupScheduling):  # type: ignore[misc]
    """One worker gets all the tests of a program, so that it is run once."""

    def _split_scope(self, nodeid: str) -> str:
        file = nodeid.rpartition("::")[0]
        return file if file.lower().endswith(SUFFIX) else str(super()._split_scope(nodeid))
