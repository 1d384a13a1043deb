"""`make corpus CORPUS=dir`: every .qasm file under a folder goes through the compiler."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.corpus.trial import try_file


def main():
    parser = argparse.ArgumentParser(usage="make corpus CORPUS=dir", prog="corpus")
    parser.add_argument("folder")
    folder = parser.parse_args().folder
    if not folder:
        parser.error("name a folder")
    paths = sorted(path for path in Path(folder).expanduser().rglob("*.qasm") if path.is_file())
    if not paths:
        parser.error(f"there is no .qasm file under {folder}")

    outcomes = []
    with ProcessPoolExecutor() as pool:
        for path, outcome in zip(paths, pool.map(try_file, paths), strict=True):
            outcomes.append(outcome)
            for remark in [
                "rejected by the reference parser"
            ] * outcome.is_rejected + outcome.faults:
                print(f"{path}: {remark}", flush=True)
    faults = sum(len(outcome.faults) for outcome in outcomes)
    print(
        f"files: {len(paths)}, "
        f"rejected by the reference parser: {sum(outcome.is_rejected for outcome in outcomes)}, "
        f"boundaries tried: {sum(outcome.boundaries for outcome in outcomes)}, faults: {faults}"
    )
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
