"""Sensors that are charged in one stop, and what such a stop takes."""

import heapq
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from sencar.schedulers.lookahead.forecast import Floats, Forecast, Indices, Mask
from wrsn.fleet.interface import Stop
from wrsn.fleet.network import Network

_LEVELS = np.linspace(0.0, 1.0, 101)


class Band(NamedTuple):
    """The shares of capacity between which sensors are kept."""

    low: float
    top: float


class Groups:
    """Disjoint stops, in columns. Without repeaters, each has one sensor.

    ``sensors`` lists the sensors of one group after another. The methods take or give one value for each group.
    """

    def __init__(self, network: Network, forecast: Forecast, stops: Sequence[Stop]) -> None:
        self.network, self.forecast, self.stops = network, forecast, stops
        sizes = [len(stop.sensors) for stop in stops]
        self.anchors: list[int] = [stop.sensors[0] for stop in stops]
        self.sensors: Indices = np.array([sensor for stop in stops for sensor in stop.sensors], dtype=np.intp)
        self.places: Floats = np.array([network.positions[anchor] for anchor in self.anchors], dtype=float)
        self.home_m = self.distances_m(network.base)
        self._owner, self._starts = np.repeat(np.arange(len(stops)), sizes), np.cumsum([0, *sizes[:-1]])
        self._capacity_j = forecast.capacity_j[self.sensors]
        self._efficiency = np.array(
            [network.charging_set(stop.sensors[0])[sensor] for stop in stops for sensor in stop.sensors]
        )
        self._curve_s = np.array([network.curve.time_s(0.0, level) for level in _LEVELS.tolist()])

    def __len__(self) -> int:
        return len(self.stops)

    def only(self, chosen: Sequence[int]) -> "Groups":
        """Some of the groups, numbered anew in this order."""
        return Groups(self.network, self.forecast, [self.stops[group] for group in chosen])

    def distances_m(self, place: Sequence[float] | Floats) -> Floats:
        """From ``place`` to each anchor."""
        offsets_m = self.places - place
        lengths_m: Floats = np.sqrt((offsets_m * offsets_m).sum(axis=1))
        return lengths_m

    def holding(self, sensors: Collection[int]) -> Mask:
        """Whether a group has one of ``sensors``."""
        marked = np.zeros(len(self.forecast.known), dtype=bool)
        marked[list(sensors)] = True
        found: Mask = np.logical_or.reduceat(marked[self.sensors], self._starts)
        return found

    def usual_rate(self) -> Floats:
        """The share of its battery that the fastest member usually drains in a second."""
        return self._most(self.forecast.usual_w[self.sensors] / self._capacity_j)

    def reaches_s(self, share: float) -> Floats:
        """When the first member is down to ``share`` of its capacity."""
        return -self._most(-self.forecast.reaches_s(self.sensors, share))

    def level(self, time_s: float) -> Floats:
        """The lowest member's share of its capacity."""
        return np.maximum(-self._most(-self.forecast.level_j(self.sensors, time_s) / self._capacity_j), 0.0)

    def cost_at(self, time_s: float | Floats, top: float) -> tuple[Floats, Floats]:
        """The seconds and the vehicle's joules for a stop that begins at ``time_s``."""
        times_s = time_s[self._owner] if isinstance(time_s, np.ndarray) else time_s
        levels = np.clip(self.forecast.level_j(self.sensors, times_s) / self._capacity_j, 0.0, top)
        # A sensor goes on draining while it charges.
        drained = self.forecast.drain_w[self.sensors] / self._capacity_j * self.network.curve.full_s
        return self._cost(levels, top, 1 / np.maximum(1 - drained, 1 / 3))

    def cost_every(self, period_s: float | Floats, top: float) -> tuple[Floats, Floats]:
        """The same for a stop that makes up for ``period_s`` of the usual drain."""
        periods_s = period_s[self._owner] if isinstance(period_s, np.ndarray) else period_s
        used = self.forecast.usual_w[self.sensors] * periods_s / self._capacity_j
        return self._cost(np.maximum(top - used, 0.0), top, np.maximum(used / top, 1.0))

    def _cost(self, levels: Floats, top: float, stretch: Floats) -> tuple[Floats, Floats]:
        each_s = np.interp(top, _LEVELS, self._curve_s) - np.interp(levels, _LEVELS, self._curve_s)
        seconds = self._most(each_s * stretch)
        joules = np.add.reduceat((top - levels) * stretch * self._capacity_j / self._efficiency, self._starts)
        if cap_w := self.network.charging.power_cap_w:
            seconds = np.maximum(seconds, joules / cap_w)
        return seconds, joules

    def _most(self, values: Floats) -> Floats:
        return values if len(values) == len(self.stops) else np.maximum.reduceat(values, self._starts)


def partition(network: Network, forecast: Forecast, price: float) -> list[Stop]:
    """Stops that cover the known sensors and keep ``loss + price × stop time`` low, both as a mean power.

    A stop's time is counted as the drain of its fastest member, so ``price`` is the loss worth accepting for each joule
    that is charged in parallel instead of in turn. Sets are packed greedily, then members move while that pays.
    """
    drain_w = {sensor: float(forecast.usual_w[sensor]) for sensor in np.flatnonzero(forecast.known).tolist()}
    if network.charging.mode == "single":
        return [Stop(sensor) for sensor in drain_w]
    loss_w = {
        anchor: {
            sensor: drain_w[sensor] * extra
            for sensor, efficiency in network.charging_set(anchor).items()
            if sensor in drain_w and (extra := network.efficiency[sensor] / efficiency - 1) < price
        }
        for anchor in drain_w
    }

    def cost_w(anchor: int, members: Collection[int]) -> float:
        return sum(loss_w[anchor][one] for one in members) + price * max(drain_w[one] for one in members)

    def offer(anchor: int) -> tuple[float, int, list[int]]:
        members = [one for one in loss_w[anchor] if one not in anchor_of]
        return cost_w(anchor, members) / sum(drain_w[one] for one in members), anchor, members

    anchor_of: dict[int, int] = {}
    sets: dict[int, list[int]] = {}
    heap = sorted(map(offer, drain_w))
    while heap:
        entry = heapq.heappop(heap)
        anchor, members = entry[1:]
        if anchor in anchor_of:
            continue
        if (current := offer(anchor)) != entry:
            heapq.heappush(heap, current)
            continue
        sets[anchor] = members
        anchor_of.update(dict.fromkeys(members, anchor))

    for anchor, members in sets.items():
        for sensor in loss_w[anchor]:
            old = anchor_of[sensor]
            if sensor not in sets and old != anchor:
                rest = [one for one in sets[old] if one != sensor]
                gain_w = cost_w(old, sets[old]) - cost_w(old, rest)
                if cost_w(anchor, [*members, sensor]) - cost_w(anchor, members) < gain_w:
                    sets[old].remove(sensor)
                    members.append(sensor)
                    anchor_of[sensor] = anchor
    return [Stop(anchor, members=tuple(sorted(set(sets[anchor]) - {anchor}))) for anchor in sorted(sets)]
