"""From pytest's options to the settings of a run."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from qasmproq.diagnostics import Diagnostic, ProqError, error
from qasmproq.noise_rates import Noise
from qasmproq.settings import DEFAULT_SHOTS, RunSettings, Settings
from qasmproq.workflows.reading import read_device, read_source
from qasmproq.workflows.suite.sharing import shared

# Where pytest-xdist's controller leaves the seed for its workers.
SEED_KEY = "proq_seed"

_FLAG_OF_RUN = re.compile(r"(?<![\w-])--(?=(?:shots|seed|exact|device|noise|set|trials)\b)")
_INCLUDE_FLAG = re.compile(r"(?<!\S)-I\b")


def settings_from(config: pytest.Config) -> tuple[Settings, RunSettings]:
    try:
        settings = _compile_settings(config)
        return settings, shared(_run_settings(config), settings)
    except ProqError as failure:
        raise pytest.UsageError(*map(str, map(with_own_flags, failure.diagnostics))) from None


def with_own_flags(diagnostic: Diagnostic) -> Diagnostic:
    hint = diagnostic.hint and respelt(diagnostic.hint)
    return replace(diagnostic, message=respelt(diagnostic.message), hint=hint)


def respelt(text: str) -> str:
    """With pytest's options in the place of the flags of `qasmproq run`."""
    return _INCLUDE_FLAG.sub("--proq-include", _FLAG_OF_RUN.sub("--proq-", text))


def _compile_settings(config: pytest.Config) -> Settings:
    device = config.option.proq_device
    return Settings(
        include_paths=tuple(_path(name, config) for name in config.option.proq_include),
        device=None if device is None else read_device(_path(device, config)),
    )


def _run_settings(config: pytest.Config) -> RunSettings:
    option = config.option
    if len(option.proq_set_file) > 1:
        raise error(None, "--set-file takes one file", "list the trials of all in one")
    return RunSettings(
        noise=option.proq_noise and Noise.parse(option.proq_noise),
        shots=DEFAULT_SHOTS if option.proq_shots is None else option.proq_shots,
        seed=getattr(config, "workerinput", {}).get(SEED_KEY, option.proq_seed),
        exact=option.proq_exact,
        inputs=dict(map(_binding, option.proq_set)),
        trials=option.proq_trials,
        values_file=next((read_source(_path(name, config)) for name in option.proq_set_file), None),
    )


def _binding(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise error(None, f"--set cannot be `{text}`", "write it as NAME=VALUE, as in theta=pi/2")
    return name, value


def _path(name: str, config: pytest.Config) -> Path:
    """One in `addopts` is meant from the project's root, wherever pytest is started."""
    here, at_root = config.invocation_params.dir / name, config.rootpath / name
    return at_root if at_root.exists() and not here.exists() else here
