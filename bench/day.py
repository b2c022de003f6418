"""Time whole days, by the default method and by the paper's, as whole processes.

Run `make build cases` first. The exit code is 1 if the default method finds no schedule.
"""

import argparse
import sys
from pathlib import Path

from common import Run, Table, schedule

DAYS = {
    "rts24": ["--example", "rts24"],
    "case118": ["--case", "case118.m"],
    "case_ACTIVSg200": ["--case", "case_ACTIVSg200.m"],
}
PARTS = ("master", "slaves", "screening", "verify")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("studies", nargs="*", type=Path, help="study files (default: three public days)")
    parser.add_argument("--time-limit", default="30s", help="for the paper's method on one day")
    return parser.parse_args()


def outcome(run: Run) -> str:
    cost = run.result["cost"]
    return f"{run.result['status']}" + (f" {cost:,.0f}" if cost is not None else "")


def main() -> int:
    arguments = parse_arguments()
    days = {path.stem: ["--study", str(path.resolve())] for path in arguments.studies} or DAYS
    headings = ["day", "default".rjust(18), "seconds", *PARTS, "MB", "paper".rjust(18), "seconds", "ratio"]
    table, failed = Table(headings, first_width=16), False
    for name, flags in days.items():
        ours = schedule(flags)
        paper = schedule([*flags, "--method", "paper", "--time-limit", arguments.time_limit])
        failed |= ours.result["cost"] is None
        more = ">" if paper.result["stop"] == "time" else ""
        parts = [f"{ours.result['timings'][part]:.2f}" for part in PARTS]
        own = [outcome(ours), f"{ours.seconds:.2f}", *parts, f"{ours.megabytes:.0f}"]
        baseline = [outcome(paper), f"{more}{paper.seconds:.1f}", f"{more}{paper.seconds / ours.seconds:.1f}"]
        table.row([name, *own, *baseline])
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
