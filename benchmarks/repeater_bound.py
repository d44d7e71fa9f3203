"""The least that any scheduler can spend on giving each sensor of repeaters-500 what `anchors` gives it.

A linear program shares the run's time among the anchors. While the vehicle is at one, each member of its set may take
up to the charging power. Driving and deadlines are left out, so no schedule does better.
"""

import argparse
import csv
import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import wrsn
from wrsn.fleet.network import Network
from wrsn.scenario.field import build_field
from wrsn.scenario.load import load_scenario
from wrsn.studies.metrics import metrics_of


def least_j(network, batteries, duration_s):
    """The variables are the flow to each member of each set, then the time at each anchor, all in full charges."""
    count = len(batteries)
    pairs = [(anchor, *member) for anchor in range(count) for member in network.charging_set(anchor).items()]
    anchors, members, efficiency = map(np.array, zip(*pairs, strict=True))
    pick = sparse.identity(count, format="csr")
    limits = sparse.bmat([[sparse.identity(len(pairs)), -pick[anchors]], [None, np.ones((1, count))]])
    solution = linprog(
        np.r_[np.take(network.capacity_j, members) / efficiency, np.zeros(count)],
        A_ub=limits,
        b_ub=np.r_[np.zeros(len(pairs)), duration_s / network.curve.full_s],
        A_eq=sparse.hstack([pick[members].T, sparse.csr_matrix((count, count))]),
        b_eq=batteries,
    )
    return solution.fun


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[100, 101, 102])
    for seed in parser.parse_args().seeds:
        scenario = load_scenario("repeaters-500", {"protocol.status": "ideal"}, seed=seed)
        with tempfile.TemporaryDirectory() as folder:
            result = wrsn.run(scenario, link="memory", out=folder)
            with Path(folder, "nodes.csv").open(encoding="utf-8") as file:
                batteries = [float(row["delivered_j"]) / float(row["capacity_j"]) for row in csv.DictReader(file)]
        spent_j = metrics_of(result.summary)["vehicle_energy_j"]
        bound_j = least_j(Network.of(scenario, build_field(scenario)), batteries, scenario.duration_s)
        print(f"seed {seed}: anchors spends {spent_j / 1e6:.1f} MJ, the bound is {1 - bound_j / spent_j:.1%} less")
