"""Means over seeds with 95% intervals from Student's t, and paired differences."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A mean of ``n`` values. One value gives no interval, and none gives no mean."""

    n: int
    mean: float | None = None
    sd: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def excludes_zero(self) -> bool:
        """Whether the whole interval lies on one side of zero."""
        return self.low is not None and self.high is not None and (self.low > 0 or self.high < 0)

    @property
    def p(self) -> float | None:
        """The two-sided p-value of the t-test for a mean of zero. None if the values do not vary."""
        if self.mean is None or not self.sd:
            return None
        from scipy.special import stdtr

        return float(2 * stdtr(self.n - 1, -abs(self.mean) * math.sqrt(self.n) / self.sd))

    def text(self, *, signed: bool = False) -> str:
        """``mean ± half the interval``, both cut at the second digit of the latter."""
        if self.mean is None:
            return "none"
        half = 0.0 if self.high is None else self.high - self.mean
        scale, digits = (half, 2) if half > 1e-6 * abs(self.mean) else (abs(self.mean), 4)
        places = max(0, digits - 1 - math.floor(math.log10(scale))) if scale else 0
        sign = "+" if signed and self.mean else ""
        if places > 9:
            mean, margin = f"{self.mean:{sign}.2g}", f"{half:.1g}"
        else:
            mean, margin = f"{self.mean:{sign},.{places}f}", f"{half:,.{places}f}"
        if not half and "." in mean and "e" not in mean:
            mean, margin = mean.rstrip("0").rstrip("."), "0"
        return mean if self.high is None else f"{mean} ± {margin if half else 0}"


def estimate(values: Iterable[float | None]) -> Estimate:
    """The mean of the values that are not None."""
    known = [float(value) for value in values if value is not None]
    if len(known) < 2:
        return Estimate(len(known), *known)
    from scipy.special import stdtrit

    n, mean, sd = len(known), statistics.mean(known), statistics.stdev(known)
    half = float(stdtrit(n - 1, (1 + CONFIDENCE) / 2)) * sd / math.sqrt(n)
    return Estimate(n, mean, sd, mean - half, mean + half)


def paired(values: Iterable[float | None], baseline: Iterable[float | None]) -> Estimate:
    """The mean of ``value - baseline``, seed by seed, over the seeds at which both have a value."""
    return estimate(a - b for a, b in zip(values, baseline, strict=True) if a is not None and b is not None)
