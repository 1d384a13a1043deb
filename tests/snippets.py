"""Running the code blocks of the manual."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.programs import ROOT

ENVIRONMENT = {
    **os.environ,
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
}


def blocks(page, heading=None):
    """The (language, code) of each block on a page, or under one of its second-level headings."""
    text = (ROOT / page).read_text()
    if heading:
        text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S)


def run(language, code, folder):
    command = [sys.executable, "-c", code] if language == "python" else ["sh", "-ec", code]
    return subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)


def succeed(language, code, folder):
    done = run(language, code, folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
