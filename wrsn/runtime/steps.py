"""What passes between physics and a host in one step. Plain tuples, so that msgpack carries them as they are."""

from collections.abc import Sequence
from typing import Any, NamedTuple

Signal = tuple[Any, ...]
"""From a device to its agent: (agent, kind, *arguments)."""
Act = tuple[Any, ...]
"""From an agent to its device: (agent, kind, *arguments)."""
Delivery = tuple[int, int, bytes, Sequence[int]]
"""A frame that was heard: (sender, the face that it was sent on, its bytes, who heard it)."""


class Step(NamedTuple):
    """Everything that happens to agents at one instant."""

    time_us: int
    gauges: Sequence[tuple[int, float, float]]
    """(agent, level in joules, drain in watts) for every agent that has work in this step."""
    signals: Sequence[Signal]
    frames: Sequence[Delivery]


class Outcome(NamedTuple):
    """What the agents did about it."""

    acts: Sequence[Act]
    """In the order (agent, sequence)."""
    wake_us: int
    """The earliest timer."""
    waking: Sequence[int]
    """Whose timer that is. They get a fresh gauge reading with it."""
