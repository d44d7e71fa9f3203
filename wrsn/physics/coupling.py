"""Which coils resonate with which vehicle."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wrsn.fleet.network import Network
from wrsn.models.relays import Chain
from wrsn.physics.sensors import Sensors


class Source(NamedTuple):
    """A vehicle's coil at work."""

    anchor: int
    band: int
    members: Collection[int]
    """The sensors that it is still to charge, apart from the anchor."""


class Coupling:
    """A coil stays on the band that it was last tuned to. It starts on band 0, and falls back there without energy."""

    def __init__(self, network: Network, sensors: Sensors) -> None:
        self._network, self._sensors = network, sensors
        self.bands: dict[int, int] = {}
        self.detuned: Counter[int] = Counter()
        """How many faults keep each coil off every band."""
        sensors.on_need.append(self._rest_if_empty)

    def resonates(self, sensor: int, band: int) -> bool:
        """Whether a sensor's coil can be charged, or relay, on this band."""
        return self.bands.get(sensor, 0) == band and not self.detuned[sensor] and sensor not in self._sensors.killed

    def chains(self, sources: Sequence[Source]) -> list[dict[int, Chain]]:
        """For each source, the chains to its anchor and to those of its members that get at least τ."""
        repeaters, anchors = self._network.repeaters, {source.anchor for source in sources}
        alone = []
        for anchor, band, members in sources:
            chains = repeaters.chains(anchor, _Tuned(self, band, anchors))
            alone.append({sensor: chain for sensor, chain in chains.items() if sensor == anchor or sensor in members})
        # A set disturbs with every coil that it would use alone. Otherwise two sets could take turns to drop out.
        coils = [{coil for sensor, chain in chains.items() for coil in (sensor, *chain.relays)} for chains in alone]
        left = []
        for source, chains in zip(sources, alone, strict=True):
            rivals = (
                used
                for other, used in zip(sources, coils, strict=True)
                if other is not source and other.band == source.band
            )
            left.append(repeaters.disturbed(source.anchor, chains, set().union(*rivals)))
        return left

    def _rest_if_empty(self, sensor: int) -> None:
        if sensor in self._sensors.empty:
            self.bands.pop(sensor, None)


@dataclass
class _Tuned:
    """The coils that can serve on a band. One with a vehicle docked at it is part of that vehicle's source."""

    coupling: Coupling
    band: int
    anchors: Collection[int]

    def __contains__(self, sensor: object) -> bool:
        return isinstance(sensor, int) and sensor not in self.anchors and self.coupling.resonates(sensor, self.band)
