"""A run in progress, on either link."""

import time
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from wrsn.engine.conductor import Conductor, Hosts
from wrsn.physics.world import World
from wrsn.results.digests import DailyDigests
from wrsn.results.folder import RunFolder
from wrsn.results.journal import Ask, Entry, Journal
from wrsn.results.recorder import Recorder
from wrsn.results.summary import summarise
from wrsn.scenario.field import Field
from wrsn.scenario.schema import Fault, Scenario

T = TypeVar("T")


class HostLost(Exception):
    """A host has restarted and lost its agents' state."""


class Link(Protocol):
    """Where a session finds its hosts."""

    def fresh_hosts(self) -> Hosts:
        """Hosts whose agents have not yet run."""


class Session:
    """Coroutines cannot be saved. When a host is lost, everything is rebuilt by replay from time zero."""

    def __init__(
        self,
        scenario: Scenario,
        field: Field,
        link: Link,
        folder: RunFolder | None = None,
        *,
        journal: Journal | None = None,
        digests: DailyDigests | None = None,
    ) -> None:
        self.scenario, self.field, self.folder, self._link = scenario, field, folder, link
        self.journal = journal or (Journal() if folder is None else folder.journal())
        self._digests = digests or DailyDigests(None if folder is None else folder.path / "digests.csv")
        self.on_pass: list[Callable[[World], None]] = []
        """Called with the new world whenever the run starts over, so that taps can be set again."""
        self.reached_us = max([self._digests.until_us, *(entry.time_us for entry in self.journal.entries)])
        """How far any pass has come. Up to there the run is history, and takes no commands."""
        self._recorder: Recorder | None = None
        self._started_s = time.monotonic()
        if folder is not None:
            self.journal.open()
        self._start_over()

    @property
    def world(self) -> World:
        """The true state in this pass."""
        return self.conductor.world

    @property
    def rebuilding(self) -> bool:
        """Whether it is still replaying what it had done before."""
        return self.world.now_us < self.reached_us

    def surely(self, work: Callable[[Conductor], T]) -> T:
        """Do something with the conductor. If a host is lost meanwhile, do it again in the rebuilt run."""
        since_us = self.world.now_us
        while True:
            try:
                self.conductor.advance(since_us)
                return work(self.conductor)
            except HostLost:
                self._start_over()

    def advance_for(self, until_us: int, wall_s: float) -> bool:
        """Run towards ``until_us`` for about this much wall time. True if it got there."""
        try:
            return self.conductor.advance_for(until_us, wall_s)
        except HostLost:
            self.reached_us = max(self.reached_us, self.world.now_us)
            self._start_over()
            return False

    def command(self, command: Fault | Ask, id: str | None = None) -> tuple[int, tuple[int, ...]]:
        """Apply and journal a command. Returns when it took effect and whom it struck. Raises InputError."""
        time_us, struck = self.surely(lambda conductor: conductor.command(command))
        self.journal.append(Entry(time_us, command, id))
        return time_us, struck

    def summary(self) -> dict[str, Any]:
        """The figures so far."""
        return summarise(self.world, time.monotonic() - self._started_s)

    def finish(self) -> dict[str, Any]:
        """Write the results as they stand, and return the summary."""
        summary = self.summary()
        if self._recorder is not None:
            self._recorder.finish(summary)
        return summary

    def discard(self) -> None:
        """Remove the result files that were not finished."""
        if self._recorder is not None:
            self._recorder.discard()

    def _start_over(self) -> None:
        self.discard()
        world = World(self.scenario, self.field)
        self._digests.watch(world)
        if self.folder is not None:
            self._recorder = Recorder(world, self.folder)
        for listener in self.on_pass:
            listener(world)
        self.conductor = Conductor(world, self._link.fresh_hosts(), self.journal.entries)
