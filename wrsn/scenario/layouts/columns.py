"""What the names in a header mean."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wrsn.errors import InputError
from wrsn.scenario.text import did_you_mean, shown
from wrsn.scenario.units import factor

KINDS = {"x": "length", "y": "length", "z": "length", "drain": "power", "energy": "energy"}
"""The kind of quantity in a column, by its role."""

# By role, groups of names from the most telling to the least: `id` wins over `name`, and `z` over `height`.
_NAMES = {
    "id": ("id identifier", "name label node sensor mote post", "mac eui address", "no nr num number index idx n #"),
    "x": ("x", "east easting"),
    "y": ("y", "north northing"),
    "z": ("z", "height altitude alt elevation elev"),
    "lat": ("lat latitude",),
    "lon": ("lon long lng longitude",),
    "drain": ("drain", "consumption energyconsumption powerconsumption"),
    "energy": ("energy",),
    "nodes": ("nodes",),
    "parent": ("parent parentid nexthop",),
}
_ROLES = {name: (role, rank) for role, groups in _NAMES.items() for rank, g in enumerate(groups) for name in g.split()}
_FILLER = (
    "(?:location|loc|position|pos|coordinates?|coords?|node|sensor|mote|device|post|gps|utm|initial|residual|mean|rate)"
)
_NAME = re.compile(rf"{_FILLER}*?({'|'.join(sorted(_ROLES, key=len, reverse=True))}){_FILLER}*")
_BRACKETED = re.compile(r"(.*?)[(\[](?:in )?([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.*?)[\s_/,.-]+(?:in[\s_])?([^\s_,]+)")
_DEGREES = ("°", "deg", "degree", "degrees", "dd", "wgs84", "n", "e", "°n", "°e")


class Column(NamedTuple):
    """Where a role stands in a row, and the unit of its bare numbers."""

    index_in_row: int
    unit: str = ""


class _Meaning(NamedTuple):
    role: str
    rank: int
    unit: str


def _meaning(cell: str) -> _Meaning | None:
    cell = unicodedata.normalize("NFKC", cell[:80]).strip()
    split = _BRACKETED.fullmatch(cell) or _SUFFIXED.fullmatch(cell)
    for name, unit in [(cell, ""), *([(split[1], split[2].strip())] if split else [])]:
        if not (found := _NAME.fullmatch(re.sub(r"[\s_.:'\"()\[\]-]", "", name.lower()))):
            continue
        role, rank = _ROLES[found[1]]
        if not unit or _is_unit(unit, role):
            return _Meaning(role, rank, unit)
        # A wrong unit, unless a better column shows that this is something else, such as x_err beside x.
        if role in KINDS and (len(unit) <= 3 or cell.endswith((")", "]"))):
            return _Meaning(role, 10, unit)
    return None


def _is_unit(unit: str, role: str) -> bool:
    if role not in KINDS:
        return role in ("lat", "lon") and unit.lower() in _DEGREES
    try:
        factor(_unshouted(unit), KINDS[role])
    except ValueError:
        return False
    return True


def _unshouted(unit: str) -> str:
    """Headers change case freely, and no sensor deals in megametres or megawatts: ``DRAIN_MW`` is in mW."""
    return unit.lower() if unit.lower() in ("mm", "mw", "mwh") else unit


def is_name(cell: str) -> bool:
    """Whether the cell is a known name of a column."""
    return _meaning(cell) is not None


def is_header(cells: Sequence[str]) -> bool:
    """Whether the cells name both coordinates."""
    roles = {meaning.role for meaning in map(_meaning, cells) if meaning}
    return roles >= {"x", "y"} or roles >= {"lat", "lon"}


def named_columns(names: Sequence[str], place: str, *, strict: bool = False) -> dict[str, Column]:
    """The columns by role. Other names are passed over; if ``strict``, only ``-`` is."""
    meanings = [_meaning(name) for name in names]
    if names and not strict and names[0].lower() in ("", "unnamed: 0"):
        meanings[0] = _Meaning("id", 10, "")  # the index of a data frame
    best: dict[str, tuple[int, _Meaning]] = {}
    for index, meaning in sorted(enumerate(meanings), key=lambda entry: entry[1].rank if entry[1] else 0):
        if meaning is None:
            if strict and names[index] != "-":
                hint = did_you_mean(names[index], _NAMES)
                raise InputError(f"{shown(names[index])} is not one of {', '.join(_NAMES)} or -{hint}", place=place)
            continue
        first, chosen = best.setdefault(meaning.role, (index, meaning))
        if first != index and chosen.rank == meaning.rank and (meaning.role != "id" or not meaning.rank):
            cause = f"both {shown(names[first])} and {shown(names[index])} would be {meaning.role}"
            raise InputError(f"{cause}; mark one with - in field.columns", place=place)
    if best.keys() >= {"x", "y"}:
        unused = ("lat", "lon")
    elif best.keys() >= {"lat", "lon"}:
        unused = ("x", "y")
    elif strict:
        raise InputError("this needs x and y, or lat and lon", place=place)
    else:
        cause = f"found no x and y, or lat and lon, among {shown(', '.join(names))}"
        raise InputError(f"{cause}; say what each column holds with field.columns, such as id,x,y", place=place)
    return {
        role: Column(index, checked_unit(meaning.unit, role, f"{place}, column {shown(names[index])}"))
        for role, (index, meaning) in best.items()
        if role not in unused
    }


def are_units(cells: Mapping[str, str]) -> bool:
    """Whether a row, by role, gives the coordinates' units and not a position."""
    axes = [(role, cells[role]) for role in ("x", "y", "lat", "lon") if role in cells]
    return bool(axes) and all(_is_unit(cell, role) for role, cell in axes)


def checked_unit(unit: str, role: str, place: str) -> str:
    """The unit of a column, which must suit its role."""
    if not unit or role not in KINDS:
        return ""
    try:
        factor(_unshouted(unit), KINDS[role])
    except ValueError as error:
        raise InputError(str(error), place=place) from None
    return _unshouted(unit)
