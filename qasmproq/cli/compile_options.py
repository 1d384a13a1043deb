"""The flags of every command that compiles."""

import argparse
from dataclasses import fields
from pathlib import Path

from qasmproq.compiler.settings import Settings


def add_compile_options(parser: argparse.ArgumentParser) -> None:
    choosing = parser.add_argument_group("which assertions")
    for flag, verb in (("--only", "compile only"), ("--skip", "leave out")):
        choosing.add_argument(
            flag, type=_names, action="extend", metavar="A,B", help=f"{verb} these assertions"
        )
    choosing.add_argument(
        "-I",
        dest="include_paths",
        type=Path,
        action="append",
        metavar="DIR",
        help="also look for included files here",
    )

    building = parser.add_argument_group("how checks are built")
    building.add_argument(
        "-O",
        dest="optimization",
        type=int,
        choices=(0, 1, 2),
        help="0: the paper's plain construction; 1: the default; 2: search longer",
    )
    building.add_argument(
        "--max-aux",
        type=int,
        metavar="N",
        help="how many extra qubits the checks may share (default: 1)",
    )


def settings_from(arguments: argparse.Namespace) -> Settings:
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Settings)}
    chosen = {k: tuple(v) if isinstance(v, list) else v for k, v in given.items() if v is not None}
    return Settings(**chosen)  # type: ignore[arg-type]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
