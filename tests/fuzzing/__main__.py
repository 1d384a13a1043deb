"""python -m tests.fuzzing --seed S --count N"""

import argparse
import resource
import signal
import sys
import traceback
from collections import Counter

from tests.fuzzing.targets import TARGETS, is_accepted

# A round takes milliseconds.
HANG_SECONDS_OF_CPU = 20
MEMORY_BYTES = 2 * 10**9


def _hang(*_):
    raise AssertionError(f"no result after {HANG_SECONDS_OF_CPU} s of CPU")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzzing")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=10_000, help="rounds for each kind of input")
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGPROF, _hang)
    tallies = {target: Counter(accepted=0, refused=0, faults=0) for target in TARGETS}
    for number in range(arguments.count):
        for target, tally in tallies.items():
            signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS_OF_CPU)
            try:
                accepted = is_accepted(target, f"{arguments.seed}.{number}")
                tally["accepted" if accepted else "refused"] += 1
            except Exception:
                tally["faults"] += 1
                traceback.print_exc(limit=-4)
    signal.setitimer(signal.ITIMER_PROF, 0)
    for target, tally in tallies.items():
        print(f"{target}:", ", ".join(f"{count:,} {what}" for what, count in tally.items()))
    return any(tally["faults"] for tally in tallies.values())


sys.exit(main())
