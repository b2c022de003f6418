"""PowSyBl as a source of networks, and as a judge of what we read and write."""

import os
from pathlib import Path

import pandapower
import pandapower.converter.matpower
import pandapower.networks
import pypowsybl
import pytest
from pypowsybl import network as networks

import acscuc

ROOT = Path(__file__).parents[2]


def shared(pattern):
    if not os.environ.get("ACSCUC_SHARED"):
        pytest.skip("ACSCUC_SHARED is not set")
    paths = sorted((ROOT / os.environ["ACSCUC_SHARED"] / "public").glob(pattern))
    assert paths
    return paths


def their_voltages(network, **options):
    parameters = pypowsybl.loadflow.Parameters(provider_parameters={"slackBusPMaxMismatch": "0.01"}, **options)
    assert pypowsybl.loadflow.run_ac(network, parameters)[0].status.name == "CONVERGED"
    buses = network.get_bus_breaker_view_buses().query("synchronous_component == 0")
    return (buses.v_mag / buses.voltage_level_id.map(network.get_voltage_levels().nominal_v)).rename(str.strip)


def farthest(case, network, **options):
    ours = acscuc.pf(case).buses.set_index("id").vm
    gaps = (ours[~ours.index.duplicated()] - their_voltages(network, **options)).dropna().abs()
    assert len(gaps) > 1
    return gaps.max()


@pytest.mark.parametrize(
    "create",
    [
        networks.create_ieee118,
        networks.create_micro_grid_be_network,
        networks.create_four_substations_node_breaker_network,
        networks.create_eurostag_tutorial_example1_with_tie_lines_and_areas,
    ],
)
def test_a_network_gives_powsybls_voltages(create):
    network = create()
    assert farthest(network, network) < 1e-4


def test_a_day_of_a_network_holds_in_powsybl():
    network = networks.create_ieee14()
    network.update_generators(id=list(network.get_generators().index), min_p=[0] * 5, max_p=[200] * 5)
    with pytest.raises(acscuc.InputError, match="a day needs them for gen B1-G, B2-G"):
        acscuc.schedule(network)
    prices = [
        {"gen": gen, "price": 10 + 5 * i, "must_run": True} for i, gen in enumerate(network.get_generators().index)
    ]
    day = acscuc.schedule(network, {"units": prices, "load": {"profile": [1]}, "security": {"contingencies": "none"}})
    assert day.status == "secure"
    units, buses = day.units, day.buses.set_index("bus")
    kv = network.get_generators().voltage_level_id.map(network.get_voltage_levels().nominal_v)
    network.update_generators(
        id=list(units.id), target_p=list(units.p_mw), target_v=list(buses.vm[units.bus] * kv.values)
    )
    network.update_shunt_compensators(id="B9-SH", section_count=int(day.shunts.on[0]))
    assert (their_voltages(network) - buses.set_index("id").vm).abs().max() < 1e-4


def test_outages_of_a_file(tmp_path):
    networks.create_eurostag_tutorial_example1_network().save(tmp_path / "grid.xiidm", "XIIDM")
    outages = acscuc.outages(tmp_path / "grid.xiidm").outages.set_index("outage")
    assert outages.element["branch NHV1_NHV2_1"] == "branch NHV1_NHV2_2"


@pytest.mark.parametrize("pattern", ["cgmes/v?_micro*.zip", "cgmes/v2_small_[BH]*.zip", "ucte/*.uct"])
def test_public_files_give_powsybls_voltages(pattern):
    for path in shared(pattern):
        network = networks.load(path)
        # In this one no unit can take a share of the imbalance, and PowSyBl gives up.
        assert farthest(network, network, distributed_slack=path.name != "test_ucte_DE.uct") < 5e-4, path.name


def check_exported_hour(study, folder):
    day = acscuc.schedule(study=study, export=folder, export_format="raw")
    scheduled = day.buses.query("0 < vm and bus < 1e6").set_index("bus").vm
    ours = acscuc.pf(folder / "period_001.raw").buses.set_index("bus").vm
    theirs = their_voltages(networks.load(folder / "period_001.raw")).filter(regex=r"^B\d+$")
    theirs.index = theirs.index.str[1:].astype(int)
    assert (ours[scheduled.index] - scheduled).abs().max() < 1e-4
    assert (theirs[scheduled.index] - scheduled).abs().max() < 1e-4


def test_an_exported_hour_gives_our_voltages(tmp_path):
    # PowSyBl's load flow takes every load as constant power.
    text = (ROOT / "testdata/cases/valley.raw").read_text().replace("10.0, 2.0, 10.0, -3.0", "0, 0, 0, 0")
    (tmp_path / "valley.raw").write_text(text)
    costs = {"file": ROOT / "testdata/cases/valley.rop"}
    check_exported_hour({"case": tmp_path / "valley.raw", "costs": costs, "load": {"profile": [0.9]}}, tmp_path)


def test_an_exported_hour_of_ieee118_gives_our_voltages(tmp_path):
    prices = [{"gen": gen, "price": 20 + gen % 7} for gen in range(1, 55)]
    study = {"case": shared("psse/ieee118_v33.raw")[0], "units": prices, "load": {"profile": [0.9]}}
    check_exported_hour(study, tmp_path)


def test_powsybls_mat_file(tmp_path):
    network = networks.create_ieee30()
    theirs = their_voltages(network, distributed_slack=False, use_reactive_limits=False)
    network.save(tmp_path / "grid.mat", "MATPOWER")
    assert sorted(acscuc.pf(tmp_path / "grid.mat").buses.vm) == pytest.approx(sorted(theirs), abs=1e-5)


def test_pandapowers_mat_file_with_iron_losses(tmp_path):
    net = pandapower.networks.case14()
    net.trafo["pfe_kw"], net.trafo["i0_percent"] = 5000, 1
    pandapower.runpp(net, numba=False)
    theirs = list(net.res_bus.vm_pu), net.res_ext_grid.p_mw[0]
    pandapower.converter.matpower.to_mpc(net, str(tmp_path / "grid.mat"))
    flow = acscuc.pf(tmp_path / "grid.mat")
    assert (list(flow.buses.vm), flow.units.p_mw[0]) == (pytest.approx(theirs[0], abs=1e-6), pytest.approx(theirs[1]))
