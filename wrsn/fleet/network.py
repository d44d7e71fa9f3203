"""What vehicles and the base station know before the run starts: the map and the hardware."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from wrsn.models.areas import Area, Hierarchy
from wrsn.models.charge import ChargeCurve
from wrsn.models.geometry import Point
from wrsn.scenario.field import Field
from wrsn.scenario.schema import Charging, Scenario


@dataclass(frozen=True)
class Network:
    """The map and the hardware. Sensors are numbered from 0 and index every tuple here."""

    names: tuple[str, ...]
    positions: tuple[Point, ...]
    areas: tuple[Area, ...]
    """Each sensor's bottom subarea."""
    capacity_j: tuple[float, ...]
    efficiency: tuple[float, ...]
    """Share of a vehicle's output that reaches a sensor beside it."""
    base: Point
    hierarchy: Hierarchy
    range_m: float
    emergency: float
    """The level, as a share of capacity, below which a sensor is an emergency."""
    revivable: bool
    vehicles: int
    speed_m_per_s: float
    battery_j: float
    """A vehicle's full battery; infinite if it has none."""
    move_cost_j_per_m: float
    swap_time_s: float
    tour_limit_s: float
    charging: Charging
    curve: ChargeCurve
    query_interval_s: float
    seed: int

    @classmethod
    def of(cls, scenario: Scenario, field: Field) -> "Network":
        """The part of a scenario that a fleet may know. True drains and levels stay out."""
        fleet, charging = scenario.fleet, scenario.charging
        return cls(
            names=field.names[: len(field.sites)],
            positions=field.positions,
            areas=field.areas,
            capacity_j=field.capacity_j,
            efficiency=tuple(min(1.0, charging.efficiency * site.nodes) for site in field.sites),
            base=field.base,
            hierarchy=field.hierarchy,
            range_m=field.range_m,
            emergency=scenario.battery.emergency,
            revivable=scenario.battery.revivable,
            vehicles=fleet.vehicles,
            speed_m_per_s=fleet.speed_m_per_s,
            battery_j=fleet.battery_j or math.inf,
            move_cost_j_per_m=fleet.move_cost_j_per_m,
            swap_time_s=fleet.swap_time_s,
            tour_limit_s=fleet.tour_limit_s or math.inf,
            charging=charging,
            curve=ChargeCurve(charging.curve, charging.time_s),
            query_interval_s=scenario.protocol.query_interval_s,
            seed=scenario.seed,
        )

    def place(self, sensor: int | None) -> Point:
        """Where a sensor stands; the base station for None."""
        return self.base if sensor is None else self.positions[sensor]

    def drive_s(self, start: Point, end: Point) -> float:
        """Time to drive between two places."""
        return math.dist(start, end) / self.speed_m_per_s

    def drive_j(self, start: Point, end: Point) -> float:
        """Energy to drive between two places."""
        return math.dist(start, end) * self.move_cost_j_per_m

    def charge_s(self, sensor: int, level_j: float, target: float = 1.0) -> float:
        """Time to charge a sensor from ``level_j`` to the share ``target`` of its capacity."""
        return self.curve.time_s(level_j / self.capacity_j[sensor], target)

    def charge_j(self, sensor: int, level_j: float, target: float = 1.0) -> float:
        """What a vehicle beside the sensor spends on that charge."""
        return max(0.0, target * self.capacity_j[sensor] - level_j) / self.efficiency[sensor]

    def charging_set(self, anchor: int) -> Mapping[int, float]:
        """The sensors that a vehicle at ``anchor`` can charge, the anchor included, with their efficiencies."""
        return {anchor: self.efficiency[anchor]}
