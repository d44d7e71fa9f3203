"""A live run's JSON topics: it publishes telemetry and answers commands, always between steps."""

import json
import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from wrsn.engine import operations, telemetry
from wrsn.engine.commands import parse_ask, parse_fault, parse_time
from wrsn.engine.mqtt import MqttLink
from wrsn.engine.pace import Pace, parse_speed
from wrsn.engine.session import Session
from wrsn.errors import InputError
from wrsn.physics.record import Event
from wrsn.physics.world import World
from wrsn.runtime.loop import NEVER
from wrsn.scenario.text import shown

_STATUS_S, _STATE_S = 0.5, 0.25
_COMMANDS_A_TURN = 20
_REMEMBERED = 1000

Document = dict[str, Any]


class Desk:
    """A command is ``{"do": ..., "id": ...}`` with its arguments; its reply has the same ``id``, and ``ok``.

    A command that changes something is carried out once for each id, so a sender may repeat it until it has a reply.
    """

    def __init__(self, link: MqttLink, pace: Pace) -> None:
        self._link, self._pace = link, pace
        self._session: Session | None = None
        self._events: deque[Event] = deque(maxlen=200)
        self._replies: dict[str, Document] = {}
        self._ended: str | None = None
        self._status_s = self._state_s = 0.0
        link.on_tick.append(self._publish_status)

    def attend(self, session: Session) -> None:
        """Start serving a session."""
        self._session = session
        session.on_pass.append(self._tap)
        self._tap(session.world)
        for entry in session.journal.entries[-_REMEMBERED:]:
            if entry.id is not None:
                self._replies[entry.id] = {"ok": True, "time_s": entry.time_us / 1e6}

    def turn(self, wait_s: float) -> None:
        """Publish what is due and answer what has come, after waiting this long for something to come."""
        link = self._link
        link.listen(0.0 if link.commands else wait_s)
        for _ in range(min(len(link.commands), _COMMANDS_A_TURN)):
            self._publish(link.topics.reply, self._answer(link.commands.popleft()))
        if time.monotonic() >= self._state_s:
            self._publish_state()

    def close(self, ended: str) -> None:
        """Publish the last state, and how the run ended: ``finished``, ``stopped`` or ``failed``."""
        self._ended, self._status_s = ended, 0.0
        self._publish_state()
        self._publish_status()

    def status(self) -> Document:
        """The ``status`` topic."""
        link, pace, session = self._link, self._pace, self._session
        if self._ended or link.waiting_for or session is None:
            state = self._ended or "waiting"
        else:
            state = "rebuilding" if session.rebuilding else "paused" if pace.paused else "running"
        return {
            "run": link.topics.run,
            "state": state,
            "waiting_for": link.waiting_for,
            "speed": "max" if pace.speed == math.inf else pace.speed,
            "hosts": sorted(link.hosts),
            "dropped_messages": link.dropped,
            **({} if session is None else telemetry.counts(session.world)),
        }

    def _tap(self, world: World) -> None:
        world.record.on_event.append(self._on_event)

    def _on_event(self, event: Event) -> None:
        if self._session is not None and event.time_us >= self._session.reached_us:
            self._events.append(event)

    def _publish(self, topic: str, document: object) -> None:
        self._link.connection.publish(topic, json.dumps(document, separators=(",", ":")))

    def _publish_status(self) -> None:
        if time.monotonic() >= self._status_s:
            self._status_s = time.monotonic() + _STATUS_S - 0.05
            self._publish(self._link.topics.status, self.status())

    def _publish_state(self) -> None:
        session, started_s = self._session, time.monotonic()
        if session is None or session.rebuilding:
            return
        self._publish(self._link.topics.state, telemetry.state(session.world))
        if self._events:
            self._publish(self._link.topics.events, [telemetry.event(session.world, each) for each in self._events])
            self._events.clear()
        # On a large field it comes less often, so that it never takes more than a fiftieth of the time.
        self._state_s = started_s + max(_STATE_S, 50 * (time.monotonic() - started_s))

    def _answer(self, payload: bytes) -> Document:
        try:
            command = json.loads(payload)
        except (ValueError, RecursionError):
            command = None
        if not isinstance(command, dict) or not isinstance(command.get("do"), str):
            self._link.dropped += 1
            return {"id": None, "ok": False, "error": 'a command is a JSON object such as {"do": "pause"}'}
        given = command.pop("id", None)
        key = None if given is None else str(given)
        if key in self._replies:
            return {"id": given, **self._replies[key]}
        try:
            reply = {"ok": True, **self._carry_out(command, key)}
        except InputError as error:
            return {"id": given, "ok": False, "error": str(error)}
        if key is not None and command["do"] not in ("status", "field", "inspect"):
            self._replies[key] = reply
            if len(self._replies) > _REMEMBERED:
                del self._replies[next(iter(self._replies))]
        return {"id": given, **reply}

    def _carry_out(self, command: Document, key: str | None) -> Document:
        session, do = self._session, command["do"]
        assert session is not None
        if do == "status":
            return self.status()
        if do == "field":
            return telemetry.field(session.world)
        if do == "inspect":
            return operations.inspect(session, str(command.get("agent")))
        clock: dict[str, Callable[[], object]] = {
            "pause": lambda: self._pace.change(paused=True),
            "resume": lambda: self._pace.change(paused=False),
            "speed": lambda: self._pace.change(speed=parse_speed(command.get("speed"))),
            "step": lambda: self._step(session, command.get("by")),
        }
        if session.rebuilding and do not in ("pause", "resume", "speed"):
            raise InputError(f"the run is being rebuilt after a restart; try {shown(do)} again when it has caught up")
        if do in clock:
            clock[do]()
            return self.status()
        if do == "ask":
            return operations.ask(session, parse_ask(session.field, command.get("name"), command.get("from")), key)
        return operations.inject(session, parse_fault(session.field, command), key)

    def _step(self, session: Session, by: object) -> None:
        until_us = NEVER if by is None else session.world.now_us + parse_time(by, "by")
        self._pace.change(paused=True)
        session.surely(lambda conductor: conductor.advance(until_us, (lambda: True) if by is None else None))
