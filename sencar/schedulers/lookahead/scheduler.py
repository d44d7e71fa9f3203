"""When to decide what, and the routes that follow."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sencar.schedulers import options
from sencar.schedulers.anchors.cover import assign_frequencies
from sencar.schedulers.lookahead.circuit import Circuit
from sencar.schedulers.lookahead.forecast import Forecast
from sencar.schedulers.lookahead.status import Status
from sencar.schedulers.lookahead.strategy import Strategy, choose
from sencar.schedulers.lookahead.trips import Outlook, Trip, by_deadline
from wrsn.fleet.interface import HOME, Action, Route, Scheduler, Situation, Stop, Vehicle, Wake
from wrsn.fleet.network import Network

_DRIFT = 0.1
"""The strategy is chosen anew when the usual drains have moved by this share of their sum, or the sum by a tenth of it."""


@dataclass(frozen=True)
class _Promise:
    """When a vehicle should reach each sensor of its route, and be done."""

    arrivals_s: dict[int, float]
    end_s: float


class Lookahead(Scheduler):
    """Keeps sensors within a band of levels, from forecasts instead of requests.

    Args:
        reserve: The share of its capacity that a sensor should still hold when it is charged. Less is kept if the fleet
            cannot afford it, and more on a circuit, where that costs little.
    """

    survey = None

    def __init__(self, network: Network, reserve: float = 0.2) -> None:
        super().__init__(network)
        self._reserve = options.number("reserve", reserve, 0.0, 0.75)
        self._forecast = Forecast(network)
        self._status = Status(network, self._forecast)
        self._strategy: Strategy | None = None
        self._circuit: Circuit | None = None
        self._basis = (0, self._forecast.known.copy(), self._forecast.usual_w.copy())
        """The fleet size, known sensors and usual drains for which the strategy was chosen."""
        self._promises: dict[int, _Promise] = {}
        self._rest_s: dict[int, float] = {}
        """Until when each idle vehicle can wait, unless there is news."""

    def plan(self, situation: Situation) -> Iterator[Action]:
        """Give idle vehicles their next trip. Routes under way change only if somebody would not last."""
        now_s, vehicles = situation.time_s, situation.vehicles
        news = self._forecast.update(situation)
        if news:
            self._status.notice()
        if query := self._status.query(situation):
            yield query
            return
        changed = (bool(news) or len(vehicles) != self._basis[0]) and self._review(len(vehicles))
        if news or changed:
            self._rest_s.clear()
        if self._strategy is not None:
            if news and self._alarmed(self._strategy, situation, news):
                chosen = sorted(vehicles, key=lambda vehicle: vehicle.free_s)
            else:
                chosen = [each for each in situation.idle if self._rest_s.get(each.number, now_s) <= now_s]
            if chosen:
                yield from self._routes(self._strategy, situation, chosen)
        times_s = (self._status.due_s, *self._rest_s.values())
        yield Wake(min((each for each in times_s if each > now_s), default=now_s + self.network.query_interval_s))

    def _review(self, vehicles: int) -> bool:
        """Choose the strategy anew if what it rests on has changed."""
        forecast, old = self._forecast, self._strategy
        count, known, usual_w = self._basis
        moved_w, total_w = (forecast.usual_w - usual_w)[forecast.known], usual_w[forecast.known].sum()
        if (
            old is not None
            and vehicles == count
            and forecast.known[old.groups.sensors].all()
            and not (forecast.known & ~known).any()
            and max(np.abs(moved_w).sum(), 10 * abs(moved_w.sum())) <= _DRIFT * total_w
        ):
            return False
        new = self._strategy = choose(self.network, forecast, vehicles, self._reserve, old)
        self._circuit = Circuit(new, vehicles) if new is not None and new.trips else None
        self._basis = vehicles, forecast.known.copy(), forecast.usual_w.copy()
        return True

    def _alarmed(self, strategy: Strategy, situation: Situation, news: list[int]) -> bool:
        """Whether one of these sensors would run low before the routes under way let a vehicle get to it."""
        promises = [self._promises[each.number] for each in situation.vehicles if each.route and each.number in self._promises]
        if not promises:
            return False
        spare_s = max(promise.end_s for promise in promises) + self.network.curve.full_s
        sensors = np.array(news)
        floors_s = self._forecast.reaches_s(sensors, strategy.band.low / 2)
        for sensor, floor_s in zip(sensors[floors_s < spare_s].tolist(), floors_s[floors_s < spare_s], strict=True):
            turn_s = min(promise.arrivals_s.get(sensor, spare_s) for promise in promises)
            if floor_s < turn_s and sensor not in situation.taken and sensor in strategy.groups.sensors:
                return True
        return False

    def _routes(self, strategy: Strategy, situation: Situation, chosen: list[Vehicle]) -> Iterator[Route]:
        """New routes for the ``chosen`` vehicles, one after another."""
        groups, numbers = strategy.groups, {vehicle.number for vehicle in chosen}
        claims = [each.serving for each in situation.vehicles if each.serving]
        claims += [stop for each in situation.vehicles if each.number not in numbers for stop in each.route]
        ends_s = {each.number: each.free_s for each in situation.vehicles}
        for each in situation.vehicles:
            if each.route and each.number not in numbers and each.number in self._promises:
                ends_s[each.number] = self._promises[each.number].end_s
        known = self._forecast.known
        lost = groups.holding(groups.sensors[~known[groups.sensors]].tolist())
        for vehicle in chosen:
            free = ~(lost | groups.holding([*situation.taken, *(sensor for stop in claims for sensor in stop.sensors)]))
            committed_s = sum(max(0.0, end_s - vehicle.free_s) for end_s in ends_s.values())
            outlook = Outlook(strategy, vehicle, free, len(ends_s), committed_s)
            if self._circuit is not None:
                trip = self._circuit.next_trip(outlook)
            else:
                trip = by_deadline(outlook, ~lost, strategy.band.low)
            if isinstance(trip, Trip):
                route = self._route(strategy, vehicle, trip, claims)
                claims += route.stops
                ends_s[vehicle.number] = self._promises[vehicle.number].end_s
                self._rest_s.pop(vehicle.number, None)
                yield route
            else:
                self._rest_s[vehicle.number] = vehicle.free_s + trip
                if vehicle.route:
                    yield Route(vehicle.number, self._ending())

    def _route(self, strategy: Strategy, vehicle: Vehicle, trip: Trip, claims: list[Stop]) -> Route:
        """Turn a trip into stops, and note when each should be reached."""
        network, forecast = self.network, self._forecast
        place, time_s, stops, arrivals_s, feasible = vehicle.position, vehicle.free_s, [], {}, True
        if trip.swap_first:
            place, time_s = network.base, time_s + network.drive_s(place, network.base) + network.swap_time_s
        for group in trip.groups:
            stop, anchor = strategy.groups.stops[group], strategy.groups.anchors[group]
            place, time_s = network.positions[anchor], time_s + network.drive_s(place, network.positions[anchor])
            levels_j = dict(zip(stop.sensors, forecast.level_j(np.array(stop.sensors), time_s).tolist(), strict=True))
            lowest = min(level_j / network.capacity_j[sensor] for sensor, level_j in levels_j.items())
            stops.append(stop._replace(level=min(strategy.band.top, max(lowest, 0.0) + trip.rise)))
            arrivals_s.update(dict.fromkeys(stop.sensors, time_s))
            feasible = feasible and lowest > 0
            time_s += network.stop_cost(anchor, levels_j, stops[-1].level)[0]
        self._promises[vehicle.number] = _Promise(arrivals_s, time_s)
        if network.charging.mode == "multi-hop":
            bands = assign_frequencies(network, stops, [stop for stop in claims if stop != HOME])
            stops = [stop._replace(frequency=bands[stop]) for stop in stops]
        return Route(vehicle.number, (*[HOME] * trip.swap_first, *stops, *self._ending()), feasible=feasible)

    def _ending(self) -> tuple[Stop, ...]:
        """A tour limit is a promise to bring gathered data home."""
        return (HOME,) if math.isfinite(self.network.tour_limit_s) else ()
