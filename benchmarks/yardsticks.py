"""The published heuristics against exact solvers, on small random cases: python benchmarks/yardsticks.py [CASES]"""

import math
import sys
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from sencar.schedulers.adaptive import Adaptive
from sencar.schedulers.netwrap import most_energy
from sencar.schedulers.weighted_sum import WeightedSum
from wrsn import Network, Reading, Route, Vehicle
from wrsn.models import draws
from wrsn.planning.optima import capacitated_routing, orienteering
from wrsn.scenario.field import build_field
from wrsn.scenario.load import load_scenario

HOUR_S = 3600.0


def network_of(preset: str, *settings: str) -> Network:
    scenario = load_scenario(preset, settings)
    return Network.of(scenario, build_field(scenario))


def random_requests(
    network: Network, case: int, count: int, below: float, lifetimes_h: tuple[float, float]
) -> list[Reading]:
    """Requests whose levels stand still, as in the papers' formulations, so that both sides solve one problem."""
    chance = draws.stream(case, "yardstick", count)
    readings = []
    for sensor in chance.sample(range(len(network.positions)), count):
        threshold_j = below * network.capacity_j[sensor]
        lifetime_s = chance.uniform(*lifetimes_h) * HOUR_S
        readings.append(Reading(sensor, 0.0, chance.uniform(0, threshold_j), 0.0, threshold_j, lifetime_s))
    return readings


def knapsack_accuracy(cases: int, within_s: float, counts: Sequence[int] = range(3, 13)) -> list[float]:
    """1 - |R_k - R_e| / R_e for each case, in the setting of NETWRAP's Table I."""
    network = network_of("netwrap-500", "fleet.speed=3", "charging.curve=nimh")
    vehicle = Vehicle(0, network.base, network.battery_j, 0.0)
    accuracies = []
    for case in range(cases):
        needy = random_requests(network, case, counts[case % len(counts)], network.emergency, (24, 72))
        demand_j = {reading.sensor: network.capacity_j[reading.sensor] - reading.level_j for reading in needy}
        exact_j = sum(demand_j[sensor] for sensor in orienteering(network, vehicle, needy, within_s).sensors)
        knapsack_j = sum(demand_j[reading.sensor] for reading in most_energy(network, needy, 0.0, within_s))
        accuracies.append(1 - abs(knapsack_j - exact_j) / exact_j)
    return accuracies


def length_m(network: Network, routes: Sequence[Route]) -> float:
    paths = ([network.base, *(network.place(stop.sensor) for stop in route.stops)] for route in routes)
    return sum(math.dist(start, end) for path in paths for start, end in pairwise(path))


def routing_ratios(cases: int, vehicles: int, lifetimes_h: tuple[float, float]) -> dict[str, list[float | None]]:
    """Each heuristic's distance over the optimum, for the cases of 5 to 10 requests that have a solution.

    None stands for a plan that misses a deadline.
    """
    network = network_of("fleet-500")
    fleet = [Vehicle(number, network.base, network.battery_j, 0.0) for number in range(vehicles)]
    schedulers = {"adaptive": Adaptive(network), "weighted-sum": WeightedSum(network)}
    ratios: dict[str, list[float | None]] = {name: [] for name in schedulers}
    for case in range(cases):
        needy = random_requests(network, case, 5 + case % 6, 0.5, lifetimes_h)
        if paths := capacitated_routing(network, fleet, needy):
            optimum_m = sum(path.distance_m for path in paths)
            for name, scheduler in schedulers.items():
                routes = scheduler.routes(fleet, needy)
                feasible = all(route.feasible for route in routes)
                ratios[name].append(length_m(network, routes) / optimum_m if feasible else None)
    return ratios


def main(cases: int) -> None:
    print(f"Knapsack against orienteering, 3 to 12 emergencies, {cases} cases (published: over 99%)")
    for minutes in (300, 400, 500):
        accuracies = knapsack_accuracy(cases, minutes * 60.0)
        print(f"  T_em {minutes} min: mean {fmean(accuracies):.2%}, worst {min(accuracies):.1%}")
    print("Distance over the optimum, 5 to 10 requests (published: adaptive 1.05, weighted-sum 10% more)")
    for low_h, high_h in ((15, 100), (1, 15)):
        for vehicles in (1, 2):
            results = []
            for name, ratios in routing_ratios(cases, vehicles, (low_h, high_h)).items():
                met = [ratio for ratio in ratios if ratio is not None]
                results.append(f"{name} {fmean(met):.2f} (in time: {len(met)} of {len(ratios)})")
            print(f"  lifetimes {low_h}-{high_h} h, fleet of {vehicles}: {', '.join(results)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
