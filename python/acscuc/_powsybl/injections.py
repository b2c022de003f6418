"""Loads, shunts, units and HVDC links."""

import math
from itertools import pairwise

from acscuc._powsybl.grid import BASE_MVA, NO_BUS, Grid, Row, known

# UCTE-DEF writes 9999 for no limit.
_NO_LIMIT_MW = 9999
# These are as in PowSyBl's own load flow.
_LEAST_RANGE_MVAR, _DEFAULT_DROOP, _PLAUSIBLE_MW = 1, 4, 10_000
_PLAUSIBLE_TARGETS, _CHECKED_ABOVE_KV = (0.8, 1.2), 20


def add_all(grid: Grid) -> None:
    for row in grid.rows("loads"):
        grid.add_load(grid.terminal(row)[0], row["p0"], row["q0"])
    _add_shunts(grid)
    _add_generators(grid)
    _add_compensators(grid)
    _add_links(grid)
    for table, what in (("dc_lines", "a detailed DC line"), ("voltage_source_converters", "a detailed converter")):
        for row in grid.rows(table):
            grid.note(f"{what} is not modelled, and is left out", row)


def _add_shunts(grid: Grid) -> None:
    linear, stepped = (grid.grouped(f"{kind}_shunt_compensator_sections") for kind in ("linear", "non_linear"))
    for row in grid.rows("shunt_compensators"):
        bus, kv = grid.terminal(row)
        if bus == NO_BUS:
            continue
        ohms = kv**2 / BASE_MVA
        now = complex(known(row["g"], 0), known(row["b"], 0)) * ohms
        grid.add_admittance(bus, now)
        steps = [own["b_per_section"] * ohms for own in linear.get(row["id"], ())] * row["max_section_count"]
        steps += [(high - low) * ohms for low, high in pairwise([0, *(own["b"] for own in stepped.get(row["id"], ()))])]
        if steps and (min(steps) > 0 or max(steps) < 0):
            grid.buses[bus]["switched_bs"] += now.imag
            grid.shunts.append({"bus": bus, "steps": steps})


def _limit(value: float, otherwise: float) -> float:
    return min(max(known(value, otherwise), -_NO_LIMIT_MW), _NO_LIMIT_MW) / BASE_MVA


def _unit(grid: Grid, row: Row, bus: int, mw: float, *, regulates: bool) -> Row:
    """A unit that holds no voltage keeps its reactive power."""
    q = known(row.get("target_q"), 0) / BASE_MVA
    low = _limit(row.get("min_q_at_target_p", math.nan), -_NO_LIMIT_MW)
    high = _limit(row.get("max_q_at_target_p", math.nan), _NO_LIMIT_MW)
    unit = {"id": row["id"], "name": row.get("name", ""), "bus": bus, "p": mw / BASE_MVA, "q": q, "qmin": q, "qmax": q}
    unit["pmin"] = unit["pmax"] = unit["p"]
    if not regulates or bus == NO_BUS:
        return unit
    held = grid.bus(row.get("regulated_bus_id", ""))
    held = bus if held == NO_BUS else held
    kv = grid.buses[held]["kv"]
    target = known(row["target_v"], 0) / kv
    plausible = _PLAUSIBLE_TARGETS[0] <= target <= _PLAUSIBLE_TARGETS[1] or (target > 0 and kv <= _CHECKED_ABOVE_KV)
    if not plausible or (high - low) * BASE_MVA < _LEAST_RANGE_MVAR:
        grid.note("a unit with no reactive range or no plausible set point holds no voltage", row)
        return unit
    return unit | {"vm": target, "holds": held, "qmin": low, "qmax": high}


def _with_reactive_limits(grid: Grid, generators: list[Row]) -> list[Row]:
    """PowSyBl has 0 for the limits that a CGMES set leaves out, and then no unit could hold a voltage."""
    regulating = [row for row in generators if row["voltage_regulator_on"]]
    if all(row["min_q_at_target_p"] == row["max_q_at_target_p"] == 0 for row in regulating):
        for row in regulating:
            row["min_q_at_target_p"] = row["max_q_at_target_p"] = math.nan
            grid.note("the units are given no reactive limits, so none apply", row)
    return generators


