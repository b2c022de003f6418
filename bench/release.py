"""Time days and the final check beside the first release, which is built from git in the same run.

Run `make build cases` first. The exit code is 1 if the two checks find different violations.
"""

import argparse
import copy
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from common import ROOT, Table, find_case, schedule

RELEASE = "9d09744"
DAYS = {
    "rts24": ["--example", "rts24"],
    "case_ACTIVSg200": ["--case", "case_ACTIVSg200.m"],
    "case_ACTIVSg2000": ["--case", "case_ACTIVSg2000.m", "--gap", "0.01"],
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("studies", nargs="*", type=Path, help="more days to time")
    parser.add_argument("--days", nargs="*", default=list(DAYS), choices=list(DAYS), help="the public days")
    parser.add_argument("--check", default="case_ACTIVSg2000.m", help="the case of the final check, or nothing")
    return parser.parse_args()


def build_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x", "-C", str(folder)], input=archive, check=True)
    subprocess.run(["go", "build", "-o", "acscuc", "./cmd/acscuc"], cwd=folder, check=True)
    return folder / "acscuc"


def time_days(release: Path, days: dict[str, list[str]]) -> None:
    headings = ["day", "seconds", "release", "ratio", "CPU ratio", "dearer by", "proved gap"]
    table, ratios = Table(headings, first_width=16), []
    for name, flags in days.items():
        ours, old = schedule(flags), schedule(flags, release)
        ratios.append(old.seconds / ours.seconds)
        times = [ours.seconds, old.seconds, ratios[-1], old.cpu_seconds / ours.cpu_seconds]
        dearer = ours.result["cost"] / old.result["cost"] - 1
        table.row([name, *(f"{value:.2f}" for value in times), f"{dearer:+.3%}", f"{ours.result['proved_gap']:.2%}"])
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios):.2f}\n")


def spoilt(result: dict[str, Any]) -> dict[str, Any]:
    """The schedule with its largest unit 5 MW off."""
    changed = copy.deepcopy(result)
    max(changed["units"], key=lambda unit: unit["p_mw"][0])["p_mw"][0] -= 5
    return changed


def violations(report: dict[str, Any]) -> set[tuple[Any, ...]]:
    return {(found["period"], found["outage"], found["kind"], found["element"]) for found in report["violations"]}


def time_checks(release: Path, case: Path, folder: Path) -> bool:
    """Checks three schedules of one hour on one thread, and tells whether both programs find the same."""
    study, intact, result = folder / "hour.json", folder / "intact.json", folder / "result.json"
    hour = {"case": str(case.resolve()), "load": {"profile": [0.9]}}
    study.write_text(json.dumps(hour), encoding="utf-8")
    intact.write_text(json.dumps({**hour, "security": {"contingencies": "none"}}), encoding="utf-8")
    secured, unsecured = (schedule(["--study", str(path), "--gap", "0.01"]).result for path in (study, intact))
    headings = ["schedule", "status".rjust(10), "violations", "differ", "CPU seconds", "release", "ratio"]
    table, same = Table(headings, first_width=16), True
    for name, checked in (("secured", secured), ("with no outages", unsecured), ("spoilt", spoilt(secured))):
        result.write_text(json.dumps(checked), encoding="utf-8")
        flags = ["verify", "--study", str(study), "--threads", "1", str(result)]
        ours, old = schedule(flags), schedule(flags, release)
        differ = violations(ours.result) ^ violations(old.result)
        same &= not differ
        times = [f"{value:.2f}" for value in (ours.cpu_seconds, old.cpu_seconds, old.cpu_seconds / ours.cpu_seconds)]
        table.row([name, ours.result["status"], str(len(ours.result["violations"])), str(len(differ)), *times])
    return same


def main() -> int:
    arguments = parse_arguments()
    days = {name: DAYS[name] for name in arguments.days}
    days |= {path.stem: ["--study", str(path.resolve())] for path in arguments.studies}
    with tempfile.TemporaryDirectory() as scratch:
        release = build_release(Path(scratch))
        if days:
            time_days(release, days)
        return int(bool(arguments.check) and not time_checks(release, find_case(arguments.check), Path(scratch)))


if __name__ == "__main__":
    sys.exit(main())
