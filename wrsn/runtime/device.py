"""All that an agent has of the world."""

import random
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from wrsn.fleet.network import Network
from wrsn.models import draws
from wrsn.models.areas import Area, Hierarchy
from wrsn.models.geometry import Point
from wrsn.models.lifetime import rings
from wrsn.ndn.faces import Face
from wrsn.ndn.packets import Data, Interest
from wrsn.planning.balance import direct_share
from wrsn.runtime.loop import Clock
from wrsn.runtime.steps import Act
from wrsn.scenario.field import Field
from wrsn.scenario.schema import Battery, Drain, Protocol, Radio, Scenario, Traffic


@dataclass(frozen=True)
class Settings:
    """What every device was configured with. It says nothing about any other sensor."""

    protocol: Protocol
    radio: Radio
    battery: Battery
    drain: Drain
    traffic: Traffic
    hierarchy: Hierarchy
    rings: int
    """h: the radio ranges from the base station to the edge of the field."""
    vehicles: range
    """The vehicles' addresses."""
    base: int
    """The base station's address."""
    multi_hop: bool
    """Whether the coils are resonant repeaters."""
    direct_per_s: float
    """A sensor's readings that go to the base station over hops. Vehicles collect any others."""

    @property
    def sends_packets(self) -> bool:
        """Whether those readings are the agents' to send."""
        return self.traffic.mode == "packets" and self.direct_per_s > 0


class Chassis:
    """What the devices of one host share."""

    def __init__(self, scenario: Scenario, field: Field) -> None:
        self.scenario, self.field = scenario, field
        self.clock = Clock(round(scenario.radio.slot_s * 1e6))
        self.acts: list[Act] = []
        self.packets: dict[bytes, Interest | Data] = {}
        """The packets sent in this step. A receiver on the same host finds them by their bytes, already decoded."""
        self.network = Network.of(scenario, field)
        self.settings = Settings(
            scenario.protocol,
            scenario.radio,
            scenario.battery,
            scenario.drain,
            scenario.traffic,
            field.hierarchy,
            rings(field.hierarchy, field.base, field.range_m, scenario.field.radius_m),
            field.vehicles,
            field.base_agent,
            scenario.charging.mode == "multi-hop",
            scenario.traffic.rate_per_s * direct_share(scenario, field),
        )


class Device:
    """A radio, a clock and a battery gauge. It is made anew at every boot."""

    def __init__(self, chassis: Chassis, address: int, boots: int) -> None:
        self._chassis, self._clock, self._boots = chassis, chassis.clock, boots
        self.address = address
        self.name = chassis.field.names[address]
        self.settings = chassis.settings
        self.level_j = 0.0
        """The gauge, fresh whenever the agent runs."""
        self.drain_w = 0.0
        self.powered = True

    @property
    def now_us(self) -> int:
        """Simulated microseconds since the start of the run."""
        return self._clock.now_us

    @property
    def now_s(self) -> float:
        """Simulated seconds since the start of the run."""
        return self._clock.now_us / 1e6

    @cached_property
    def random(self) -> random.Random:
        """The only randomness that an agent may use."""
        return draws.stream(self._chassis.scenario.seed, "agent", self.address, self._boots)

    def send(self, face: Face, packet: Interest | Data) -> None:
        """Transmit a packet."""
        if self.powered:
            chassis = self._chassis
            chassis.packets[packet.wire] = packet
            chassis.acts.append((self.address, "send", face, packet.wire))

    def transmit(self, face: Face, wire: bytes) -> None:
        """Transmit any bytes, a packet or not."""
        self._act("send", face, bytes(wire))

    def show(self, **state: Any) -> None:
        """Tell observers about the agent, such as ``heads`` or ``route``. No other agent sees it."""
        self._act("show", state)

    def note(self, kind: str, text: str) -> None:
        """Add a line to the run's event log. The summary counts the lines of each kind."""
        self._act("note", str(kind), str(text))

    def _act(self, kind: str, *arguments: Any) -> None:
        if self.powered:
            self._chassis.acts.append((self.address, kind, *arguments))

    def signal(self, kind: str, *arguments: Any) -> bool:
        """Take a signal from physics that concerns only the hardware. False leaves it to the agent."""
        return False


class SensorDevice(Device):
    """A sensor, or a post of several."""

    def __init__(self, chassis: Chassis, address: int, boots: int) -> None:
        super().__init__(chassis, address, boots)
        self.position: Point = chassis.field.positions[address]
        self.area: Area = chassis.field.areas[address]
        self.capacity_j = chassis.field.capacity_j[address]
        self.hops: int | None = None
        """Hops to the base station on the data tree; None without a path or without traffic."""
        self.load = 0.0
        """Readings a second that it sends on the data tree, its own included."""
        self.parent: int | None = None
        """The address of its next hop on the data tree."""
        self.charging = False

    def set_threshold(self, level_j: float) -> None:
        """Raise the alarm ``low`` when the battery falls to this level."""
        self._act("threshold", float(level_j))

    def tune(self, band: int) -> None:
        """Tune the coil, unless it carries power. It stays on that band until the battery is empty."""
        self._act("tune", int(band))

    def count_reading(self, outcome: Literal["made", "dropped"]) -> None:
        """Packet mode: keep the summary's count of readings."""
        if self.settings.sends_packets:
            self._act("count_reading", outcome)

    def send_reading(self, neighbour: int, packet: Interest) -> None:
        """Packet mode: transmit a packet at the price of a reading."""
        if not self.settings.sends_packets or not 0 <= neighbour <= self.settings.base:
            raise ValueError("send_reading needs traffic in packet mode, and the address of a neighbour")
        self._chassis.packets[packet.wire] = packet
        self._act("send_reading", neighbour, packet.wire)

    def signal(self, kind: str, *arguments: Any) -> bool:
        if kind == "tree":
            self.hops, self.load, self.parent = arguments
        elif kind == "charging":
            (self.charging,) = arguments
        else:
            return False
        return True


class FleetDevice(Device):
    """The base station or a vehicle: it also has the map and the long-range link."""

    def __init__(self, chassis: Chassis, address: int, boots: int) -> None:
        super().__init__(chassis, address, boots)
        self.network = chassis.network
        self.scheduler = chassis.scenario.fleet.scheduler
        self.scheduler_options = chassis.scenario.schedulers

    def ask_truth(self, kind: str, area: Area) -> None:
        """Ideal status only: have the true readings sent as the signal ``truth``, and every change of need after."""
        self._act("truth", kind, area)

    def deliver(self, made_s: float) -> None:
        """Packet mode: count a reading that was made at this time as delivered."""
        if self.settings.sends_packets:
            self._act("deliver", float(made_s))
