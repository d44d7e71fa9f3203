"""What a scenario may say. An attribute carries its unit (``range_m``); its key in TOML does not (``range``).

The string under each attribute is its entry in the scenario reference.
"""

import re
import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from wrsn.scenario.text import CONTROL, shown
from wrsn.scenario.units import (
    Hertz,
    Joules,
    JoulesPerBit,
    JoulesPerMetre,
    Metres,
    Ohms,
    Rate,
    Seconds,
    Share,
    Speed,
    Watts,
)

MAX_SENSORS = 100_000
MAX_EVENTS = 10_000
MAX_ID_LENGTH = 200
MAX_COORDINATE_M = 1e8
_UNIT_SUFFIX = re.compile(r"_(j_per_m|j_per_bit|m_per_s|per_s|ohm|hz|[smjw])$")


def _one_line(text: str) -> str:
    if found := CONTROL.search(text):
        raise ValueError(f"{shown(text)} holds the control character {found[0]!r}")
    return unicodedata.normalize("NFC", text)


def _an_id(text: str) -> str:
    if not 0 < len(text.strip()) <= MAX_ID_LENGTH:
        raise ValueError(f"an id takes 1 to {MAX_ID_LENGTH} characters, not {len(text.strip())}")
    return text.strip()


Line = Annotated[str, AfterValidator(_one_line)]
Id = Annotated[Line, AfterValidator(_an_id)]
Coordinate = Annotated[Metres, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)]
Extent = Annotated[Metres, Field(gt=0, le=MAX_COORDINATE_M)]
Level = Annotated[Share, Field(ge=0, le=1)]


class Section(BaseModel):
    """One table of a scenario."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        alias_generator=lambda name: _UNIT_SUFFIX.sub("", name),
    )


class Site(Section):
    """One sensor of a layout."""

    id: Id
    """The layout's own name for it."""
    x_m: Coordinate
    """Eastward position."""
    y_m: Coordinate
    """Northward position."""
    z_m: Coordinate = 0.0
    """Height."""
    drain_w: Watts | None = Field(None, ge=0)
    """Its own mean drain, instead of `drain.mean`."""
    energy_j: Joules | None = Field(None, ge=0)
    """What it holds at the start, instead of `battery.initial`."""
    nodes: int = Field(1, ge=1, le=MAX_SENSORS)
    """Nodes at this post. They share its work and are charged together, at `nodes` times the efficiency."""
    parent: Id | None = None
    """The id of its next hop for data, or `base`. Without it, data takes a shortest path."""


class FieldSettings(Section):
    """Where the sensors stand: a layout file, a list, or a random field."""

    layout: str | None = None
    """A file of positions, relative to the scenario file."""
    columns: tuple[str, ...] | None = None
    """What the layout's columns hold, if it does not say, such as `["id", "x", "y", "-", "drain (mW)"]`."""
    base_row: bool = False
    """The layout's first row is the base station."""
    encoding: str | None = None
    """The layout's text encoding, if it cannot be told."""
    decimal: Literal[".", ","] | None = None
    """The layout's decimal mark, if it cannot be told."""
    sheet: str | None = None
    """The sheet of a workbook that has several."""
    sensors: tuple[Site, ...] | None = Field(None, min_length=1, max_length=MAX_SENSORS)
    """The sensors, listed. A layout file is read into this list."""
    nodes: int = Field(100, ge=1, le=MAX_SENSORS)
    """Sensors of a random field."""
    size_m: Extent | tuple[Extent, Extent] | None = None
    """Side of a square field, or `[width, height]`. A layout's bounds follow from it unless this is given."""
    radius_m: Extent | None = None
    """Radius of a circular field, instead of `size`."""
    connected: bool = False
    """Redraw a random field until every sensor has a path to the base station."""
    base: Literal["centre", "corner"] | tuple[Coordinate, Coordinate] | tuple[Coordinate, Coordinate, Coordinate] = (
        "centre"
    )
    """Where the base station stands."""
    levels: int | None = Field(None, ge=1, le=8)
    """Depth of the hierarchy of areas, each split in four. By default, about ten sensors to a bottom subarea."""


