"""Writes PYPOWER dictionaries and pandapower networks as MATPOWER files, and PowSyBl's as the engine's own."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from acscuc import _powsybl
from acscuc._errors import InputError


class PowSyBlNetwork(Protocol):
    def get_buses(self) -> pd.DataFrame: ...


Case = str | os.PathLike[str] | Mapping[str, Any] | PowSyBlNetwork
# Origins are, by table of a result, the columns that say which element of the user's each row is.
Origins = dict[str, pd.DataFrame]

# Past these widths, the columns are results or another tool's own.
_WIDTHS = {"bus": 13, "gen": 21, "branch": 13, "gencost": None, "dcline": 17}
_BUS_COLUMNS = {"bus": [0], "gen": [0], "branch": [0, 1], "dcline": [0, 1]}
_GS, _VA, _RATIO, _STATUS = 4, 8, 8, 10


def write(case: Case, folder: Path) -> tuple[str, Origins]:
    """Returns the path of the case, which is its own if it has one."""
    if isinstance(case, str | os.PathLike):
        return os.fspath(case), {}
    if _powsybl.is_network(case):
        path = folder / "network.converted"
        path.write_text(_powsybl.to_json(case), encoding="utf-8")
        return str(path), {}
    if not isinstance(case, Mapping):
        kinds = "a path, a PYPOWER dictionary, or a pandapower or PowSyBl network"
        raise InputError(f"a case is {kinds}, not {type(case).__name__}")
    origins: Origins = {}
    if "ext_grid" in case:
        case, origins = _from_pandapower(case)
    path = folder / "case.m"
    path.write_text(_text(case), encoding="utf-8")
    return str(path), origins


def _tables(case: Mapping[str, Any]) -> dict[str, Any]:
    if missing := [key for key in ("baseMVA", "bus", "gen", "branch") if key not in case]:
        raise InputError(f"the case has no {', '.join(missing)}")
    tables = {}
    for name, width in _WIDTHS.items():
        try:
            if len(case.get(name, ())):
                tables[name] = np.atleast_2d(np.real(np.array(case[name], dtype=complex)))[:, :width]
        except (TypeError, ValueError) as error:
            raise InputError(f"the case's {name} is not a table of numbers: {error}") from error
    return tables


def _text(case: Mapping[str, Any]) -> str:
    tables = _tables(case)
    lines = ["mpc.version = '2';", f"mpc.baseMVA = {float(case['baseMVA'])!r};"]
    for name, table in tables.items():
        rows = (" ".join(map(repr, row)).replace("inf", "Inf").replace("nan", "NaN") for row in table.tolist())
        lines += [f"mpc.{name} = [", *rows, "];"]
    return "\n".join(lines) + "\n"


def _from_pandapower(given: Mapping[str, Any]) -> tuple[dict[str, Any], Origins]:
    from pandapower import rundcpp
    from pandapower.converter.pypower import to_ppc

    net: Any = copy.deepcopy(given)
    priced = len(net.poly_cost) + len(net.pwl_cost) > 0
    try:
        # From flat angles, a flow across a transformer's vector group can end at a wrong solution.
        rundcpp(net, numba=False)
        angles = np.nan_to_num(np.real(net._ppc["bus"][:, _VA]))
        ppc = to_ppc(net, calculate_voltage_angles=True, init="flat", mode="opf" if priced else "pf")
    except Exception as error:  # it raises many kinds
        raise InputError(f"pandapower cannot convert the network: {error}") from error
    if unlike := [key for key in ppc if key.endswith("_asym") or key in ("svc", "tcsc", "ssc", "vsc") if len(ppc[key])]:
        raise InputError(f"a MATPOWER case cannot hold the network's {', '.join(unlike)}")
    tables = _tables(ppc)
    tables["bus"][:, _VA] = angles[: len(tables["bus"])]
    # A MATPOWER branch has no conductance to earth, so its ends get that.
    for branch, conductance in zip(tables["branch"], np.real(ppc.get("branch_g", ())), strict=False):
        half = conductance * branch[_STATUS] * ppc["baseMVA"] / 2
        tables["bus"][int(branch[0]), _GS] += half / (branch[_RATIO] or 1) ** 2
        tables["bus"][int(branch[1]), _GS] += half
    for name, table in tables.items():
        table[:, _BUS_COLUMNS.get(name, [])] += 1  # pandapower counts from 0
    return tables | {"baseMVA": ppc["baseMVA"]}, _origins(net)


def _origins(net: Any) -> Origins:
    lookups = net._pd2ppc_lookups
    buses = pd.DataFrame({"bus": lookups["bus"][net.bus.index] + 1, "element_index": net.bus.index})
    units = [
        (row + 1, kind.removesuffix("_controllable"), index)
        for kind in ("ext_grid", "gen", "sgen_controllable", "load_controllable", "storage_controllable")
        if lookups.get(kind) is not None
        for index, row in enumerate(lookups[kind])
        if row >= 0
    ]
    return {"buses": buses, "units": pd.DataFrame(units, columns=["gen", "element", "element_index"])}
