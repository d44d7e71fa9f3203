"""The telemetry that the page needs. Anybody may publish on a broker, so a message is checked before it is shown."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt

Place = tuple[float, float, float]


class Document(BaseModel):
    """Keys that the page does not use are dropped."""

    model_config = ConfigDict(allow_inf_nan=False)


class Status(Document):
    """Most figures are missing while a run waits for its hosts."""

    state: Literal["waiting", "rebuilding", "running", "paused", "finished", "stopped", "failed"]
    speed: float | Literal["max"]
    scenario: str | None = None
    seed: int | None = None
    scheduler: str | None = None
    duration_s: float | None = None
    charges: int = 0

    @property
    def ended(self) -> bool:
        """Whether this is the run's last word."""
        return self.state in ("finished", "stopped", "failed")


class Layout(Document):
    """The reply to the command ``field``."""

    names: list[str]
    ids: list[str]
    positions: list[Place]
    base: Place
    bounds: tuple[float, float, float, float]
    levels: int
    range_m: float


class Vehicle(Document):
    agent: NonNegativeInt
    on: bool
    position: Place
    heading: Place
    activity: str
    level: float | None
    route: list[NonNegativeInt | None]
    chains: list[list[NonNegativeInt]]
    distance_m: float
    swaps: int


class State(Document):
    time_s: float
    levels: list[float] = Field(min_length=1)
    emergencies: list[NonNegativeInt]
    empty: list[NonNegativeInt]
    killed: list[NonNegativeInt]
    heads: dict[str, NonNegativeInt]
    base_on: bool
    vehicles: list[Vehicle]
    packets: list[tuple[float, NonNegativeInt, list[NonNegativeInt], str]]


class Event(Document):
    time_s: float
    kind: str
    agent: str
    text: str