def _add_generators(grid: Grid) -> None:
    curves = grid.grouped("reactive_capability_curve_points")
    controls, keys = grid.extension("activePowerControl"), grid.extension("coordinatedReactiveControl")
    for row in [*_with_reactive_limits(grid, list(grid.rows("generators"))), *grid.rows("batteries")]:
        mw, least, most = known(row["target_p"], 0), row["min_p"], row["max_p"]
        started = mw != 0 or least <= 0 or row.get("condenser", False)
        unit = _unit(grid, row, grid.terminal(row)[0], mw, regulates=started and row.get("voltage_regulator_on", False))
        unit["pmin"] = min(0, unit["p"]) if least <= -_NO_LIMIT_MW else _limit(least, 0)
        unit["pmax"] = max(unit["pmin"], _limit(most, _NO_LIMIT_MW))
        unit["stopped"] = not started and unit["q"] == 0
        control = controls.get(row["id"], {})
        if mw != 0 and least <= mw <= most <= _PLAUSIBLE_MW and control.get("participate", True):
            droop = known(control.get("droop"), _DEFAULT_DROOP)
            unit["balancing"] = max(0, most / droop) if droop > 0 else 0
        if "vm" in unit:
            points = curves.get(row["id"], ()) if math.isfinite(row["max_q_at_target_p"]) else ()
            unit["curve"] = [[_limit(point[part], 0) for part in ("p", "min_q", "max_q")] for point in points]
            unit["share"] = known(keys.get(row["id"], {}).get("q_percent"), 0) / 100
        grid.units.append(unit)
    paired = {row["id"] for row in grid.rows("boundary_lines") if row["paired"]}
    for row in grid.rows("boundary_lines_generation"):
        if row["id"] not in paired:
            unit = _unit(
                grid, row, grid.borders[row["id"]][0], known(row["target_p"], 0), regulates=row["voltage_regulator_on"]
            )
            grid.units.append(unit | {"held": True})


def _add_compensators(grid: Grid) -> None:
    for row in grid.rows("static_var_compensators"):
        bus, kv = grid.terminal(row)
        regulates = row["regulation_mode"] == "VOLTAGE"
        own = {"min_q_at_target_p": row["b_min"] * kv**2, "max_q_at_target_p": row["b_max"] * kv**2}
        own["target_q"] = 0 if regulates else -known(row["target_q"], 0)  # it has the sign of a load
        unit = _unit(grid, row | own, bus if row["regulating"] else NO_BUS, 0, regulates=regulates)
        grid.units.append(unit | {"compensator" if "vm" in unit else "held": True})


def _add_links(grid: Grid) -> None:
    stations = {row["id"]: row for kind in ("vsc", "lcc") for row in grid.rows(f"{kind}_converter_stations")}
    droops = grid.extension("hvdcAngleDroopActivePowerControl")
    for row in grid.rows("hvdc_lines"):
        ends = [stations[row["converter_station1_id"]], stations[row["converter_station2_id"]]]
        if row["converters_mode"] != "SIDE_1_RECTIFIER_SIDE_2_INVERTER":
            ends.reverse()
        drawn = known(row["target_p"], 0)
        direct = drawn * (1 - ends[0]["loss_factor"] / 100)
        given = (direct - row["r"] * (direct / row["nominal_v"]) ** 2) * (1 - ends[1]["loss_factor"] / 100)
        if droops.get(row["id"], {}).get("enabled"):
            grid.note("a link that emulates an AC line keeps its set point", row)
        link = {"id": row["id"], "ends": [_converter(grid, ends[0], -drawn), _converter(grid, ends[1], given)]}
        # A thyristor's reactive power is known only at its set point.
        link["reach"] = 0 if "power_factor" in ends[0] else _limit(row["max_p"], 0)
        grid.links.append(link)


def _converter(grid: Grid, row: Row, mw: float) -> Row:
    if "power_factor" in row:
        row = row | {"target_q": -abs(mw) * math.tan(math.acos(abs(row["power_factor"]) or 1))}
    return _unit(grid, row, grid.terminal(row)[0], mw, regulates=row.get("voltage_regulator_on", False))
