"""Which floods a sensor takes part in, and how it routes."""

from functools import lru_cache

from wrsn.models.areas import QUARTERS, Area
from wrsn.ndn.faces import Face
from wrsn.ndn.names import Name, stem
from wrsn.ndn.packets import Data, Interest
from wrsn.ndn.strategy import Strategy
from wrsn.protocol.messages import CALL, CLAIM, HEAD, HELLO, LEVEL, NOTIFY, ROLL
from wrsn.runtime.device import SensorDevice


@lru_cache(maxsize=4096)
def area_in(name: Name) -> Area:
    """The area that a name is about: the run of quarters after its prefix."""
    parts = name[2:] if name[0] == "energy" else name[1:]
    return parts[: next((index for index, part in enumerate(parts) if part not in QUARTERS), len(parts))]


class Scope(Strategy):
    """A flood reaches one radio range beyond its area, since an area is often split within itself.

    The frequent roll call stays narrower: outside the subarea, only those pass it on who have relayed an answer.
    """

    def __init__(self, device: SensorDevice) -> None:
        self._device = device
        self._near: dict[Area, bool] = {}
        self.bridged = {device.area}

    def in_scope(self, interest: Interest) -> bool:
        name = interest.name
        if name[:2] == LEVEL:
            return name[2:] in self.bridged or (name[2:] != area_in(name) and self._is_near(area_in(name)))
        if name[:1] in (HEAD, CALL):
            return self._is_near(area_in(name)[:-1])
        return self._is_near(area_in(name)) if name[:2] == ROLL or name[:1] in (CLAIM, NOTIFY) else True

    def route_key(self, name: Name) -> Name:
        return area_in(name) if name[0] == "energy" else stem(name)

    def collects(self, name: Name) -> bool:
        return name == HELLO or (name[:2] in (LEVEL, ROLL) and name[-1] in QUARTERS)

    def on_data(self, data: Data, face: Face) -> None:
        if data.name[:2] == ROLL and self._is_near(area_in(data.name)):
            self.bridged.add(area_in(data.name))

    def _is_near(self, area: Area) -> bool:
        if area not in self._near:
            settings = self._device.settings
            if len(area) > settings.hierarchy.levels:
                return False
            self._near[area] = not area or (
                settings.hierarchy.distance_m(self._device.position, area) <= settings.radio.range_m
            )
        return self._near[area]
