"""PowSyBl's security analysis as a judge of `outages`, on a grid with remote control and three windings."""

import math
from typing import Any

import pytest

import acscuc

pp = pytest.importorskip("pypowsybl")

KV = {"A": 400, "B": 400, "C": 400, "D": 220, "E": 220, "T": 30, "G1": 20, "G2": 20, "G3": 20}
LINES: dict[str, float] = {"AB": 30, "BC": 40, "AC": 60, "AC2": 75, "DE": 25, "DE2": 35}  # ohms
TRANSFORMERS = {"G1A": 0.02, "G2A": 0.03, "G3C": 0.04, "CE": 0.06}  # p.u.
# MW, most MW, most MVAr, the bus held and the share. G3 reaches its limit after some outages.
UNITS = {"G1": (300, 700, 400, "A", 70), "G2": (150, 500, 400, "A", 30), "G3": (100, 400, 95, "C", 100)}
TARGET_KV = {"A": 408, "C": 405}
LOADS = {"A": (20, 5), "B": (150, 50), "C": (120, 40), "D": (110, 30), "E": (120, 40), "T": (25, 10)}


def site(bus: str, end: object = "") -> dict[str, str]:
    return {f"voltage_level{end}_id": f"level {bus}", f"bus{end}_id": bus}


def add_branches(net: Any) -> None:
    for name, ohms in LINES.items():
        charging = {"b1": 4e-5, "b2": 4e-5, "g1": 0, "g2": 0}
        net.create_lines(id=name, r=ohms / 10, x=ohms, **charging, **site(name[0], 1), **site(name[1], 2))
    for name, per_unit in TRANSFORMERS.items():
        one, two = name[:-1], name[-1]
        ohms = per_unit * KV[two] ** 2 / 100
        sides = site(one, 1) | site(two, 2)
        net.create_2_windings_transformers(
            id=name, rated_u1=KV[one], rated_u2=KV[two], r=ohms / 40, x=ohms, g=0, b=0, **sides
        )
    legs: dict[str, Any] = {}
    for end, (bus, ohms) in enumerate({"B": 70, "D": -4, "T": 150}.items(), 1):
        legs |= site(bus, end) | {f"rated_u{end}": KV[bus], f"r{end}": 1, f"x{end}": ohms, f"g{end}": 0, f"b{end}": 0}
    net.create_3_windings_transformers(id="BDT", rated_u0=400, **legs)


def network() -> Any:
    net = pp.network.create_empty()
    net.create_substations(id="S")
    for bus, kv in KV.items():
        net.create_voltage_levels(id=f"level {bus}", substation_id="S", topology_kind="BUS_BREAKER", nominal_v=kv)
        net.create_buses(id=bus, voltage_level_id=f"level {bus}")
    add_branches(net)
    for bus, (mw, mvar) in LOADS.items():
        net.create_loads(id=f"load {bus}", p0=mw, q0=mvar, **site(bus))
    for name, (mw, most, mvar, held, percent) in UNITS.items():
        unit = f"unit {name}"
        net.create_generators(
            id=unit, min_p=0, max_p=most, target_p=mw, target_v=TARGET_KV[held], voltage_regulator_on=True, **site(name)
        )
        net.create_minmax_reactive_limits(id=unit, min_q=-mvar, max_q=mvar)
        net.update_generators(id=unit, regulated_element_id=f"load {held}")
        net.create_extensions("coordinatedReactiveControl", generator_id=unit, q_percent=percent)
    return net


def parameters() -> Any:
    precise = {"slackBusPMaxMismatch": "1e-4", "newtonRaphsonConvEpsPerEq": "1e-9", "maxOuterLoopIterations": "99"}
    return pp.loadflow.Parameters(
        balance_type=pp.loadflow.BalanceType.PROPORTIONAL_TO_GENERATION_REMAINING_MARGIN, provider_parameters=precise
    )


def balanced() -> Any:
    """The two share the first imbalance in different ways, so it is taken into the set points."""
    net = network()
    pp.loadflow.run_ac(net, parameters())
    outputs = -net.get_generators()["p"]
    net.update_generators(id=outputs.index, target_p=outputs)
    return net


@pytest.mark.parametrize("lost", ["AB", "BC", "AC", "DE", "CE", "G2A", "BDT", "unit G1", "unit G3"])
def test_each_outage_gives_the_same_state(lost: str) -> None:
    net = balanced()
    analysis = pp.security.create_analysis()
    analysis.add_single_element_contingency(lost)
    analysis.add_monitored_elements(
        pp.security.ContingencyContextType.ALL,
        branch_ids=[*LINES, *TRANSFORMERS],
        voltage_level_ids=[f"level {bus}" for bus in KV],
    )
    theirs = analysis.run_ac(net, parameters())
    outage = {"gen" if lost.startswith("unit") else "branch": lost}
    ours = acscuc.outages(net, {"security": {"contingencies": [outage]}})

    flows = {row["id"]: row["worst_mva"] for row in ours.data["branches"]}
    for name, row in theirs.branch_results.loc[lost].droplevel(0).iterrows():
        mva = max(math.hypot(row.p1, row.q1), math.hypot(row.p2, row.q2))
        assert (flows[name] or 0) == pytest.approx(mva, abs=0.01), name
    if lost == "AC":
        assert theirs.branch_results.xs("G3C", level="branch_id").loc[lost].q1.item() == pytest.approx(95)
    voltages = {row["id"]: row["lowest_vm"] for row in ours.data["buses"]}
    for (_, _, bus), row in theirs.bus_results.loc[lost].iterrows():
        assert voltages[bus] == pytest.approx(row.v_mag / KV[bus], abs=1e-5), bus
