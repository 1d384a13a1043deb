"""The flags of every command that compiles."""

import argparse
import sys
import textwrap
from dataclasses import fields
from pathlib import Path

from qasmproq.cli.progress import Progress
from qasmproq.observer import Observer
from qasmproq.settings import FAILURE_ACTIONS, METHODS, TARGET_NAMES, Settings
from qasmproq.workflows.reading import read_device


def add_compile_options(parser: argparse.ArgumentParser) -> None:
    choosing = parser.add_argument_group("which assertions")
    for flag, verb in (("--only", "compile only"), ("--skip", "leave out")):
        choosing.add_argument(
            flag, type=_names, action="extend", metavar="A,B", help=f"{verb} these assertions"
        )
    add_include_option(choosing)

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
        help="how many extra qubits the checks may share "
        "(default: 1; more for ancilla or a wide count)",
    )
    building.add_argument(
        "--method",
        choices=METHODS,
        help="measure in place (default), at the end through aux qubits, or in one program each",
    )
    building.add_argument(
        "--on-fail", choices=FAILURE_ACTIONS, help="after a failed check, go on (default) or stop"
    )

    building.add_argument("--stats", action="store_true", help="list what each check costs")
    building.add_argument("--explain", action="store_true", help="show each check after each pass")

    fitting = parser.add_argument_group("fitting a toolchain")
    fitting.add_argument(
        "--target", choices=TARGET_NAMES, help="default: auto, which follows the source"
    )
    fitting.add_argument(
        "--device",
        metavar="FILE",
        help="IBM's or Braket's saved properties, for its gates, qubits and noise",
    )
    fitting.add_argument("--basis", type=_names, metavar="GATES", help="such as rz,sx,cz")
    fitting.add_argument(
        "--barriers",
        action="store_true",
        help="keep optimisers from merging checks into the program",
    )
    fitting.add_argument(
        "--unroll", action="store_true", help="expand constant loops that hold assertions"
    )
    fitting.add_argument(
        "--aux",
        type=_names,
        action="extend",
        metavar="'$5'",
        help="free physical qubits for checks",
    )


def add_include_option(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "-I",
        dest="include_paths",
        type=Path,
        action="append",
        metavar="DIR",
        help="also look for included files here",
    )


def add_input_option(group: argparse._ActionsContainer, about_values: str = "") -> None:
    group.add_argument(
        "--set",
        dest="inputs",
        type=_binding,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"give an `input` its value{about_values}; `*` in NAME is a wildcard",
    )


def observer_for(arguments: argparse.Namespace, progress: Progress) -> Observer:
    return Observer(explain=_explain) if arguments.explain else Observer(progress.show)


def settings_from(arguments: argparse.Namespace) -> Settings:
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Settings)}
    given["control"] = bool(given["control"])
    given["device"] = None if arguments.device is None else read_device(arguments.device)
    chosen = {k: tuple(v) if isinstance(v, list) else v for k, v in given.items() if v is not None}
    return Settings(**chosen)  # type: ignore[arg-type]


def _explain(assertion: str, step: str, result: str) -> None:
    print(f"{assertion}, after {step}:", textwrap.indent(result, "    "), sep="\n", file=sys.stderr)


def _binding(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise argparse.ArgumentTypeError("write it as NAME=VALUE, as in theta=pi/2")
    return name, value


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
