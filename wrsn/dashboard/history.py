"""What a tab that opens late has missed. It stays bounded however long the run."""

from collections import deque
from collections.abc import Iterable
from typing import Any

from wrsn.dashboard.documents import Event, State

_MOST_SAMPLES, _MOST_EVENTS = 400, 100


class History:
    """The charts' samples, the latest events, and the chain by which each sensor was last seen to be charged."""

    def __init__(self) -> None:
        self.samples: list[dict[str, float]] = []
        self.events: deque[dict[str, Any]] = deque(maxlen=_MOST_EVENTS)
        self.chains: dict[int, list[int]] = {}

    def add_state(self, state: State) -> None:
        """Time goes back when a killed run is resumed. What lay beyond is then forgotten."""
        samples = self.samples
        if samples and state.time_s < samples[-1]["time_s"]:
            self.events = deque((each for each in self.events if each["time_s"] <= state.time_s), _MOST_EVENTS)
        while samples and samples[-1]["time_s"] >= state.time_s:
            samples.pop()
        samples.append(
            {
                "time_s": state.time_s,
                "mean": round(sum(state.levels) / len(state.levels), 4),
                "lowest": min(state.levels),
                "emergencies": len(state.emergencies),
                "down": len({*state.empty, *state.killed}),
            }
        )
        if len(samples) > _MOST_SAMPLES:
            self._thin()
        for vehicle in state.vehicles:
            self.chains.update(
                (chain[-1], chain) for chain in vehicle.chains if chain and chain[-1] < len(state.levels)
            )

    def add_events(self, events: Iterable[Event]) -> None:
        """The oldest give way."""
        self.events.extend(event.model_dump() for event in events)

    def _thin(self) -> None:
        """Merge the two samples that lie closest. The worst of each figure stays, so no short crisis is lost."""
        samples = self.samples
        index = min(range(1, len(samples) - 2), key=lambda at: samples[at + 1]["time_s"] - samples[at - 1]["time_s"])
        gone = samples.pop(index)
        for key, worst in (("lowest", min), ("emergencies", max), ("down", max)):
            samples[index][key] = worst(samples[index][key], gone[key])
