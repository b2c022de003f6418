"""The tables that are being filled in, and their buses."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from warnings import catch_warnings

BASE_MVA = 100.0
NO_BUS = -1

Row = dict[str, Any]

_ASSUMED_VOLTAGES = (0.9, 1.1)
_STAR_VOLTAGES = (0.5, 1.5)


def known(value: Any, otherwise: float) -> float:
    """PowSyBl has NaN for a number that is not given, and text for one among an element's properties."""
    try:
        return float(value) if math.isfinite(float(value)) else otherwise
    except (TypeError, ValueError):
        return otherwise


class Grid:
    """Its buses are those of PowSyBl's bus view, in which closed switches have joined their nodes."""

    def __init__(self, network: Any) -> None:
        self.network = network
        self.buses: list[Row] = []
        self.branches: list[Row] = []
        self.units: list[Row] = []
        self.links: list[Row] = []
        self.shunts: list[Row] = []
        self.taps: list[Row] = []
        # By boundary line, the bus at the border and its kV.
        self.borders: dict[str, tuple[int, float]] = {}
        self._notes: dict[str, list[str]] = defaultdict(list)
        self._index: dict[str, int] = {}
        self._levels = {level["id"]: level for level in self.rows("voltage_levels")}
        self._add_buses()

    def rows(self, table: str) -> Iterator[Row]:
        """Gives one of PowSyBl's tables, with its index among the columns."""
        with catch_warnings(action="ignore"):  # of columns that 1.17 has new names for, and 1.16 has not
            frame = getattr(self.network, f"get_{table}")(all_attributes=True)
        yield from frame.reset_index().to_dict("records")

    def grouped(self, table: str, key: str = "id") -> dict[str, list[Row]]:
        groups = defaultdict(list)
        for row in self.rows(table):
            groups[row[key]].append(row)
        return groups

    def extension(self, name: str) -> dict[str, Row]:
        rows: dict[str, Row] = self.network.get_extensions(name).to_dict("index")
        return rows

    def note(self, what: str, row: Row) -> None:
        """Gathers the elements that one warning is about."""
        self._notes[what].append(row.get("name") or row["id"])

    def warnings(self) -> list[str]:
        return [
            f"{what}: {', '.join(names[:3])}" + (f" and {len(names) - 3} more" if len(names) > 3 else "")
            for what, names in self._notes.items()
        ]

    def bus(self, bus_id: str) -> int:
        return self._index.get(bus_id, NO_BUS)

    def terminal(self, row: Row, side: str = "") -> tuple[int, float]:
        """Returns the bus to which an element is connected, and the nominal kV there."""
        bus = self.bus(row[f"bus{side}_id"]) if row[f"connected{side}"] else NO_BUS
        return bus, self._levels[row[f"voltage_level{side}_id"]]["nominal_v"]

    def add_load(self, bus: int, mw: float, mvar: float) -> None:
        if bus != NO_BUS:
            self.buses[bus]["pd"] += known(mw, 0) / BASE_MVA
            self.buses[bus]["qd"] += known(mvar, 0) / BASE_MVA

    def add_admittance(self, bus: int, per_unit: complex) -> None:
        self.buses[bus]["gs"] += per_unit.real
        self.buses[bus]["bs"] += per_unit.imag

    def add_inner_bus(self, row: Row, kv: float, beside: int, *, star: bool) -> int:
        """Adds the star of a transformer, or the point at which a line leaves the network."""
        near = self.buses[beside]
        low, high = _STAR_VOLTAGES
        state = {"vm": known(row.get("v"), near["vm"] * kv) / kv}
        state["va"] = math.radians(known(row.get("angle"), math.degrees(near["va"])))
        own = {"id": row["id"], "name": row["name"], "kv": kv, "area": near["area"], "vmin": low, "vmax": high}
        return self._add_bus(own | state | {"star": star})

    def _add_bus(self, bus: Row) -> int:
        self.buses.append(bus | {"pd": 0.0, "qd": 0.0, "gs": 0.0, "bs": 0.0, "switched_bs": 0.0})
        return len(self.buses) - 1

    def _add_buses(self) -> None:
        nodes = self.grouped("bus_breaker_view_buses", "bus_id")
        countries = {station["id"]: station["country"] for station in self.rows("substations")}
        areas = {country: number for number, country in enumerate(sorted(set(countries.values())), start=1)}
        for row in self.rows("buses"):
            level = self._levels[row["voltage_level_id"]]
            kv = level["nominal_v"]
            # The file knows its nodes, and not the buses that PowSyBl makes of them.
            node = nodes[row["id"]][0] if nodes[row["id"]] else row
            low, high = known(level["low_voltage_limit"], 0) / kv, known(level["high_voltage_limit"], 0) / kv
            if not 0 < low < high:
                low, high = _ASSUMED_VOLTAGES
                self.note(f"the voltage limits are missing, and taken as {low} to {high} p.u.", node)
            bus = {"id": node["id"], "name": node["name"], "kv": kv, "vmin": low, "vmax": high}
            bus["area"] = areas.get(countries.get(level["substation_id"]), 1)
            bus["vm"], bus["va"] = known(row["v_mag"], kv) / kv, math.radians(known(row["v_angle"], 0))
            self._index[row["id"]] = self._add_bus(bus)
            self.add_load(self._index[row["id"]], row.get("fictitious_p0", 0), row.get("fictitious_q0", 0))
