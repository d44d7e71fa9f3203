"""Drives a route and serves its stops, without ever getting stranded."""

import asyncio
import math
from collections.abc import Callable

from wrsn.fleet.interface import HOME, Stop, Vehicle
from wrsn.fleet.picture import Picture
from wrsn.runtime.vehicle_device import Charged, VehicleDevice

_SPARE = 0.002
"""The share of its battery that a vehicle keeps beyond the way home, for its radio."""
_BASE_DOWN_S = 600.0


class Driver:
    """``on_change`` is called when it sets off or begins to serve."""

    def __init__(self, device: VehicleDevice, picture: Picture, on_change: Callable[[], None]) -> None:
        self._device, self._network, self._picture, self._on_change = device, device.network, picture, on_change
        self.route: tuple[Stop, ...] = ()
        self.serving: Stop | None = None
        self._free_s = self._energy_after_j = 0.0
        self._driving_to: Stop | None = None
        self._spare_j = _SPARE * self._network.battery_j if math.isfinite(self._network.battery_j) else 0.0

    def vehicle(self) -> Vehicle:
        """Its own state, as a scheduler sees it."""
        device = self._device
        if self.serving is None:
            return Vehicle(device.number, device.position, device.level_j, device.now_s, None, self.route)
        free_s = max(self._free_s, device.now_s)
        return Vehicle(device.number, device.position, self._energy_after_j, free_s, self.serving, self.route)

    def busy_until_s(self) -> float | None:
        """When the drive or the stop under way should end."""
        device = self._device
        if self.serving is not None:
            return max(self._free_s, device.now_s)
        if self.route:
            return device.now_s + self._network.drive_s(device.position, self._network.place(self.route[0].sensor))
        return None

    def follow(self, route: tuple[Stop, ...], *, interrupt: bool = False) -> None:
        """Take a new route. A drive to somewhere else ends at once, and with ``interrupt`` a charge too."""
        self.route = route
        if self._driving_to is not None:
            self._add_swap()
            if not self.route or self.route[0].sensor != self._driving_to.sensor:
                self._device.halt()
        elif interrupt and self.serving not in (None, HOME):
            self._device.halt()

    def is_running_low(self) -> bool:
        """Whether standing by has used up half of what it keeps spare."""
        device = self._device
        return device.level_j < self._network.drive_j(device.position, self._network.base) + self._spare_j / 2

    async def reach(self) -> bool:
        """Drive to the first stop. False if the route changed on the way."""
        self._add_swap()
        stop = self._driving_to = self.route[0]
        place = self._network.place(stop.sensor)
        if self._device.position != place:
            self._on_change()
        try:
            arrived = await self._device.drive(place)
        finally:
            self._driving_to = None
        if not arrived and self._device.level_j <= 0:
            await asyncio.sleep(math.inf)
        return arrived and bool(self.route) and self.route[0].sensor == stop.sensor

    async def serve(self) -> Charged | None:
        """Serve the stop at which it stands. None for a swap."""
        device, network = self._device, self._network
        stop, self.route = self.route[0], self.route[1:]
        seconds, cost_j = self._cost(stop, device.now_s)
        reserve_j = network.drive_j(device.position, network.base) + self._spare_j
        self.serving, self._free_s = stop, device.now_s + seconds
        self._energy_after_j = network.battery_j if stop == HOME else max(reserve_j, device.level_j - cost_j)
        self._on_change()
        try:
            if stop.sensor is not None:
                return await device.charge(stop.sensor, stop.level, reserve_j=reserve_j)
            while not await device.swap():
                await asyncio.sleep(_BASE_DOWN_S)
            return None
        finally:
            self.serving = None

    def _cost(self, stop: Stop, time_s: float) -> tuple[float, float]:
        """The time and energy to serve a stop. A sensor without a reading is taken to be empty."""
        if stop.sensor is None:
            return self._network.swap_time_s, 0.0
        readings = self._picture.readings
        levels_j = {each: readings[each].level_at(time_s) if each in readings else 0.0 for each in stop.sensors}
        return self._network.stop_cost(stop.sensor, levels_j, stop.level)

    def _add_swap(self) -> None:
        """Go home first if the next stop and the way back do not fit, unless a swap would gain nothing."""
        device, network = self._device, self._network
        if not self.route or self.route[0] == HOME or not math.isfinite(network.battery_j):
            return
        here, place = device.position, network.place(self.route[0].sensor)
        _, cost_j = self._cost(self.route[0], device.now_s + network.drive_s(here, place))
        home_j = network.drive_j(place, network.base)
        spare_j = device.level_j - network.drive_j(here, place) - home_j - self._spare_j
        if spare_j < min(cost_j, network.battery_j - 2 * home_j - 2 * self._spare_j):
            self.route = (HOME, *self.route)