class Battery(Section):
    """A sensor's battery and its alarms."""

    capacity_j: Joules = Field(16_300.0, gt=0)
    """What one node holds when full."""
    initial: Level | tuple[Level, Level] = 1.0
    """Level at the start, or `[low, high]` to draw each sensor's evenly."""
    threshold: Share = Field(0.5, gt=0, lt=1)
    """A sensor below this level asks for a recharge."""
    emergency: Share = Field(0.1, ge=0, lt=1)
    """A sensor below this level is an emergency."""
    adaptive: bool = False
    """Lower the threshold with the hop count (Yang and Wang, Eq. 2.10). `threshold` is then that of the first ring."""
    revivable: bool = True
    """Whether a sensor at zero can be recharged."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.emergency > self.threshold:
            raise ValueError(f"emergency ({self.emergency:g}) lies above threshold ({self.threshold:g})")
        if isinstance(self.initial, tuple) and self.initial[0] > self.initial[1]:
            raise ValueError(f"initial is [low, high], but {self.initial[0]:g} lies above {self.initial[1]:g}")
        return self


class Drain(Section):
    """What a sensor uses apart from control frames and sensing traffic."""

    mean_w: Watts = Field(0.0059, ge=0)
    """Mean drain."""
    spread_w: Watts = Field(0.0, ge=0)
    """Each sensor's own mean is drawn evenly from `mean` ± `spread`, once."""
    sd_w: Watts = Field(0.0, ge=0)
    """Standard deviation of one second's drain. It is drawn per `slot`, with the matching variance."""
    clip: bool = False
    """Count a negative second as zero, which raises the mean."""
    slot_s: Seconds = Field(3600.0, ge=3600)
    """How long one draw lasts."""

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        if self.spread_w > self.mean_w:
            raise ValueError(f"spread ({self.spread_w:g} W) lies above mean ({self.mean_w:g} W)")
        return self


class Radio(Section):
    """The short-range radio that every agent has, and the long-range one."""

    range_m: Metres = Field(16.0, ge=1e-3, le=MAX_COORDINATE_M)
    """How far a frame carries, in three dimensions."""
    loss: Share = Field(0.0, ge=0, le=1)
    """Chance that one reception fails."""
    retries: int = Field(3, ge=0, le=15)
    """Further attempts at an unacknowledged unicast."""
    slot_s: Seconds = Field(0.01, ge=1e-4, le=1)
    """How long a frame takes. Timers round up to it."""
    send_j: Joules = Field(0.002, ge=0)
    """Price of sending a control frame."""
    receive_j: Joules = Field(0.002, ge=0)
    """Price of receiving one."""
    long_send_j: Joules = Field(0.02, ge=0)
    """Price of sending a frame on the long-range link."""
    long_loss: Share = Field(0.0, ge=0, le=1)
    """Chance that one long-range reception fails."""


class Protocol(Section):
    """How the fleet learns the sensors' levels."""

    status: Literal["netwrap", "on-demand", "ideal"] = "netwrap"
    """Queries through elected heads, requests on the long-range link, or the truth for free."""
    poll_interval_s: Seconds = Field(1500.0, ge=1)
    """How often an idle vehicle asks the proxies for emergencies."""
    query_interval_s: Seconds = Field(21_600.0, ge=1)
    """How often status is gathered while a vehicle has nothing to do."""
    freshness_s: Seconds = Field(21_600.0, ge=0)
    """How long status is reused for areas that no vehicle was sent to. With 0 every query reaches everybody."""
    election_threshold: Share = Field(0.5, ge=0, le=1)
    """K: a sensor whose draw exceeds it bids at once. The others bid if they hear nobody."""
    handover_margin: Share = Field(0.2, ge=0, le=1)
    """A head below its threshold hands over to a member that holds this much more of a battery."""


