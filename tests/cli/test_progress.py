import os
import sys

import pytest

from qasmproq.cli.progress import Progress


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_long_work_shows_on_a_terminal_and_is_wiped(monkeypatch):
    screen, terminal = os.openpty()
    with os.fdopen(terminal, "w") as stream:
        monkeypatch.setattr(sys, "stderr", stream)
        with Progress(quiet_seconds=0) as progress:
            progress.show("assertion 1 of 2")
            seen = b""
            while b"assertion 1 of 2" not in seen:
                seen += os.read(screen, 1000)
        stream.write("$")
        stream.flush()
        while not seen.endswith(b"$"):
            seen += os.read(screen, 1000)
    os.close(screen)
    assert seen.endswith(b"  \r$")


def test_nothing_shows_in_a_pipe(capsys):
    with Progress(quiet_seconds=0) as progress:
        progress.show("assertion 1 of 2")
    assert capsys.readouterr().err == ""
