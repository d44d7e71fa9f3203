"""Quantities with units. A bare number is SI."""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import Annotated

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from wrsn.scenario.text import shown

_TIME = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_ENERGY = {"pJ": 1e-12, "nJ": 1e-9, "uJ": 1e-6, "mJ": 1e-3, "J": 1.0, "kJ": 1e3, "MJ": 1e6}
_ENERGY |= {"mWh": 3.6, "Wh": 3600.0, "kWh": 3.6e6}

UNITS: dict[str, dict[str, float]] = {
    "time": _TIME | {"week": 7 * 86400.0, "month": 30 * 86400.0, "year": 365 * 86400.0},
    "length": {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "ft": 0.3048},
    "energy": _ENERGY,
    "power": {"uW": 1e-6, "mW": 1e-3, "W": 1.0, "kW": 1e3, "mJ/s": 1e-3, "J/s": 1.0, "J/h": 1 / 3600, "J/d": 1 / 86400},
    "speed": {"cm/s": 0.01, "m/s": 1.0, "m/min": 1 / 60, "km/h": 1 / 3.6},
    "energy per metre": {f"{unit}/m": factor for unit, factor in _ENERGY.items()},
    "energy per bit": {f"{unit}/bit": factor for unit, factor in _ENERGY.items()},
    "rate": {f"/{unit}": 1 / factor for unit, factor in _TIME.items()} | {"Hz": 1.0},
    "frequency": {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6},
    "resistance": {"mohm": 1e-3, "ohm": 1.0, "kohm": 1e3},
    "share": {"%": 0.01},
}

_WORDS = {
    word + plural: symbol
    for symbol, words in {
        "ms": "millisecond msec",
        "s": "second sec",
        "min": "minute min",
        "h": "hour hr",
        "d": "day",
        "week": "week wk",
        "month": "month",
        "year": "year yr y",
        "mm": "millimetre millimeter",
        "cm": "centimetre centimeter",
        "m": "metre meter",
        "km": "kilometre kilometer",
        "ft": "foot feet",
        "J": "joule",
        "W": "watt",
        "ohm": "ohm",
        "%": "percent",
        "": "packet pkt reading",
    }.items()
    for word in words.split()
    for plural in ("", "s")
}
_QUANTITY = re.compile(r"([-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?)\s*(.*)")
# Not 1,500: that may be a thousands mark.
_DECIMAL_COMMA = re.compile(r"^([-+]?(?:0(?=,)|[0-9]++(?!,[0-9]{3}(?![0-9])))),(?=[0-9]++[^,]*$)")


@dataclass(frozen=True)
class Kind:
    """Makes an annotated float a quantity. ``name`` is its key in ``UNITS``."""

    name: str

    def __get_pydantic_core_schema__(self, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(partial(parse, kind=self.name), handler(source))


def factor(unit: str, kind: str) -> float:
    """One ``unit`` in SI. Letter case is free, except where it tells milli from mega. Raises ValueError."""
    units = UNITS[kind]
    if unit in units:
        return units[unit]
    plain = unicodedata.normalize("NFKC", unit).replace("μ", "u").replace("Ω", "ohm")
    parts = (part.strip() for part in re.sub(r"\bper\b", "/", plain).split("/"))
    plain = "/".join(_WORDS.get(part.lower(), part) for part in parts)
    for name, value in units.items():
        prefixed = name[0] in "mM" and name[1:].partition("/")[0] in ("J", "W", "Wh", "Hz", "ohm", "m")
        if name.lower() == plain.lower() and (name[0] == plain[0] or not prefixed):
            return value
    hint = "; multiply by the voltage to get mWh or Wh" if plain.lower() in ("mah", "ah") else ""
    raise ValueError(f"{shown(unit)} is not a unit of {kind}; use {', '.join(units)}{hint}")


def in_si(digits: str, unit: str, kind: str) -> float:
    """A decimal number of ``unit``, rounded once, so that 5.9 mW is the very float that 0.0059 is."""
    if not unit:
        return float(digits)
    ratio = _ratio(factor(unit, kind))
    return float(Decimal(digits) * ratio.numerator / ratio.denominator)


@cache
def _ratio(size: float) -> Fraction:
    return Fraction(size).limit_denominator(10**12)


def parse(value: object, kind: str) -> float:
    """Read ``value`` as a finite quantity of ``kind``, in SI units. Raises ValueError with the cause."""
    match = None
    if isinstance(value, str):
        match = _QUANTITY.fullmatch(_DECIMAL_COMMA.sub(r"\1.", value.strip().replace("−", "-")))
    if match and match[2].startswith(","):
        raise ValueError(f"the comma in {shown(value)} is ambiguous; write 1500 or 1.5, and a list as [1, 500]")
    if match:
        number = in_si(match[1], match[2], kind)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value) if abs(value) < 1e308 else math.inf
    else:
        raise ValueError(f"{shown(value)} is not a number, alone or with one of {', '.join(UNITS[kind])}")
    if not math.isfinite(number):
        raise ValueError(f"{shown(value)} is not a finite {kind}")
    return number


Seconds = Annotated[float, Kind("time")]
Metres = Annotated[float, Kind("length")]
Joules = Annotated[float, Kind("energy")]
Watts = Annotated[float, Kind("power")]
Speed = Annotated[float, Kind("speed")]
JoulesPerMetre = Annotated[float, Kind("energy per metre")]
JoulesPerBit = Annotated[float, Kind("energy per bit")]
Rate = Annotated[float, Kind("rate")]
Hertz = Annotated[float, Kind("frequency")]
Ohms = Annotated[float, Kind("resistance")]
Share = Annotated[float, Kind("share")]
