"""The true state as a whole: it turns time into steps for the agents, and their acts into consequences."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from wrsn.errors import InputError
from wrsn.fleet.network import Network
from wrsn.models.areas import Area, area_name
from wrsn.physics.batteries import Batteries
from wrsn.physics.charging import Charging
from wrsn.physics.devices import Devices
from wrsn.physics.drain import drains_w
from wrsn.physics.faults import Faults
from wrsn.physics.gathering import Gathering
from wrsn.physics.packet_traffic import PacketTraffic
from wrsn.physics.radio import Radio
from wrsn.physics.record import Record
from wrsn.physics.sensors import Sensors
from wrsn.physics.timeline import Priority, Timeline
from wrsn.physics.traffic import Flows, Routes
from wrsn.physics.truth import Truth
from wrsn.physics.vehicles import Vehicles
from wrsn.planning.balance import direct_share
from wrsn.runtime.steps import Act, Signal, Step
from wrsn.scenario.field import Field
from wrsn.scenario.schema import Event, Scenario


class World:
    """Nothing has happened when it is made, so that taps on :attr:`record` miss nothing."""

    def __init__(self, scenario: Scenario, field: Field) -> None:
        self.scenario, self.field = scenario, field
        self.network = Network.of(scenario, field)
        self.end_us = round(scenario.duration_s * 1e6)
        self.steps = 0
        timeline = self.timeline = Timeline(round(scenario.radio.slot_s * 1e6))
        devices = self.devices = Devices(timeline, len(field.names))
        record = self.record = Record(timeline)
        batteries = self.batteries = Batteries(
            timeline, field.capacity_j, field.initial_j, drains_w(scenario, field), round(scenario.drain.slot_s * 1e6)
        )
        self.sensors = Sensors(timeline, devices, record, batteries, scenario.battery)
        self.vehicles = Vehicles(timeline, devices, record, field, scenario.fleet)
        self.charging = Charging(timeline, devices, record, batteries, self.sensors, self.vehicles, self.network)
        self.radio = Radio(timeline, devices, record, batteries, self.vehicles.cars, scenario, field)
        self.traffic: Routes | None = None
        """The data that goes to the base station over hops."""
        self.gathering: Gathering | None = None
        """The data that vehicles collect."""
        self.faults = Faults(self)
        self.answers: dict[int, tuple[str, bytes] | None] = {}
        """The outcome of each ``ask``, by its ticket."""
        self._acts: dict[str, Callable[..., None]] = {
            "send": self.radio.send,
            "threshold": self._set_threshold,
            "drive": self.vehicles.drive,
            "swap": self.vehicles.swap,
            "halt": self.vehicles.halt,
            "charge": self.charging.start,
            "tune": self.charging.tune,
            "truth": Truth(timeline, devices, batteries, self.sensors, scenario, field).ask,
            "show": lambda agent, state: record.shown.setdefault(agent, {}).update(state),
            "note": lambda agent, kind, text: record.event(kind, agent, text),
            "answer": lambda agent, ticket, answer: self.answers.update({ticket: answer}),
        }
        if scenario.traffic.rate_per_s:
            self._add_traffic()
        batteries.on_mark = self.charging.review
        devices.on_switch.append(self._forget)
        timeline.at(0, self._switch_on)
        for event in scenario.events:
            timeline.at(round(event.at_s * 1e6), self._script, event, priority=Priority.SCRIPT)

    @property
    def now_us(self) -> int:
        """Simulated time."""
        return self.timeline.now_us

    def next_step(self, until_us: int, wake_us: int, waking: Sequence[int]) -> Step | None:
        """Advance to the next instant at which an agent has work, or to ``until_us`` if there is none by then."""
        timeline, devices = self.timeline, self.devices
        timeline.advance(until_us if until_us < wake_us else wake_us)
        now_us = timeline.now_us
        if now_us != wake_us and now_us != timeline.step_us:
            return None
        timeline.begin_step()
        self.steps += 1
        signals, frames = devices.signals, devices.frames
        devices.signals, devices.frames = [], []
        busy = set(waking) if now_us == wake_us else set()
        for frame in frames:
            busy.update(frame[3])
        if signals:
            busy.update([signal[0] for signal in signals])
            signals = [self._boot_signal(signal[0]) if signal[1] == "boot" else signal for signal in signals]
        if devices.unmentioned and (told := devices.unmentioned & busy):
            devices.unmentioned -= told
            signals = [devices.mentions[agent] for agent in told] + signals
        return Step(now_us, self.gauges(busy), signals, frames)

    def apply(self, acts: Iterable[Act]) -> None:
        """Carry out a step's acts. Those of a device that has gone off in the meantime come to nothing."""
        on, handlers = self.devices.on, self._acts
        for act in acts:
            if on[act[0]]:
                handlers[act[1]](act[0], *act[2:])

    def gauges(self, agents: set[int]) -> list[tuple[int, float, float]]:
        """(agent, level, drain) of each. The base station, and a vehicle without a battery, read infinity."""
        cars, base = self.vehicles.cars, self.field.base_agent
        if not agents or max(agents) < base - len(cars):
            return self.batteries.gauges(agents)
        gauges = self.batteries.gauges([agent for agent in agents if agent < base - len(cars)])
        gauges += [(agent, car.level_j, 0.0) for agent, car in cars.items() if agent in agents]
        return [*gauges, (base, math.inf, 0.0)] if base in agents else gauges

    def head_of(self, area: Area) -> int | None:
        """Who shows itself as the head of an area. Of several, as in a split area, the one with the lowest number."""
        shown = self.record.shown
        return min((agent for agent in shown if area_name(area) in shown[agent].get("heads", ())), default=None)

    def _add_traffic(self) -> None:
        settings, share = self.scenario.traffic, direct_share(self.scenario, self.field)
        if settings.mode == "flows":
            self.traffic = Flows(self, share * settings.rate_per_s)
        else:
            packets = self.traffic = PacketTraffic(self, share * settings.rate_per_s)
            self._acts.update(send_reading=packets.radio.send, count_reading=packets.count, deliver=packets.deliver)
        if settings.gathering == "hybrid":
            self.gathering = Gathering(self, self.traffic, (1 - share) * settings.rate_per_s)

    def _boot_signal(self, agent: int) -> Signal:
        setup: list[Sequence[Any]] = [self.devices.mentions[agent][1:]] if agent in self.devices.mentions else []
        if agent in self.charging.sessions:
            setup.append(("charging", True))
        if agent in self.vehicles.cars:
            setup.append(("parked", self.vehicles.cars[agent].position))
        return agent, "boot", self.devices.boots[agent], *self.gauges({agent})[0][1:], setup

    def _switch_on(self) -> None:
        for sensor in self.field.sensors:
            self.sensors.review(sensor)
        for agent in (*self.field.vehicles, self.field.base_agent):
            self.devices.switch(agent, True)

    def _forget(self, agent: int) -> None:
        self.record.shown.pop(agent, None)

    def _set_threshold(self, sensor: int, level_j: float) -> None:
        self.sensors.threshold_j[sensor] = level_j
        self.charging.review(sensor)

    def _script(self, event: Event) -> None:
        try:
            self.faults.start(event)
        except InputError as error:
            self.record.event("fault refused", self.field.base_agent, f"{event.do}: {error}")
