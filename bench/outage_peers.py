"""The peers of `acscuc verify`. Each solves the AC flows after some branch outages of a solved case, on one thread.

Only that is timed, in CPU seconds. Units hold their voltages without limit, and one bus takes up the losses.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pypowsybl
from lightsim2grid.algorithm import AlgorithmType
from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP
from lightsim2grid.network import init_from_matpower
from scipy.io import savemat

from opf_case import Array

TOLERANCE = 1e-8  # per unit


@dataclass
class Hour:
    """The tables of a solved MATPOWER case, and the rows of the branches to lose."""

    tables: dict[str, Array]
    base: float
    outages: list[int]


@dataclass
class Run:
    seconds: float
    solved: int


def lightsim2grid(hour: Hour, _: Path) -> Run:
    grid = init_from_matpower({**hour.tables, "baseMVA": hour.base})
    bus, branch = hour.tables["bus"], hour.tables["branch"]
    # It numbers the lines first, and then the transformers.
    place = np.argsort(np.argsort((branch[:, 8] != 0) | (branch[:, 9] != 0), kind="stable"))
    analysis = ContingencyAnalysisCPP(grid)
    analysis.change_algorithm(AlgorithmType.NRSing_KLU)
    analysis.add_multiple_n1(place[hour.outages].tolist())
    began = time.process_time()
    analysis.compute(bus[:, 7] * np.exp(1j * np.radians(bus[:, 8])), 20, TOLERANCE * hour.base)
    analysis.compute_flows()
    return Run(time.process_time() - began, analysis.nb_converged())


def powsybl(hour: Hour, folder: Path) -> Run:
    path = folder / "hour.mat"
    savemat(path, {"mpc": {**hour.tables, "baseMVA": hour.base, "version": "2"}})
    network = pypowsybl.network.load(str(path))
    names: dict[tuple[int, int], list[str]] = {}
    for name in network.get_branches().index:  # such as LINE-1-2, and LINE-1-2#0 beside it
        _, source, target = name.partition("#")[0].split("-")
        names.setdefault((int(source), int(target)), []).append(name)
    analysis = pypowsybl.security.create_analysis()
    analysis.add_single_element_contingencies(
        [names[int(source), int(target)].pop() for source, target in hour.tables["branch"][hour.outages, :2]]
    )
    settings = pypowsybl.loadflow.Parameters(
        voltage_init_mode=pypowsybl.loadflow.VoltageInitMode.PREVIOUS_VALUES,
        distributed_slack=False,
        use_reactive_limits=False,
    )
    began = time.process_time()
    results = analysis.run_ac(network, settings).post_contingency_results
    return Run(time.process_time() - began, sum(result.status.name == "CONVERGED" for result in results.values()))


PEERS: dict[str, Callable[[Hour, Path], Run]] = {"lightsim2grid": lightsim2grid, "PowSyBl": powsybl}
