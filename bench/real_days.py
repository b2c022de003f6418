"""Time days with commitment data on real grids, as whole processes.

Run `make build cases` first. make_day.py invents the days. The exit code is 1 if any has no schedule.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from common import Table, find_case, schedule
from make_day import as_text, make_day

# Europe's PEGASE, France and Poland.
GRIDS = ["pglib_opf_case1354_pegase.m", "pglib_opf_case1888_rte.m", "case2383wp.m"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=GRIDS, help="MATPOWER files, or the names of public ones")
    parser.add_argument("--seed", type=int, default=1, help="of the days")
    parser.add_argument("--gap", default="0.01", help="for each day")
    parser.add_argument("--time-limit", default="0", help="for each day, as in 10m (default: none)")
    return parser.parse_args()


def most_insecure(result: dict[str, Any]) -> int:
    """The most outages that break a limit in any one period."""
    outages = defaultdict(set)
    for violation in result["violations"]:
        if violation["outage"] is not None:
            outages[violation["period"]].add(violation["outage"])
    return max(map(len, outages.values()), default=0)


def figures(result: dict[str, Any]) -> list[str]:
    if result["cost"] is None:
        return ["-"] * 3
    gap = result["proved_gap"]
    return [f"{result['cost']:,.0f}", "-" if gap is None else f"{gap:.2%}", str(most_insecure(result))]


def main() -> int:
    arguments = parse_arguments()
    cases = [find_case(name) for name in arguments.cases]
    headings = ["day", "status".rjust(10), "seconds", "MB", "cost".rjust(12), "proved gap", "most insecure"]
    table, failed = Table(headings, first_width=max(len(case.stem) for case in cases)), False
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            study = Path(folder, case.stem + ".yaml")
            study.write_text(as_text(make_day(case, arguments.seed)), encoding="utf-8")
            run = schedule(["--study", str(study), "--gap", arguments.gap, "--time-limit", arguments.time_limit])
            failed |= run.result["cost"] is None
            used = [f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
            table.row([case.stem, run.result["status"], *used, *figures(run.result)])
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
