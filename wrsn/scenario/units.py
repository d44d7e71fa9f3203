"""Quantities with units. A bare number is SI."""

import math
import re
from functools import partial
from typing import Annotated

from pydantic import BeforeValidator

_TIME = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_ENERGY = {"pJ": 1e-12, "nJ": 1e-9, "uJ": 1e-6, "mJ": 1e-3, "J": 1.0, "kJ": 1e3, "MJ": 1e6, "Wh": 3600.0, "kWh": 3.6e6}

UNITS: dict[str, dict[str, float]] = {
    "time": _TIME,
    "length": {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3},
    "energy": _ENERGY,
    "power": {"uW": 1e-6, "mW": 1e-3, "W": 1.0, "kW": 1e3, "J/s": 1.0},
    "speed": {"m/s": 1.0, "m/min": 1 / 60, "km/h": 1 / 3.6},
    "energy per metre": {f"{unit}/m": factor for unit, factor in _ENERGY.items()},
    "energy per bit": {f"{unit}/bit": factor for unit, factor in _ENERGY.items()},
    "rate": {f"/{unit}": 1 / factor for unit, factor in _TIME.items()},
    "frequency": {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6},
    "resistance": {"mohm": 1e-3, "ohm": 1.0, "kohm": 1e3},
    "share": {"%": 0.01},
}

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


def parse(value: object, kind: str) -> float:
    """Read ``value`` as a finite quantity of ``kind``, in SI units. Raises ValueError with the cause."""
    units = UNITS[kind]
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    if match:
        unit = match[2]
        if unit and unit not in units:
            raise ValueError(f"{unit!r} is not a unit of {kind}; use {', '.join(units)}")
        number = float(match[1]) * units.get(unit, 1.0)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value)
    else:
        raise ValueError(f"{value!r} is not a {kind}; write a number and one of {', '.join(units)}")
    if not math.isfinite(number):
        raise ValueError(f"{value!r} is not a finite {kind}")
    return number


Seconds = Annotated[float, BeforeValidator(partial(parse, kind="time"))]
Metres = Annotated[float, BeforeValidator(partial(parse, kind="length"))]
Joules = Annotated[float, BeforeValidator(partial(parse, kind="energy"))]
Watts = Annotated[float, BeforeValidator(partial(parse, kind="power"))]
Speed = Annotated[float, BeforeValidator(partial(parse, kind="speed"))]
JoulesPerMetre = Annotated[float, BeforeValidator(partial(parse, kind="energy per metre"))]
JoulesPerBit = Annotated[float, BeforeValidator(partial(parse, kind="energy per bit"))]
Rate = Annotated[float, BeforeValidator(partial(parse, kind="rate"))]
Hertz = Annotated[float, BeforeValidator(partial(parse, kind="frequency"))]
Ohms = Annotated[float, BeforeValidator(partial(parse, kind="resistance"))]
Share = Annotated[float, BeforeValidator(partial(parse, kind="share"))]
