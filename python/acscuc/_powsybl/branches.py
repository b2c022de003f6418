"""Lines and transformers, with their limits and taps."""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

from acscuc._powsybl.grid import BASE_MVA, NO_BUS, Grid, Row, known

_SIDES = {"1": "ONE", "2": "TWO", "3": "THREE"}
_PERMANENT = -1
# PowSyBl writes the largest float for no limit.
_NO_LIMIT = 1e8

End = tuple[int, float]


@dataclass
class Section:
    """In kV, ohms and siemens: the ratio rho at the first end, then an admittance, the impedance and an admittance."""

    ends: tuple[End, End]
    impedance: complex
    near: complex = 0
    far: complex = 0
    rho: complex = 1


def add_all(grid: Grid) -> None:
    builder = _Builder(grid)
    for row in grid.rows("lines"):
        ends = grid.terminal(row, "1"), grid.terminal(row, "2")
        section = Section(
            ends, complex(row["r"], row["x"]), complex(row["g1"], row["b1"]), complex(row["g2"], row["b2"])
        )
        builder.add(row, section, ("ONE", "TWO"))
    for row in grid.rows("2_windings_transformers"):
        builder.add_winding(row, "", (grid.terminal(row, "1"), grid.terminal(row, "2")))
    for row in grid.rows("3_windings_transformers"):
        builder.add_three_windings(row)
    builder.add_boundary_lines()


