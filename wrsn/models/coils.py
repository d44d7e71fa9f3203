"""The circuit of coupled resonant coils (Wang et al., "Improve Charging Capability ... Resonant Repeaters", II-B).

At resonance ``R_i I_i + jω Σ M_ij I_j`` is the driving voltage at the source and zero elsewhere. Resistances here are
in units of one coil's own, so that ``ω M_ij`` becomes ``Q κ_ij``.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wrsn.scenario.schema import Coil

CALIBRATED_Q = 5752.0
"""The loaded quality factor that best fits the paper's Table I. Copper coils have far less."""

_MU_0 = 4e-7 * math.pi
_DIGITS = 6  # The solver's last bits differ between processors, and efficiencies enter the digest.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Circuit:
    """Identical coils, of which the first is driven and the last is charged."""

    radius_m: float
    quality: float
    """ωL over one coil's resistance."""
    load: float | None = None
    """The load on the charged coil over that resistance. None: every coil is equally loaded and has no other loss."""

    @classmethod
    def of(cls, coil: Coil) -> "Circuit":
        """The calibration, or the real coil that a scenario describes."""
        if coil.resistance_ohm is None or coil.load_ohm is None:
            return cls(coil.radius_m, CALIBRATED_Q)
        # The paper's Eq. 1 squares the inductance of one turn along with the turns; M = κ n² L is meant.
        inductance_h = coil.turns**2 * _MU_0 * coil.radius_m * (math.log(8 * coil.radius_m / coil.wire_m) - 2)
        reactance_ohm = math.tau * coil.frequency_hz * inductance_h
        return cls(coil.radius_m, reactance_ohm / coil.resistance_ohm, coil.load_ohm / coil.resistance_ohm)

    def efficiencies(self, places: ArrayLike) -> NDArray[np.float64]:
        """The share of the source's power that the last coil's load takes, with all cross-coupling.

        ``places`` has the shape (circuits, coils, 3), in metres.
        """
        points = np.asarray(places, dtype=float)
        circuits, coils, _ = points.shape
        useful, last = self._charged
        resistances = np.ones(coils)
        resistances[-1] = last
        # The dipole formula for κ fails for coils that overlap, so these count as touching.
        distances_m = np.maximum(np.linalg.norm(points[:, :, None] - points[:, None], axis=-1), 2 * self.radius_m)
        impedances = 0.5j * self.quality * (self.radius_m / distances_m) ** 3
        impedances[:, range(coils), range(coils)] = resistances
        voltages = np.zeros((circuits, coils, 1), dtype=complex)
        voltages[:, 0] = 1
        # A positive diagonal plus j times a real symmetric matrix is never singular.
        squares = np.abs(np.linalg.solve(impedances, voltages)[..., 0]) ** 2
        shares: NDArray[np.float64] = useful * squares[:, -1] / (squares * resistances).sum(axis=1)
        return shares.round(_DIGITS)

    def reach_m(self, threshold: float, senders: int = 1) -> float:
        """No coil gets the efficiency ``threshold`` if it is further than this from each of ``senders`` other coils.

        For one sender it is the direct range. For more, Cauchy-Schwarz bounds the voltage that they induce together.
        """
        useful, last = self._charged
        least = max(threshold, 10.0**-_DIGITS) - 10.0**-_DIGITS / 2
        if least * last >= useful:
            return 0.0
        distance_m = self._distance_m(least * last**2 / (useful - least * last) / senders)
        return distance_m if distance_m >= 2 * self.radius_m else 0.0

    @property
    def clearance_m(self) -> float:
        """Beyond this, a coil reflects less than 1e-4 of another's resistance into it, and can be ignored."""
        return self._distance_m(_NEGLIGIBLE)

    @property
    def _charged(self) -> tuple[float, float]:
        """The charged coil's useful and whole resistance."""
        return (1.0, 1.0) if self.load is None else (self.load, 1 + self.load)

    def _distance_m(self, coupling_squared: float) -> float:
        """Where (Qκ)² has this value."""
        return self.radius_m * math.cbrt(self.quality / 2 / math.sqrt(coupling_squared))
