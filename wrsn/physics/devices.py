"""Which devices are on, and what waits to be told to their agents."""

from collections.abc import Callable
from typing import Any

from wrsn.physics.timeline import Timeline
from wrsn.runtime.steps import Delivery, Signal


class Devices:
    """The physics' side of every agent's device."""

    def __init__(self, timeline: Timeline, count: int) -> None:
        self._timeline = timeline
        self.on = [False] * count
        self.boots = [0] * count
        self.signals: list[Signal] = []
        self.frames: list[Delivery] = []
        self.mentions: dict[int, Signal] = {}
        """The latest of :meth:`mention` for each agent."""
        self.unmentioned: set[int] = set()
        self.on_switch: list[Callable[[int], None]] = []
        """Called with an agent that has just gone on or off."""

    def signal(self, agent: int, kind: str, *arguments: Any) -> None:
        """Tell an agent something in the next step, if it is on."""
        if self.on[agent]:
            self.signals.append((agent, kind, *arguments))
            self._timeline.ask_step()

    def whisper(self, agent: int, kind: str, *arguments: Any) -> None:
        """Tell a device something that its agent need not wake for: in the next step, whenever that is."""
        if self.on[agent]:
            self.signals.append((agent, kind, *arguments))

    def mention(self, agent: int, kind: str, *arguments: Any) -> None:
        """Tell a device something when it next runs anyway, and at every boot. This causes no step."""
        self.mentions[agent] = (agent, kind, *arguments)
        self.unmentioned.add(agent)

    def switch(self, agent: int, on: bool) -> None:
        """Boot an agent afresh, or stop it."""
        if on == self.on[agent]:
            return
        self.signal(agent, "off")
        self.on[agent] = on
        self.boots[agent] += on
        self.signal(agent, "boot")
        for listener in self.on_switch:
            listener(agent)