class _Builder:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.limits = grid.grouped("loading_limits", "element_id")
        self.changers = {kind: grid.grouped(f"{kind}_tap_changers") for kind in ("phase", "ratio")}
        self.steps = {kind: grid.grouped(f"{kind}_tap_changer_steps") for kind in ("phase", "ratio")}

    def add(self, row: Row, section: Section, sides: tuple[str, str], suffix: str = "") -> Row:
        """`sides` are PowSyBl's names of the two ends, for their limits."""
        (first, first_kv), (second, second_kv) = section.ends
        ohms = second_kv**2 / BASE_MVA
        ratio = second_kv / first_kv / abs(section.rho)
        z, near, far = section.impedance / ohms, section.near * ohms, section.far * ohms
        # A branch that is open at one end still charges from the other.
        if first != NO_BUS and second == NO_BUS:
            self.grid.add_admittance(first, (near + far / (1 + z * far)) / ratio**2)
        if first == NO_BUS and second != NO_BUS:
            self.grid.add_admittance(second, far + near / (1 + z * near))
        if first == second != NO_BUS:
            self.grid.add_admittance(first, near + far)
        charging = near.imag if near.imag == far.imag else 0
        near, far = (near - 1j * charging) / ratio**2, far - 1j * charging
        branch = {"id": row["id"] + suffix, "name": row["name"], "from": first, "to": second, "r": z.real, "x": z.imag}
        branch |= {"b": 2 * charging, "ratio": ratio, "shift": -cmath.phase(section.rho)}
        branch["end_shunts"] = [[near.real, near.imag], [far.real, far.imag]]
        self.grid.branches.append(branch | self._ratings(row, sides, (first_kv, second_kv)))
        return self.grid.branches[-1]

    def _ratings(self, row: Row, sides: tuple[str, str], kv: tuple[float, float]) -> Row:
        """Rating A is the permanent limit, and B the temporary one that may last longest."""
        limits = [
            limit
            for limit in self.limits.get(row["id"], ())
            if limit["side"] in sides and limit["selected"] and 0 < limit["value"] < _NO_LIMIT
        ]
        kinds = [
            kind for kind in ("CURRENT", "APPARENT_POWER", "ACTIVE_POWER") if any(x["type"] == kind for x in limits)
        ]
        if not kinds:
            return {}
        if len(kinds) > 1:
            self.grid.note("of limits of several kinds, only the first of current, MVA and MW applies", row)
        if kinds[0] == "ACTIVE_POWER":
            self.grid.note("a limit in MW is taken as one in MVA", row)
        by_end = []
        for side, own_kv in zip(sides, kv, strict=True):
            scale = (math.sqrt(3) * own_kv / 1000 if kinds[0] == "CURRENT" else 1) / BASE_MVA
            own = {
                x["acceptable_duration"]: x["value"] * scale
                for x in limits
                if (x["side"], x["type"]) == (side, kinds[0])
            }
            permanent = own.pop(_PERMANENT, math.inf)
            by_end.append((permanent, own[max(own)] if own else permanent))
        tighter = [min(pair) for pair in zip(*by_end, strict=True)]
        leeway = [
            min(x / least for x, least in zip(end, tighter, strict=True) if least < math.inf) - 1 for end in by_end
        ]
        return {
            "ratings": [known(rating, 0) for rating in tighter],
            "by_current": kinds[0] == "CURRENT",
            "leeway": [known(share, -1) for share in leeway],
        }

    def add_winding(self, row: Row, leg: str, ends: tuple[End, End]) -> None:
        """`leg` is empty for a two-winding transformer."""
        r, x, g, b = (row[f"{name}{leg}_at_current_tap"] for name in "rxgb")
        rho = cmath.rect(row[f"rho{leg}"], math.radians(row[f"alpha{leg}"]))
        sides = (_SIDES[leg], "") if leg else ("ONE", "TWO")
        branch = self.add(row, Section(ends, complex(r, x), complex(g, b), rho=rho), sides, f"/{leg}" if leg else "")
        for kind in ("phase", "ratio"):
            for changer in self.changers[kind].get(row["id"], ()):
                if changer["oltc"] and changer["side"] == _SIDES.get(leg, ""):
                    steps = {s["position"]: s for s in self.steps[kind][row["id"]] if s["side"] == changer["side"]}
                    if self._add_tap(row, branch, list(steps.values()), steps[changer["tap"]]):
                        return

    def _add_tap(self, row: Row, branch: Row, steps: list[Row], now: Row) -> bool:
        shifts = "alpha" in now
        if shifts and any(not math.isclose(step["rho"], now["rho"], rel_tol=1e-4) for step in steps):
            self.grid.note("a phase shifter whose ratio changes with its angle stays at its tap", row)
            return False
        points = {}
        for step in steps:
            setting = branch["ratio"] * now["rho"] / step["rho"]
            if shifts:
                setting = branch["shift"] - math.radians(step["alpha"] - now["alpha"])
            points[setting] = [branch[part] * (100 + step[part]) / (100 + now[part] or 100) for part in "rx"]
        settings = sorted(points)
        if len(settings) < 2 or any(r == x == 0 for r, x in points.values()):
            return False
        size = (settings[-1] - settings[0]) / (len(settings) - 1)
        even = all(math.isclose(high - low, size, rel_tol=1e-3) for low, high in pairwise(settings))
        corrected = any(points[setting] != points[settings[0]] for setting in settings)
        if not even:
            how = "and an impedance that follows them stays where it is" if corrected else "moves smoothly in a day"
            self.grid.note(f"a tap with uneven steps {how}", row)
        if corrected and not even:
            return False
        tap = {"branch": len(self.grid.branches) - 1, "min": settings[0], "max": settings[-1], "step": size * even}
        if corrected:
            tap["impedances"] = [[setting, *points[setting]] for setting in settings]
        self.grid.taps.append(tap | {"shifts": shifts})
        return True

    def add_three_windings(self, row: Row) -> None:
        terminals = {leg: self.grid.terminal(row, leg) for leg in _SIDES}
        connected = [bus for bus, _ in terminals.values() if bus != NO_BUS]
        star = self.grid.add_inner_bus(row, row["rated_u0"], connected[0], star=True) if connected else NO_BUS
        for leg, terminal in terminals.items():
            self.add_winding(row, leg, (terminal, (star, row["rated_u0"])))

    def add_boundary_lines(self) -> None:
        """Gives each a bus at the border, which the two halves of a tie line share."""
        borders: dict[str, End] = {}
        for row in self.grid.rows("boundary_lines"):
            bus, kv = self.grid.terminal(row)
            key = row["tie_line_id"] if row["paired"] else row["id"]
            if bus != NO_BUS and key not in borders:
                own = row | {"id": key, "name": row["pairing_key"]}
                borders[key] = self.grid.add_inner_bus(own, kv, bus, star=False), kv
            self.grid.borders[row["id"]] = borders.get(key, (NO_BUS, kv))
        for row in self.grid.rows("boundary_lines"):
            terminal = self.grid.terminal(row)
            border = self.grid.borders[row["id"]] if terminal[0] != NO_BUS else (NO_BUS, terminal[1])
            self.add(
                row, Section((terminal, border), complex(row["r"], row["x"]), complex(row["g"], row["b"])), ("NONE", "")
            )
            if not row["paired"]:
                self.grid.add_load(border[0], row["p0"], row["q0"])
