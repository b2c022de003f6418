"""Time the exact flows after outages in `acscuc verify` beside lightsim2grid and PowSyBl, on one thread.

Run `make build cases` first, and `pip install lightsim2grid pypowsybl scipy`. All solve the same hours and the
same outages: each branch whose loss splits nothing. Our time is that of the whole process, less that with no outage.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from common import BINARY, ONE_THREAD, Table, find_case, schedule
from opf_case import matrix
from outage_peers import PEERS, Hour

CASES = ["case118.m", "case_ACTIVSg500.m", "case1354pegase.m", "case_ACTIVSg2000.m", "case2869pegase.m"]
BUSES_SOLVED = 2000  # a small grid gets more hours, so that there is something to time
REPEATS = 5


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=CASES, help="plain MATPOWER files, or the names of public ones")
    parser.add_argument("--peers", nargs="*", default=list(PEERS), choices=list(PEERS))
    return parser.parse_args()


def read_hour(path: Path) -> Hour:
    text = re.sub(r"%.*", "", path.read_text(encoding="utf-8", errors="replace"))
    tables = {name: matrix(text, name) for name in ("bus", "gen", "branch")}
    return Hour(tables, float(re.findall(r"mpc\.baseMVA\s*=\s*([\d.]+)", text)[0]), [])


def meshed_branches(hour: Hour) -> list[int]:
    branch = hour.tables["branch"]
    numbers, ends = np.unique(branch[:, :2], return_inverse=True)
    ends, closed = ends.reshape(-1, 2), np.flatnonzero(branch[:, 10] > 0)

    def islands(rows: Any) -> int:
        graph = coo_array((np.ones(len(rows)), tuple(ends[rows].T)), shape=(len(numbers), len(numbers)))
        return int(connected_components(graph, directed=False)[0])

    intact = islands(closed)
    return [int(row) for row in closed if islands(closed[closed != row]) == intact]


def seconds_to_verify(study: Path, result: Path) -> float:
    def once() -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [str(BINARY), "verify", "--study", str(study), "--threads", "1", "--json", "--quiet", str(result)]
        ended = subprocess.run(command, env=os.environ | ONE_THREAD, stdout=subprocess.DEVNULL, check=False)
        if ended.returncode not in (0, 3):  # secure or insecure
            raise SystemExit(f"{' '.join(command)} failed")
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    return min(once() for _ in range(REPEATS))


def measure(case: Path, peers: list[str], folder: Path) -> list[str]:
    grid = read_hour(case)
    outages, hours = meshed_branches(grid), max(1, BUSES_SOLVED // len(grid.tables["bus"]))
    intact, whole, result = folder / "intact.json", folder / "outages.json", folder / "result.json"
    for path, listed in ((intact, "none"), (whole, [{"branch": row + 1} for row in outages])):
        load = {"profile": [0.9 - 0.01 * hour for hour in range(hours)]}
        security = {"contingencies": listed, "voltage_control": "hold"}
        path.write_text(json.dumps({"case": str(case.resolve()), "load": load, "security": security}), encoding="utf-8")
    day = schedule(["--study", str(intact), "--gap", "0.01", "--export", str(folder / "hours")])
    result.write_text(json.dumps(day.result), encoding="utf-8")

    flows = hours * len(outages)
    ours = seconds_to_verify(whole, result) - seconds_to_verify(intact, result)
    cells = [case.stem, str(flows), f"{1e6 * ours / flows:.0f}"]
    solved = [read_hour(path) for path in sorted((folder / "hours").glob("*.m"))]
    for name in peers:
        runs = [PEERS[name](Hour(hour.tables, hour.base, outages), folder) for hour in solved]
        seconds = sum(run.seconds for run in runs)
        cells += [f"{1e6 * seconds / flows:.0f}", f"{seconds / ours:.1f}", str(sum(run.solved for run in runs))]
    return cells


def main() -> None:
    arguments = parse_arguments()
    cases = [find_case(name) for name in arguments.cases]
    of_peers = [heading for name in arguments.peers for heading in (f"{name}, µs", "ratio", "solved")]
    table = Table(["case", "flows", "acscuc, µs", *of_peers], first_width=max(len(case.stem) for case in cases))
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            table.row(measure(case, arguments.peers, Path(folder)))


if __name__ == "__main__":
    main()
