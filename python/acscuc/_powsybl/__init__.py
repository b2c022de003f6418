"""Turns a PowSyBl network into the JSON that the engine reads, in per unit and radians.

PowSyBl's own MATPOWER export loses identifiers, steps and limits, so this goes by its tables.
"""

import json
from typing import Any

from acscuc._powsybl import branches, injections
from acscuc._powsybl.grid import BASE_MVA, Grid


def is_network(case: object) -> bool:
    return any(kind.__module__.startswith("pypowsybl.") and kind.__name__ == "Network" for kind in type(case).__mro__)


def to_json(network: Any) -> str:
    """Leaves the network as it was."""
    per_unit, network.per_unit = network.per_unit, False
    try:
        grid = Grid(network)
        branches.add_all(grid)
        injections.add_all(grid)
    finally:
        network.per_unit = per_unit
    tables = {name: getattr(grid, name) for name in ("buses", "branches", "units", "links", "shunts", "taps")}
    return json.dumps(
        {"acscuc_network": 1, "base_mva": BASE_MVA, "warnings": grid.warnings(), **tables}, allow_nan=False
    )
