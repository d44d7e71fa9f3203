"""One pass through a run from time zero: physics and hosts take turns."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from wrsn.errors import InputError
from wrsn.ndn.names import parse_name
from wrsn.physics.timeline import Priority
from wrsn.physics.world import World
from wrsn.results.journal import Ask, Entry
from wrsn.runtime.loop import NEVER
from wrsn.runtime.steps import Outcome, Step
from wrsn.scenario.schema import Fault
from wrsn.scenario.targets import resolve


class Hosts(Protocol):
    """Wherever the agents run."""

    def step(self, step: Step) -> Outcome: ...

    def inspect(self, number: int) -> dict[str, Any]: ...


class Conductor:
    """The commands of ``journal`` happen again at their times, so a second pass is the same as the first."""

    def __init__(self, world: World, hosts: Hosts, journal: Iterable[Entry] = ()) -> None:
        self.world, self.hosts = world, hosts
        self._wake_us = NEVER
        self._waking: Sequence[int] = ()
        self._struck: tuple[int, ...] | InputError = ()
        for entry in journal:
            self._schedule(entry.time_us, entry.command)

    @property
    def finished(self) -> bool:
        """Whether the run has reached its end."""
        return self.world.now_us >= self.world.end_us

    def advance(self, until_us: int, enough: Callable[[], bool] | None = None) -> bool:
        """Run to ``until_us``, or to the end. True if ``enough``, which is asked after every step, stopped it first."""
        world, hosts, until_us = self.world, self.hosts, min(until_us, self.world.end_us)
        while (step := world.next_step(until_us, self._wake_us, self._waking)) is not None:
            acts, self._wake_us, self._waking = hosts.step(step)
            world.apply(acts)
            if enough is not None and enough():
                return True
        return False

    def advance_for(self, until_us: int, wall_s: float) -> bool:
        """Run towards ``until_us`` for about this much wall time. True if it got there."""
        deadline_s = time.monotonic() + wall_s
        return not self.advance(until_us, lambda: time.monotonic() >= deadline_s)

    def command(self, command: Fault | Ask) -> tuple[int, tuple[int, ...]]:
        """Have a command take effect at the next slot, and return that time and whom it struck.

        Raises InputError if it is refused. Nothing but the clock has changed then.
        """
        world = self.world
        time_us = world.now_us + world.timeline.slot_us - world.now_us % world.timeline.slot_us
        if time_us > world.end_us:
            raise InputError("the run has reached its end")
        self._schedule(time_us, command)
        self.advance(time_us)
        if isinstance(self._struck, InputError):
            raise self._struck
        return time_us, self._struck

    def _schedule(self, time_us: int, command: Fault | Ask) -> None:
        self.world.timeline.at(time_us, self._apply, command, priority=Priority.COMMAND)

    def _apply(self, command: Fault | Ask) -> None:
        try:
            self._struck = self._ask(command) if isinstance(command, Ask) else self.world.faults.start(command)
        except InputError as error:
            self._struck = error

    def _ask(self, ask: Ask) -> tuple[int, ...]:
        world = self.world
        agents = resolve(world.field, ask.sender, world.head_of)
        if len(agents) != 1 or not world.devices.on[agents[0]]:
            raise InputError(f"{ask.sender} is not one working agent")
        world.devices.signal(agents[0], "ask", world.now_us, parse_name(ask.name))
        world.record.event("ask", agents[0], f"asks for {ask.name}")
        return agents
