"""The options of `pytest --proq`.

pytest loads this for every project in the environment. So it stands outside the package, which it
imports only when asked.
"""

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("qasmproq", "assertions in OpenQASM files").addoption
    add("--proq", action="store_true", help="make a test of each assertion in .qasm files")
    add("--proq-shots", type=int, metavar="N", help="how many shots each file gets")
    add("--proq-seed", type=int, metavar="S", help="default: a fresh one, as reported")
    add("--proq-exact", action="store_true", help="compute probabilities, not samples")
    add("--proq-device", metavar="FILE", help="simulate a device, from its saved properties")
    add("--proq-noise", metavar="RATES", help="simulate errors, as in 2q=0.005,readout=0.01")
    add("--proq-strict", action="store_true", help="fail inconclusive tests, which are skipped")
    add(
        "--proq-set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="give an `input` its value, which may be `random`; `*` in NAME is a wildcard",
    )
    add("--proq-set-file", action="append", default=[], metavar="FILE", help="values in JSON")
    add("--proq-trials", type=int, default=1, metavar="N", help="draw the random inputs N times")
    add(
        "--proq-include",
        action="append",
        default=[],
        metavar="DIR",
        help="also look for included files here",
    )


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("proq"):
        from qasmproq.pytest_plugin.hooks import Plugin

        config.pluginmanager.register(Plugin(config), "qasmproq-hooks")
