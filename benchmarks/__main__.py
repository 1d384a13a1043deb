"""`python -m benchmarks [SECTION ...]` prints tables in Markdown, and fails if a goal is missed."""

import argparse
import importlib
import random
import sys

SECTIONS = (
    "dense",
    "structured",
    "depth",
    "conditions",
    "speed",
    "mutation",
    "inference",
    "locating",
    "device",
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="default: fresh")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown section: {', '.join(unknown)}")
    print(f"seed {arguments.seed}")
    missed = 0
    for section in arguments.sections or SECTIONS:
        print(f"\n## {section}\n", flush=True)
        missed += importlib.import_module(f"benchmarks.{section}").measure(arguments.seed)
    print(f"\n{missed} goal(s) missed")
    return int(missed > 0)


sys.exit(main())
