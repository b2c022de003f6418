"""Print the independent checker's voltages after some outages, as JSON.

Arguments: the checker's folder and a study file. Standard input holds the
period, the operating point in per unit, and the indices of the outages.
An outage with no solution gives null, and a dead bus 0.
"""

import json
import sys

import numpy as np

sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
import gridstudy  # noqa: E402

study, job = gridstudy.Study(sys.argv[2]), json.load(sys.stdin)
point = {key: np.array(value or [], float) for key, value in job["point"].items()}
ratio = study.ratio.copy()
ratio[job["taps"] or []] = point["Tap"]
before = point["Vm"] * np.exp(1j * point["Va"])


def voltages(outage):
    on = point["On"].copy()
    on[list(outage.gens)] = 0
    parts, live = study.islands(outage)
    network, vm = gridstudy.Network(study, live, ratio, point["ShuntOn"]), np.zeros(study.n)
    for buses in parts:
        solved = gridstudy.settle_island(network, buses, job["period"], on, point["P"] * study.base, before)
        if solved is None:
            return None
        vm[buses] = abs(solved[0])
    return vm.tolist()


json.dump([voltages(study.outages[i]) for i in job["outages"]], sys.stdout)