class Fleet(Section):
    """The SenCars."""

    vehicles: int = Field(1, ge=0, le=100)
    """How many there are. They start at the base station."""
    speed_m_per_s: Speed = Field(1.0, gt=0)
    """Driving speed."""
    scheduler: str = "netwrap"
    """A scheduler's name, or `file.py:Class`."""
    battery_j: Joules | None = Field(None, gt=0)
    """What a vehicle holds. Without it, a vehicle never runs out."""
    move_cost_j_per_m: JoulesPerMetre = Field(0.0, ge=0)
    """Energy to drive a metre."""
    swap_time_s: Seconds = Field(0.0, ge=0)
    """How long a battery swap takes."""
    tour_limit_s: Seconds | None = Field(None, gt=0)
    """T_d: the longest a vehicle stays away from the base station with gathered data."""


class Coil(Section):
    """The coil of every sensor and vehicle. Without `resistance`, it is the calibration to Wang et al.'s Table I."""

    turns: int = Field(300, ge=1)
    """Turns of wire."""
    radius_m: Metres = Field(0.1, gt=0)
    """Radius of the coil."""
    wire_m: Metres = Field(0.001, gt=0)
    """Radius of the wire."""
    frequency_hz: Hertz = Field(1e6, gt=0)
    """Resonant frequency."""
    resistance_ohm: Ohms | None = Field(None, gt=0)
    """Loss resistance of one coil."""
    load_ohm: Ohms | None = Field(None, gt=0)
    """Load on the coil that is being charged."""

    @model_validator(mode="after")
    def _can_be_wound(self) -> Self:
        if self.wire_m >= self.radius_m:
            raise ValueError(f"wire ({self.wire_m:g} m) must be less than radius ({self.radius_m:g} m)")
        if (self.resistance_ohm is None) != (self.load_ohm is None):
            raise ValueError("a real coil needs both resistance and load")
        return self


class Charging(Section):
    """How energy gets from a vehicle into a sensor."""

    mode: Literal["single", "multi-hop"] = "single"
    """One sensor at a time, or a charging set through resonant repeaters."""
    time_s: Seconds = Field(4404.0, gt=0)
    """How long an empty battery takes to fill."""
    curve: Literal["linear", "nimh"] = "linear"
    """Constant power, or a concave Ni-MH shape that slows near the top."""
    efficiency: Share = Field(1.0, gt=0, le=1)
    """Share of the vehicle's output that reaches one node beside it."""
    threshold: Share = Field(0.3, gt=0, le=1)
    """τ: the least efficiency at which a coil is charged and relays."""
    hops: int = Field(4, ge=1, le=8)
    """The longest relay chain."""
    power_cap_w: Watts | None = Field(None, gt=0)
    """The most that a vehicle puts out."""
    coil: Coil = Coil()


class Traffic(Section):
    """Sensing data on its way to the base station."""

    mode: Literal["flows", "packets"] = "flows"
    """Mean rates on the routing tree, or one NDN packet a reading."""
    rate_per_s: Rate = Field(0.0, ge=0)
    """λ: readings from each sensor, such as `"3 /min"`."""
    bits: int = Field(240, ge=1)
    """Nominal size of a reading."""
    model: Literal["fixed", "distance"] = "fixed"
    """A fixed price a packet, or `electronics + amplifier * distance ** exponent` a bit."""
    send_j: Joules = Field(0.002, ge=0)
    """Fixed model: price of sending a reading."""
    receive_j: Joules = Field(0.002, ge=0)
    """Fixed model: price of receiving one."""
    electronics_j_per_bit: JoulesPerBit = Field(50e-9, ge=0)
    """Distance model: price of a bit in the transceiver, sent or received."""
    amplifier: float = Field(1.3e-15, ge=0)
    """Distance model: joules a bit and metre to the `exponent`."""
    exponent: float = Field(4.0, ge=0, le=8)
    """Distance model: path loss exponent."""
    power_levels_m: tuple[Extent, ...] = ()
    """Distance model: the ranges a radio can be set to. A hop pays for the least that reaches. Empty: any."""
    hop_time_s: Seconds = Field(0.24, ge=0)
    """How long a reading takes over one hop."""
    buffer: int = Field(10_000, ge=0)
    """Readings that a sensor keeps while it has no path. Further ones are lost."""
    gathering: Literal["direct", "hybrid"] = "direct"
    """All data goes to the base station, or only the time-sensitive part while vehicles collect the rest."""
    events: int = Field(5, ge=0)
    """Hybrid: N_e, random events in the field at a time."""
    sensing_range_m: Metres = Field(5.0, gt=0)
    """Hybrid: R_s, how far a sensor detects an event."""
    gather_hops: int = Field(2, ge=1)
    """Hybrid: l, the hops over which a vehicle collects."""


