"""TSPLIB files (Reinelt, "TSPLIB 95") that give coordinates."""

import math
import re

from wrsn.errors import InputError
from wrsn.scenario.layouts.numbers import Exact
from wrsn.scenario.layouts.table import Row, Table, too_many_sensors
from wrsn.scenario.schema import MAX_SENSORS
from wrsn.scenario.text import shown

SECTION = re.compile(r"^[ \t]*+(NODE_COORD|DISPLAY_DATA|EDGE_WEIGHT)_SECTION", re.I | re.M)
_KEYWORD = re.compile(r"([A-Za-z_]++)\s*+(?::(.*))?")


def read_tsplib(text: str) -> Table:
    """The cities as sensors, in metres or, for GEO, in degrees. A depot is the base station."""
    if text.count("\n") > 4 * MAX_SENSORS:
        raise too_many_sensors()
    keywords: dict[str, str] = {}
    sections: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if keyword := _KEYWORD.fullmatch(line):
            name = keyword[1].upper()
            keywords[name] = (keyword[2] or "").strip().upper()
            if name.endswith("_SECTION"):
                rows = sections.setdefault(name, [])
        elif line and not line.startswith("#"):
            rows.append(Row(f"line {number}", line.split(maxsplit=5)))
    rows = sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION") or []
    if not rows:
        raise InputError("this TSPLIB file gives no coordinates, and distances alone place no sensor")
    if (stated := keywords.get("DIMENSION", str(len(rows)))).lstrip("0") != str(len(rows)):
        raise InputError(f"it is {shown(stated)}, but {len(rows)} nodes are listed", place="DIMENSION")
    depots = [cell for row in sections.get("DEPOT_SECTION", ()) for cell in row.cells if cell != "-1"]
    rows = [Row(row.place, ["base", *row.cells[1:]]) if row.cells[0] in depots[:2] else row for row in rows]
    if keywords.get("EDGE_WEIGHT_TYPE") == "GEO":
        return Table(Row("GEO", ["id", "lat", "lon"]), list(map(_in_degrees, rows)))
    solid = keywords.get("EDGE_WEIGHT_TYPE", "").endswith("3D") or keywords.get("NODE_COORD_TYPE") == "THREED_COORDS"
    return Table(Row("NODE_COORD_SECTION", ["id", "x", "y", "z"][: 3 + solid]), rows)


def _in_degrees(row: Row) -> Row:
    """GEO writes 16°47' as 16.47."""
    try:
        parts = [math.modf(float(cell)) for cell in row.cells[1:]]
    except ValueError:
        raise InputError(f"{shown(' '.join(row.cells))} is not a node and two angles", place=row.place) from None
    return Row(row.place, [row.cells[0], *(Exact(f"{whole + minutes * 5 / 3:.9f}") for minutes, whole in parts)])
