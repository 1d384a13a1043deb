"""python -m tests.properties.meaning {agreement,blame} --first SEED --count N"""

import argparse
import sys
import traceback
from collections import Counter

from tests.properties.meaning import agreement, blame

PROPERTIES = {"agreement": agreement.check, "blame": blame.check}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.properties.meaning")
    parser.add_argument("property", choices=PROPERTIES)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=10_000, help="how many seeds")
    arguments = parser.parse_args()
    tally, failed = Counter(), []
    for seed in range(arguments.first, arguments.first + arguments.count):
        try:
            tally += PROPERTIES[arguments.property](seed)
        except Exception:
            failed.append(seed)
            traceback.print_exc(limit=-2)
    for what, count in sorted(tally.items()):
        print(f"{count:8,}  {what}")
    print(f"{len(failed):8,}  seeds failed", *failed)
    return bool(failed)


# A simulator's process may import the main module again.
if __name__ == "__main__":
    sys.exit(main())
