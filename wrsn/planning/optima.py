"""Optimal answers to small cases, as yardsticks for the heuristics.

Both problems take demands and charge times as they are at the start, as the papers' formulations do. The time and the
energy spent on a set of sensors then depend on its order only through the distance, so Held and Karp's recursion over
subsets is exact.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wrsn.fleet.interface import Reading, Vehicle
from wrsn.fleet.network import Network

MOST_SENSORS = 14


class Path(NamedTuple):
    """One vehicle's way through some sensors. It ends at the last of them."""

    distance_m: float
    sensors: tuple[int, ...]
    charge_s: float
    charge_j: float


def orienteering(network: Network, vehicle: Vehicle, needy: Sequence[Reading], within_s: float) -> Path:
    """The path that puts most energy back within T_em, driving included (Li et al., NETWRAP, Eqs. 3-9)."""
    demand_j = {r.sensor: network.capacity_j[r.sensor] - r.level_at(vehicle.free_s) for r in needy}
    paths = (path for _, path in _paths(network, vehicle, needy, [vehicle.free_s + within_s] * len(needy)))
    in_time = (path for path in paths if path.distance_m / network.speed_m_per_s + path.charge_s <= within_s)
    return max(in_time, key=lambda path: (math.fsum(demand_j[sensor] for sensor in path.sensors), -path.distance_m))


def capacitated_routing(network: Network, vehicles: Sequence[Vehicle], needy: Sequence[Reading]) -> list[Path] | None:
    """The shortest paths, one a vehicle, that reach every sensor in time (Yang and Wang, Eqs. 4.10-4.19).

    Every vehicle sets out (Eq. 4.11) unless there are too few sensors, and keeps enough energy to get home.
    None if there are no such paths.
    """
    best: dict[int, tuple[float, list[Path]]] = {0: (0.0, [])}
    everyone = (1 << len(needy)) - 1
    for vehicle in vehicles:
        own = _within_battery(network, vehicle, needy)
        if len(needy) >= len(vehicles):
            own.pop(0, None)
        extended: dict[int, tuple[float, list[Path]]] = {}
        for served, (distance_m, paths) in best.items():
            for subset in _subsets(everyone & ~served):
                if path := own.get(subset):
                    total_m, union = distance_m + path.distance_m, served | subset
                    if union not in extended or total_m < extended[union][0]:
                        extended[union] = total_m, [*paths, path]
        best = extended
    return best[everyone][1] if everyone in best else None


def _within_battery(network: Network, vehicle: Vehicle, needy: Sequence[Reading]) -> dict[int, Path]:
    """For each subset that the vehicle can serve in time and within its energy, the shortest path."""
    shortest: dict[int, Path] = {}
    for subset, path in _paths(network, vehicle, needy, [reading.deadline_s for reading in needy]):
        end = network.positions[path.sensors[-1]] if subset else vehicle.position
        need_j = path.charge_j + path.distance_m * network.move_cost_j_per_m + network.drive_j(end, network.base)
        if need_j <= vehicle.energy_j:
            shortest[subset] = min(path, shortest.get(subset, path))
    return shortest


def _paths(
    network: Network, vehicle: Vehicle, needy: Sequence[Reading], deadlines_s: Sequence[float]
) -> Iterator[tuple[int, Path]]:
    """The shortest path that keeps the deadlines, for every subset (a bit mask) and every last sensor."""
    if len(needy) > MOST_SENSORS:
        raise ValueError(f"the exact solvers take at most {MOST_SENSORS} sensors, not {len(needy)}")
    places = [*(network.positions[reading.sensor] for reading in needy), vehicle.position]
    table_m = [[math.dist(start, end) for end in places] for start in places]
    levels_j = [(reading.sensor, reading.level_at(vehicle.free_s)) for reading in needy]
    jobs = [(sensor, network.charge_s(sensor, j), network.charge_j(sensor, j)) for sensor, j in levels_j]
    layer = {(0, len(needy)): Path(0.0, (), 0.0, 0.0)}
    while layer:
        longer: dict[tuple[int, int], Path] = {}
        for (subset, last), path in layer.items():
            yield subset, path
            for index, (sensor, charge_s, charge_j) in enumerate(jobs):
                distance_m = path.distance_m + table_m[last][index]
                arrival_s = vehicle.free_s + path.charge_s + distance_m / network.speed_m_per_s
                if subset >> index & 1 or arrival_s > deadlines_s[index]:
                    continue
                key = subset | 1 << index, index
                if key not in longer or distance_m < longer[key].distance_m:
                    sensors = (*path.sensors, sensor)
                    longer[key] = Path(distance_m, sensors, path.charge_s + charge_s, path.charge_j + charge_j)
        layer = longer


def _subsets(mask: int) -> Iterator[int]:
    subset = mask
    while subset:
        yield subset
        subset = (subset - 1) & mask
    yield 0