class Agents(Section):
    """The code that the devices run: an entry point's name, or `file.py:Class`."""

    sensor: str = "sensor"
    """The sensors' agent."""
    vehicle: str = "sencar"
    """The vehicles' agent."""
    base: str = "base"
    """The base station's agent."""
    only: dict[str, str] = {}
    """Exceptions by target, such as `"/a/b" = "mine.py:Quiet"` or `"sencar/2" = "mine.py:Lazy"`."""
    step_limit_s: Seconds = Field(120.0, gt=0)
    """Wall time that an agent may take over one step."""


FaultKind = Literal["spike", "drain", "kill", "revive", "reboot", "jam", "loss", "cut", "breakdown", "outage", "detune"]


class Fault(Section):
    """Something done to the network from outside."""

    do: FaultKind
    """The kind of fault."""
    target: str
    """An agent, an area, a role such as `head:/a`, or a circle `x,y,radius` in metres."""
    lasting_s: Seconds | None = Field(None, gt=0)
    """When it ends. Without it, never."""
    factor: float | None = Field(None, ge=0)
    """`spike`: what the drain is multiplied by."""
    level: Share | None = Field(None, ge=0, le=1)
    """`drain`: the level that is set."""
    chance: Share | None = Field(None, ge=0, le=1)
    """`loss`: chance that a reception at the target fails."""
    other: str | None = None
    """`cut`: the far side. Without it, everybody else."""
    one_way: bool = False
    """`cut`: only frames from the target to the far side are lost."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        for key, kind in (("factor", "spike"), ("level", "drain"), ("chance", "loss")):
            if self.do == kind and getattr(self, key) is None:
                raise ValueError(f"{kind} needs a {key}")
            if self.do != kind and getattr(self, key) is not None:
                raise ValueError(f"{key} belongs to {kind}, not to {self.do}")
        if self.do != "cut" and (self.other is not None or self.one_way):
            raise ValueError(f"other and one_way belong to cut, not to {self.do}")
        if self.do in ("drain", "revive", "reboot") and self.lasting_s is not None:
            raise ValueError(f"{self.do} is over at once and takes no lasting")
        return self


class Event(Fault):
    """A fault at a set time."""

    at_s: Seconds = Field(ge=0)
    """When it starts."""


class Scenario(Section):
    """Everything that decides a run."""

    name: Line = "scenario"
    """Shown in results. By default, the file's or preset's name."""
    description: Line = ""
    """One line for `wrsn scenarios`."""
    seed: int = Field(1, ge=0, lt=2**63)
    """Decides the field, the drains and every other draw."""
    duration_s: Seconds = Field(30 * 86400.0, gt=0, le=100 * 365 * 86400)
    """Simulated time."""
    field: FieldSettings = FieldSettings()
    battery: Battery = Battery()
    drain: Drain = Drain()
    radio: Radio = Radio()
    protocol: Protocol = Protocol()
    fleet: Fleet = Fleet()
    charging: Charging = Charging()
    traffic: Traffic = Traffic()
    agents: Agents = Agents()
    schedulers: dict[str, dict[str, Any]] = {}
    """Options by scheduler, such as `[schedulers.p2s]`. Those of a `file.py:Class` go under the name of its class."""
    events: tuple[Event, ...] = Field((), max_length=MAX_EVENTS)
