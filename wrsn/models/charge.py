"""Charge curves: the power that a battery accepts at each level."""

from dataclasses import dataclass
from typing import Literal

# (level at which a segment ends, share of the full charge time that it takes). The papers give no Ni-MH curve;
# this one has the usual shape of a fast bulk phase and a slow top.
_SEGMENTS = {
    "linear": ((1.0, 1.0),),
    "nimh": ((0.5, 0.3), (0.8, 0.3), (0.95, 0.25), (1.0, 0.15)),
}


@dataclass(frozen=True)
class ChargeCurve:
    """A piecewise linear curve. Levels are shares of the capacity."""

    shape: Literal["linear", "nimh"]
    full_s: float

    def segment(self, level: float) -> tuple[float, float]:
        """The level at which the segment around ``level`` ends, and its speed in capacities a second."""
        start = 0.0
        for end, share in _SEGMENTS[self.shape]:
            speed = (end - start) / (share * self.full_s)
            if level < end - 1e-9:
                break
            start = end
        return end, speed

    def time_s(self, level: float, target: float) -> float:
        """How long it takes from ``level`` to ``target``, leaving the sensor's own drain aside."""
        total, start = 0.0, 0.0
        for end, share in _SEGMENTS[self.shape]:
            overlap = min(end, target) - max(start, level)
            if overlap > 0:
                total += overlap / (end - start) * share
            start = end
        return total * self.full_s
