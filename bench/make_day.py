"""Print a study with commitment data for a public case, which has none of its own.

The data are invented, and depend only on the case and the seed. Large units are slow and dear to start, and no two
hours have the same load, so no hour can be copied from another.
"""

import argparse
import json
import math
import random
import re
from pathlib import Path
from typing import Any

from common import find_case

HOURS = 24
# Columns of MATPOWER's tables, from 0.
BS, STATUS, PMAX, PMIN = 5, 7, 8, 9


def number(cell: str) -> float:
    """A formula counts as unknown."""
    try:
        return float(cell)
    except ValueError:
        return math.nan


def read_table(text: str, name: str) -> list[list[float]]:
    found = re.search(rf"mpc\.{name}\s*=\s*\[(.*?)\]", re.sub(r"%.*", "", text), re.DOTALL)
    if found is None:
        raise SystemExit(f"the case has no table mpc.{name}")
    return [list(map(number, row.replace(",", " ").split())) for row in re.split(r"[;\n]", found[1]) if row.strip()]


def load_curve(rng: random.Random) -> list[float]:
    """A night's trough and peaks before noon and in the evening, as factors on the case's load."""
    morning, evening = rng.uniform(9.5, 11.5), rng.uniform(17.5, 19.5)

    def hump(hour: int, centre: float, width: float) -> float:
        distance = abs(hour - centre)
        return math.exp(-((min(distance, HOURS - distance) / width) ** 2))

    shape = [0.85 * hump(hour, morning, 4.2) + hump(hour, evening, 3.8) for hour in range(HOURS)]
    low, high = rng.uniform(0.68, 0.72), rng.uniform(0.93, 0.97)
    curve: list[float] = []
    for value in shape:
        factor = round(low + (high - low) * (value - min(shape)) / (max(shape) - min(shape)), 4)
        while factor in curve:
            factor = round(factor + 0.001, 4)
        curve.append(factor)
    return curve


def commitment_data(rng: random.Random, pmax: float, rank: float) -> dict[str, float]:
    """rank runs from 0 for the smallest unit to 1 for the largest."""
    slowness = rank**2 * rng.uniform(0.7, 1)
    ramp = round(pmax * (1 - 0.65 * slowness), 1)
    return {
        "min_up": 1 + round(7 * slowness),
        "min_down": 1 + round(6 * slowness),
        "ramp_up": ramp,
        "ramp_down": ramp,
        "startup_cost": round(pmax * (12 + 30 * slowness)),
    }


def make_day(case: Path, seed: int) -> dict[str, Any]:
    rng, text = random.Random(seed), case.read_text(encoding="utf-8", errors="replace")
    study: dict[str, Any] = {"case": str(case.resolve()), "load": {"profile": load_curve(rng)}}
    study["reserve"] = {"percent": 3}
    # Condensers, loads and units with no limit keep the defaults.
    sizes = {
        gen: row[PMAX]
        for gen, row in enumerate(read_table(text, "gen"), 1)
        if row[STATUS] > 0 and row[PMIN] >= 0 and 1 <= row[PMAX] < math.inf
    }
    ordered = sorted(sizes.values())
    study["units"] = [
        {"gen": gen, **commitment_data(rng, pmax, ordered.index(pmax) / max(1, len(ordered) - 1))}
        for gen, pmax in sizes.items()
    ]
    buses = read_table(text, "bus")
    if 2 * sum(row[BS] != 0 for row in buses) > len(buses):
        study["shunts"] = []  # so many are network equivalents, not devices
    return study


def as_text(study: dict[str, Any]) -> str:
    """YAML with a line for each key and each unit."""
    lines = [f"{key}: {json.dumps(value)}" for key, value in study.items() if key != "units"]
    return "\n".join([*lines, "units:", *(f"  - {json.dumps(unit)}" for unit in study["units"])]) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", help="a MATPOWER file, or the name of a public one")
    parser.add_argument("--seed", type=int, default=1, help="another gives another day")
    arguments = parser.parse_args()
    print(as_text(make_day(find_case(arguments.case), arguments.seed)), end="")


if __name__ == "__main__":
    main()
