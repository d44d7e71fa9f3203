"""Checks that need the field laid out: what is refused, and what only earns a warning."""

import math
from collections.abc import Iterator, Sequence

from wrsn.errors import InputError
from wrsn.scenario.field import Field
from wrsn.scenario.keys import Key, dotted
from wrsn.scenario.outlook import outlook
from wrsn.scenario.schema import Scenario
from wrsn.scenario.targets import RESERVED, ROLES, check_fault, resolve
from wrsn.scenario.text import shown

_NAMED = 5


def check_scenario(scenario: Scenario, field: Field) -> list[str]:
    """Raise InputError if the scenario cannot run. Otherwise, what its author may not have intended."""
    for key, cause in refusals(scenario, field):
        raise InputError(cause, scenario.name, dotted(key))
    return [*_about_the_field(scenario, field), *_about_the_fleet(scenario, field), *_about_targets(scenario, field)]


def refusals(scenario: Scenario, field: Field) -> Iterator[tuple[Key, str]]:
    """Each key that cannot stand in this field, with the cause."""
    for sensor, key, cause in _bad_sites(scenario, field):
        yield ("field", "sensors", sensor, key), cause
    for index, event in enumerate(scenario.events):
        try:
            check_fault(field, event)
        except InputError as error:
            yield ("events", index, str(error.place)), error.cause
    for target in scenario.agents.only:
        try:
            resolve(field, target)
        except InputError as error:
            yield ("agents", "only", target), error.cause
        if target.strip().startswith(ROLES):
            yield ("agents", "only", target), "a role changes hands during a run; name an agent or an area"


def _bad_sites(scenario: Scenario, field: Field) -> Iterator[tuple[int, str, str]]:
    parents: dict[str, str | None] = {}
    for sensor, site in enumerate(field.sites):
        if site.id in parents:
            yield sensor, "id", f"the id {shown(site.id)} is used twice"
        if RESERVED.fullmatch(site.id) and site.id != field.names[sensor]:
            yield sensor, "id", f"{shown(site.id)} cannot be an id, since it names another target"
        if field.initial_j[sensor] > field.capacity_j[sensor]:
            cause = f"{field.initial_j[sensor]:g} J is more than its battery holds ({field.capacity_j[sensor]:g} J)"
            yield sensor, "energy", f"{cause}; raise battery.capacity"
        if site.nodes * scenario.charging.efficiency > 1 + 1e-9:
            cause = f"{site.nodes} nodes would charge at {site.nodes * scenario.charging.efficiency:.0%} efficiency"
            yield sensor, "nodes", f"{cause}; lower charging.efficiency to 1/{site.nodes} or less"
        parents[site.id] = site.parent
    for sensor, site in enumerate(field.sites):
        if site.parent not in (None, "base") and site.parent not in parents:
            yield sensor, "parent", f"the parent {shown(site.parent)} is neither a sensor's id nor base"
    walked: dict[str, int] = {}
    for sensor, site in enumerate(field.sites):
        step: str | None = site.id
        while step is not None and step not in walked:
            walked[step], step = sensor, parents.get(step)
        if step is not None and walked[step] == sensor:
            yield sensor, "parent", f"its parents run in a cycle through {shown(step)} and never reach base"


def _some(field: Field, sensors: Sequence[int]) -> str:
    names = ", ".join(field.names[sensor] for sensor in sensors[:_NAMED])
    return f"{len(sensors)} of {len(field.sites)} sensors ({names}{', ...' * (len(sensors) > _NAMED)})"


def _about_the_field(scenario: Scenario, field: Field) -> Iterator[str]:
    view = outlook(scenario, field)
    west, south, east, north = field.hierarchy.bounds
    if outside := [n for n, (x, y, _) in enumerate(field.positions) if not (west <= x <= east and south <= y <= north)]:
        yield f"{_some(field, outside)} stand outside the field's size or radius, and join the nearest area."
    if view.cut_off and scenario.protocol.status == "netwrap":
        yield (
            f"{_some(field, view.cut_off)} are cut off from the largest radio component, "
            "so status queries may never reach them. A longer radio.range would join them."
        )
    if view.without_path and scenario.traffic.rate_per_s:
        yield f"{_some(field, view.without_path)} have no path for their data to the base station."
    vehicles = scenario.fleet.vehicles
    if 0 < vehicles < view.busy_vehicles and is_plain_charging(scenario):
        yield (
            f"The sensors drain {view.busy_vehicles / vehicles:.2f} times what the fleet can charge, even without "
            f"driving. Keeping all of them alive takes at least {math.ceil(view.busy_vehicles)} vehicles."
        )


def is_plain_charging(scenario: Scenario) -> bool:
    """Whether ``Outlook.busy_vehicles`` bounds the fleet: repeaters and hybrid gathering both do better."""
    return scenario.charging.mode == "single" and scenario.traffic.gathering == "direct"


def _about_the_fleet(scenario: Scenario, field: Field) -> Iterator[str]:
    fleet = scenario.fleet
    if not fleet.vehicles:
        yield "There is no vehicle, so nothing is recharged."
    elif fleet.battery_j is not None:
        too_far = [
            sensor
            for sensor, place in enumerate(field.positions)
            if 2 * math.dist(field.base, place) * fleet.move_cost_j_per_m >= fleet.battery_j
        ]
        if too_far:
            yield f"{_some(field, too_far)} are too far for a vehicle to get there and back on fleet.battery."


def _about_targets(scenario: Scenario, field: Field) -> Iterator[str]:
    for number, event in enumerate(scenario.events, 1):
        if event.at_s >= scenario.duration_s:
            yield f"Event {number} ({event.do}) comes after the end of the run."
        elif not event.target.strip().startswith(ROLES) and not resolve(field, event.target):
            yield f"Event {number} ({event.do}) hits nobody: {shown(event.target)} is empty in this field."
    for target in scenario.agents.only:
        if not resolve(field, target):
            yield f"agents.only changes nobody at {shown(target)}, which is empty in this field."
