"""The cost of all charging sets at 500 and at 5,000 sensors, at the density of repeaters-500."""

import math
import sys
import time

from wrsn.fleet.network import Network
from wrsn.scenario.field import build_field
from wrsn.scenario.load import load_scenario

LIMIT = 15
SENSORS_MEASURED = 5000


def measure(nodes: int) -> float:
    """Mean CPU seconds for one field. Small fields are drawn more often, since a few clusters decide their cost."""
    seeds = range(1, 1 + 2 * SENSORS_MEASURED // nodes)
    seconds = members = 0.0
    for seed in seeds:
        settings = {"field.nodes": nodes, "field.radius": 25 * math.sqrt(nodes / 500)}
        scenario = load_scenario("repeaters-500", settings, seed=seed)
        network = Network.of(scenario, build_field(scenario))
        start = time.process_time()
        members += sum(len(network.charging_set(anchor)) for anchor in range(nodes))
        seconds += time.process_time() - start
    print(f"{nodes:5} sensors: {seconds / len(seeds):.2f} s, {members / nodes / len(seeds):.2f} sensors a set")
    return seconds / len(seeds)


if __name__ == "__main__":
    small_s, large_s = measure(500), measure(5000)
    print(f"ratio: {large_s / small_s:.1f} (limit {LIMIT})")
    sys.exit(large_s > LIMIT * small_s)
