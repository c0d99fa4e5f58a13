"""Repeat the tables of docs/benchmarks.md, on an otherwise idle machine. An interrupted run resumes."""

import argparse
from pathlib import Path

from benchmarks import bounds, exact, reading, search
from benchmarks.bench import Bench

PARTS = {part.__name__: part for part in (*search.PARTS, *bounds.PARTS, *exact.PARTS, *reading.PARTS)}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run.sh",
        description=__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:14}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("data", metavar="DATA", type=Path, help="the folder of the published instances")
    parser.add_argument("out", metavar="OUT", type=Path, help="the folder for the runs")
    parser.add_argument("parts", metavar="PART", nargs="*", help="by default, all")
    parser.add_argument("--quick", action="store_true", help="a trial: one seed, and a twentieth of each time limit")
    parser.add_argument("--workers", type=int, help="runs at a time; by default, one on each core")
    parser.add_argument("--seeds", type=int, metavar="N", help="at most so many seeds")
    parser.add_argument("--only", metavar="A,B", default="*", help="only the instances whose names match, such as p0*")
    given = parser.parse_intermixed_args()
    if unknown := [name for name in given.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; choose from {', '.join(PARTS)}")
    bench = Bench(given.data, given.out, given.quick, given.workers, given.seeds, given.only.split(","))
    for name in given.parts or PARTS:
        for table in PARTS[name](bench):
            print(f"Part `{name}`:\n\n{table}\n", flush=True)


main()
