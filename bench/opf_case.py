"""A PGLib-OPF case in per unit, and a check of a solution that shares nothing with the solver."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def matrix(text: str, name: str) -> Array:
    found = re.search(rf"mpc\.{name}\s*=\s*\[(.*?)\]", text, re.DOTALL)
    if found is None:
        raise ValueError(f"the case has no mpc.{name}")
    return np.array([row.split() for row in found[1].split(";") if row.strip()], dtype=float)


class Case:
    """The equipment in service of a plain numeric case with quadratic costs."""

    def __init__(self, path: Path) -> None:
        text = re.sub(r"%.*", "", path.read_text(encoding="utf-8", errors="replace"))
        self.base = float(re.findall(r"mpc\.baseMVA\s*=\s*([\d.]+)", text)[0])
        self._read_buses(matrix(text, "bus"))
        self._read_units(matrix(text, "gen"), matrix(text, "gencost"))
        self._read_branches(matrix(text, "branch"))

    def _read_buses(self, bus: Array) -> None:
        bus = bus[bus[:, 1] != 4]
        self.index = {int(number): i for i, number in enumerate(bus[:, 0])}
        self.references = bus[:, 1] == 3
        self.load = (bus[:, 2] + 1j * bus[:, 3]) / self.base
        self.shunt = (bus[:, 4] + 1j * bus[:, 5]) / self.base
        self.vmax, self.vmin = bus[:, 11], bus[:, 12]

    def _buses(self, numbers: Array) -> NDArray[np.int64]:
        return np.array([self.index[int(number)] for number in numbers])

    def _read_units(self, gen: Array, cost: Array) -> None:
        if cost.shape != (len(gen), 7) or np.any(cost[:, 0] != 2) or np.any(cost[:, 3] != 3):
            raise ValueError("the benchmark takes only quadratic costs of active power")
        running = (gen[:, 7] > 0) & np.isin(gen[:, 0], list(self.index))
        self.unit_numbers = np.flatnonzero(running) + 1
        self.unit_bus = self._buses(gen[running, 0])
        self.qmax, self.qmin, self.pmax, self.pmin = gen[running][:, [3, 4, 8, 9]].T / self.base
        self.c2, self.c1, self.c0 = (cost[running, 4:] * [self.base**2, self.base, 1]).T

    def _read_branches(self, branch: Array) -> None:
        branch = branch[(branch[:, 10] > 0) & np.isin(branch[:, :2], list(self.index)).all(axis=1)]
        self.source, self.target = self._buses(branch[:, 0]), self._buses(branch[:, 1])
        series = 1 / (branch[:, 2] + 1j * branch[:, 3])
        tap = np.where(branch[:, 8] == 0, 1, branch[:, 8]) * np.exp(1j * np.radians(branch[:, 9]))
        self.ytt = series + 0.5j * branch[:, 4]
        self.yff, self.yft, self.ytf = self.ytt / abs(tap) ** 2, -series / tap.conj(), -series / tap
        self.rating = np.where(branch[:, 5] > 0, branch[:, 5] / self.base, np.inf)
        self.angle_min, self.angle_max = np.radians(branch[:, 11]), np.radians(branch[:, 12])

    def cost(self, p: Array) -> float:
        return float(np.sum((self.c2 * p + self.c1) * p + self.c0))

    def violation(self, vm: Array, va: Array, p: Array, q: Array) -> float:
        """Return the worst breach of a balance or a limit, in per unit or radians."""
        voltage = vm * np.exp(1j * va)
        v_source, v_target = voltage[self.source], voltage[self.target]
        into_source = v_source * np.conj(self.yff * v_source + self.yft * v_target)
        into_target = v_target * np.conj(self.ytf * v_source + self.ytt * v_target)
        mismatch = self.load + self.shunt.conj() * vm**2
        np.add.at(mismatch, self.source, into_source)
        np.add.at(mismatch, self.target, into_target)
        np.subtract.at(mismatch, self.unit_bus, p + 1j * q)
        ranges = [
            (vm, self.vmin, self.vmax),
            (p, self.pmin, self.pmax),
            (q, self.qmin, self.qmax),
            (va[self.source] - va[self.target], self.angle_min, self.angle_max),
            (np.maximum(abs(into_source), abs(into_target)), 0 * abs(into_source), self.rating),
        ]
        breaches = [np.maximum(low - value, value - high) for value, low, high in ranges]
        return float(np.concatenate([abs(mismatch), *breaches]).max())
