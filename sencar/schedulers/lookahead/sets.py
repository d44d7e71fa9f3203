"""Multi-hop charging: the next stop is the one that is worth most for its time."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from sencar.schedulers.anchors.cover import assign_frequencies
from sencar.schedulers.lookahead.clients import Clients
from sencar.schedulers.lookahead.forecast import Forecast
from sencar.schedulers.tours import Floats
from wrsn.fleet.interface import HOME, Route, Situation, Stop, Vehicle
from wrsn.fleet.network import Network

K = {"price": 0.6, "cap": 2.0, "drive": 4.0, "haste": 20.0}


class Sets:
    """Puts a price on a joule in each sensor, which rises as the sensor runs down.

    A sensor joins a stop if its price exceeds what its relay chain loses on a joule. Those that often get a share stay
    full and cheap, so they take only efficient chains; those that are running out take any.
    """

    def __init__(self, network: Network, forecast: Forecast, reserve: float) -> None:
        self._network, self._forecast, self._reserve = network, forecast, reserve
        self._clients = Clients(network, forecast, np.arange(len(network.names)))
        sets = [network.charging_set(anchor) for anchor in range(len(network.names))]
        # One entry for each member of each set.
        self._anchors = np.repeat(np.arange(len(sets)), [len(each) for each in sets])
        self._members = np.array([member for each in sets for member in each])
        efficiency = np.array([share for each in sets for share in each.values()])
        self._markup = np.array(network.efficiency)[self._members] / efficiency
        self._starts = np.flatnonzero(np.diff(self._anchors, prepend=-1))
        self.rest_s: dict[int, float] = {}
        """Until when each idle vehicle waits, unless there is news."""

    def routes(self, situation: Situation, news: list[int]) -> Iterator[Route]:
        """One stop for each idle vehicle, on a band that disturbs no other's."""
        now_s, network = situation.time_s, self._network
        if not any(news or self.rest_s.get(each.number, now_s) <= now_s for each in situation.idle):
            return
        stops = [stop for each in situation.vehicles for stop in (each.serving, *each.route) if stop and stop != HOME]
        for vehicle in situation.idle:
            claimed = {*situation.taken, *(sensor for stop in stops for sensor in stop.sensors)}
            if (stop := self._next_stop(vehicle, claimed, len(situation.vehicles))) is None:
                self.rest_s[vehicle.number] = now_s + network.curve.full_s
            else:
                stops.append(stop._replace(frequency=assign_frequencies(network, [stop], stops)[stop]))
                yield Route(vehicle.number, stops[-1:])

    def _next_stop(self, vehicle: Vehicle, claimed: Collection[int], vehicles: int) -> Stop | None:
        """The best stop without any of ``claimed``, or None if it is too early for all."""
        network, clients, members, now_s = self._network, self._clients, self._members, vehicle.free_s
        away_m = clients.distances_m(vehicle.position)
        drive_s = away_m / network.speed_m_per_s
        left_s = self._forecast.empty_s(clients.sensors) - now_s - drive_s
        free = clients.without(claimed) & (network.revivable | (left_s > 0))
        load = float(clients.usual_rate()[self._forecast.known].sum()) * network.curve.full_s / vehicles
        need = self._need(now_s, left_s)
        # A level that the fleet reaches at a load of x takes it about e^x times as deep to get round to everybody.
        ripe = free & (need >= math.exp(-min(load, 2.0)))
        if not ripe.any():
            return None
        price = min(max(K["price"] * load * load, 0.25), K["cap"]) * need
        margin = price[members] - (self._markup - 1)
        joins = free[members] & ((margin > 0) | (members == self._anchors))
        seconds, joules = (cost[members] * joins for cost in clients.cost_at(now_s, 1.0))
        stop_s = np.maximum.reduceat(seconds, self._starts)
        if cap_w := network.charging.power_cap_w:
            stop_s = np.maximum(stop_s, np.add.reduceat(joules * self._markup, self._starts) / cap_w)
        gain_j = np.add.reduceat(margin * joules, self._starts) - K["drive"] * away_m * network.move_cost_j_per_m
        useful = free & (stop_s > 0) & np.logical_or.reduceat(joins & ripe[members], self._starts)
        if not useful.any():
            return None
        anchor = int(np.where(useful, gain_j / (stop_s + drive_s + 1.0), -math.inf).argmax())
        chosen = members[(self._anchors == anchor) & joins & (members != anchor)]
        return Stop(anchor, members=tuple(sorted(chosen.tolist())))

    def _need(self, now_s: float, left_s: Floats) -> Floats:
        """0 for a full sensor and 1 at the reserve, and far more for one that is about to be empty."""
        full_s = self._network.curve.full_s
        used = (1 - self._clients.level(now_s)) / (1 - self._reserve)
        haste = K["haste"] * full_s / (np.maximum(left_s, 0.0) + full_s)
        need: Floats = used * (1 + haste * haste)
        return need
