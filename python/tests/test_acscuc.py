import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandapower
import pandapower.networks
import pytest

import acscuc

ROOT = Path(__file__).parents[2]
SMALL = ROOT / "study/examples/small.m"


def two_buses():
    return {
        "baseMVA": 100,
        "bus": np.array(
            [[1, 3, 0, 0, 0, 0, 1, 1, 0, 138, 1, 1.05, 0.95], [2, 1, 50, 5, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9]]
        ),
        "gen": [[1, 0, 0, np.inf, -np.inf, 1, 100, 1, 100, 0]],
        "branch": [[1, 2, 0, 0.1, 0, 0, 0, 0, 0, 0, 1]],
        "gencost": [[2, 0, 0, 2, 20, 0]],
    }


def test_a_dictionary_with_a_study_of_keys():
    study = {"load": {"profile": np.array([0.5, 1])}, "security": {"contingencies": "none"}}
    day = acscuc.schedule(two_buses(), study, time_limit=60)
    assert (day.status, day.cost) == ("secure", pytest.approx(20 * 75, rel=1e-5))
    assert day.units.set_index("period").p_mw.to_dict() == pytest.approx({1: 25, 2: 50}, abs=1e-3)
    assert day.violations.empty
    assert acscuc.verify(day, two_buses(), study).status == "secure"
    assert acscuc.verify(day, two_buses(), study | {"load": {"profile": [1, 1]}}).status == "infeasible"


def test_a_studys_files_are_found_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("load.csv").write_text("total\n10\n500\n")
    day = acscuc.schedule(two_buses(), {"load": {"file": "load.csv"}})
    assert (day.status, day.cost, set(day.shortfalls.period)) == ("infeasible", None, {2})
    assert os.listdir() == ["load.csv"]


def test_pandapower_confirms_an_hour_of_its_case118():
    net = pandapower.networks.case118()
    day = acscuc.schedule(net, {"taps": [], "shunts": [], "load": {"profile": [0.7, 0.9]}})
    assert day.status == "secure"
    buses = day.buses.query("period == 2").set_index("element_index")
    net.load["scaling"] = 0.9
    for unit in day.units.query("period == 2").itertuples():
        table = net[unit.element]
        table.loc[unit.element_index, "vm_pu"] = buses.vm[table.bus[unit.element_index]]
        if unit.element == "gen":
            table.loc[unit.element_index, ["p_mw", "in_service"]] = unit.p_mw, bool(unit.on)
    pandapower.runpp(net, numba=False)
    assert (net.res_bus.vm_pu - buses.vm).abs().max() < 1e-5


def test_iron_losses_and_gaps_in_the_index_carry_over():
    net = pandapower.networks.example_simple()
    pandapower.toolbox.reindex_buses(net, {bus: 100 - 3 * bus for bus in net.bus.index})
    flow = acscuc.pf(net).buses.dropna().set_index("element_index")
    pandapower.runpp(net, numba=False)
    assert len(flow) == len(net.bus)
    assert (net.res_bus.vm_pu - flow.vm).abs().max() < 1e-6


def test_the_other_commands():
    assert acscuc.pf(SMALL).status == "converged"
    assert acscuc.opf(two_buses()).cost == pytest.approx(1000, rel=1e-5)
    assert "version: 1" in acscuc.init(SMALL)
    assert list(acscuc.clear(example="threebus").criteria.criterion) == ["stochastic", "deterministic"]
    assert len(acscuc.areas(example="sixbus", central=True, sweep=[0.5, 1]).sweep) == 4
    assert acscuc.offer(example="allen").profit > 0
    bids = acscuc.coordinate(example="small")
    assert "commitment" in acscuc.schedule(example="coordinate/small", commitment=bids).data


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["absent.m"], {}, "absent.m: no such file"),
        ([SMALL, {"units": [{"gen": 1, "minup": 2}]}], {}, 'did you mean "min_up"'),
        ([SMALL], {"gapp": 1}, "unknown flag: --gapp"),
        ([{"baseMVA": 100}], {}, "has no bus, gen, branch"),
        ([two_buses() | {"gen": [[1], [1, 2]]}], {}, "gen is not a table"),
        ([42], {}, "not int"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(acscuc.InputError, match=message):
        acscuc.schedule(*arguments, **options)


def test_a_missing_engine_is_a_solver_error(monkeypatch):
    monkeypatch.setenv("ACSCUC_ENGINE", "absent")
    with pytest.raises(acscuc.SolverError):
        acscuc.pf(SMALL)


def test_ctrl_c_gives_the_best_so_far():
    script = """
import acscuc, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    acscuc.schedule(example="rts24", gap=1e-12, progress=True)
except KeyboardInterrupt as interrupt:
    print(interrupt.result.status, interrupt.result.stop)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as python:
        next(line for line in python.stderr if "improve" in line)
        os.killpg(python.pid, signal.SIGINT)
        assert python.communicate()[0] == "secure interrupt\n"


def test_the_manuals_code_runs():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    scope = {}
    exec("\n".join(blocks), scope)
    assert scope["day"].status == "secure"
