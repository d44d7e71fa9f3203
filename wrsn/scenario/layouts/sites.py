"""From a table of cells to sensors."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from wrsn.errors import InputError
from wrsn.scenario.explain import explain
from wrsn.scenario.layouts.columns import KINDS, Column, are_units, checked_unit, named_columns
from wrsn.scenario.layouts.numbers import Notation, degrees
from wrsn.scenario.layouts.projection import project
from wrsn.scenario.layouts.table import Entry, Row, Table, too_many_sensors, width
from wrsn.scenario.layouts.unnamed import guess_columns
from wrsn.scenario.schema import MAX_SENSORS, FieldSettings, Site
from wrsn.scenario.text import shown
from wrsn.scenario.units import in_si

_OPTIONAL = ("drain", "energy", "nodes", "parent")
_NOTHING = ("", "-", "na", "n/a", "null", "none")
_BASE = re.compile(r"base([ _-]?station)?|bs|sink", re.I)
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.I)


@dataclass(frozen=True)
class Layout:
    """The sensors of a file in its order, where each stands in the file, and its base station if it has one."""

    file: str
    sites: tuple[Site, ...]
    places: tuple[str, ...]
    base: tuple[float, ...] | None


def to_layout(table: Table, options: FieldSettings, file: str) -> Layout:
    """Every row becomes a sensor or the base station, or is refused."""
    if not table.rows:
        raise InputError("there are no sensors in it (lines that start with #, % or // are comments)")
    columns, rows = _columns(table, options)
    entries, has_base = _entries(table, options, columns, rows)
    _drop_points([cells for _, cells in entries])
    numeric = [[cells.get(role, "") for _, cells in entries] for role in (*KINDS, "nodes") if role in columns]
    notation = Notation(options.decimal, True) if options.decimal else Notation.of(numeric, table.continental)
    records = [_values(place, cells, columns, notation) for place, cells in entries]
    places = [place for place, _ in entries]
    if "lat" in columns:
        points = project([(record.pop("lat"), record.pop("lon")) for record in records])
        records = [record | {"x": x, "y": y} for record, (x, y) in zip(records, points, strict=True)]
    elif not options.columns and not columns["x"].unit:
        _refuse_degrees(records)

    base_names = {records[0].get("id")} if has_base else set()
    sites = []
    for number, (place, record) in enumerate(zip(places, records, strict=True), 1 - has_base):
        if (parent := record.get("parent")) and (parent in base_names or parent.lower() == "base"):
            record["parent"] = "base"
        sites.append(_site(place, {"id": str(number)} | record))
    station = (sites[0].x_m, sites[0].y_m, sites[0].z_m)[: 2 + ("z" in records[0])] if has_base else None
    return Layout(file, tuple(sites[has_base:]), tuple(places[has_base:]), station)


def _columns(table: Table, options: FieldSettings) -> tuple[dict[str, Column], Sequence[Row]]:
    """The columns by role, and the rows without a second header row of units."""
    rows = table.rows
    if options.columns:
        columns = named_columns(options.columns, "field.columns", strict=True)
    elif table.header:
        columns = named_columns(table.header.cells, table.header.place)
    else:
        columns = guess_columns(rows, options.base_row)
    units = {role: cell.strip("()[]") for role, cell in _by_role(rows[0], columns).items() if cell.strip("-")}
    if table.header and len(rows) > 1 and (are_units(units) or not units.keys() & {"id", "x", "y", "lat", "lon"}):
        for role, unit in units.items():
            columns[role] = columns[role]._replace(unit=checked_unit(unit, role, rows[0].place) or columns[role].unit)
        rows = rows[1:]
    for role in ("z", "id"):
        if role in columns and not any(_by_role(row, columns).get(role) for row in rows):
            del columns[role]
    return columns, rows


def _entries(
    table: Table, options: FieldSettings, columns: Mapping[str, Column], rows: Sequence[Row]
) -> tuple[list[Entry], bool]:
    """The cells of each sensor, and whether the base station's come before them."""
    bases = [table.base] if table.base else []
    if table.base and ("lat" in table.base[1]) != ("lat" in columns):
        raise InputError("give the base station the same kind of coordinates as the sensors", place=table.base[0])
    if options.base_row:
        bases.append((rows[0].place, _base_cells(rows[0], columns)))
        rows = rows[1:]
    sensors = []
    for row in rows:
        count = len(options.columns or ()) or width((table.header or rows[0]).cells)
        _check_width(row, columns, count, is_first=row is table.rows[0])
        cells = _by_role(row, columns)
        if _BASE.fullmatch(cells.get("id", "")):
            bases.append((row.place, _base_cells(row, columns)))
        else:
            sensors.append((row.place, cells))
    if len(bases) > 1:
        raise InputError(f"this is a second base station, after {bases[0][0]}", place=bases[1][0])
    if not sensors:
        raise InputError("there is a base station in it, but no sensor")
    if len(sensors) > MAX_SENSORS:
        raise too_many_sensors()
    return bases + sensors, bool(bases)


def _check_width(row: Row, columns: Mapping[str, Column], count: int, is_first: bool) -> None:
    """A cell too many or too few shifts the others, so neither is let through."""
    if width(row.cells) > count:
        cause = f"there are {width(row.cells)} cells for {count} columns; is a comma both separator and decimal mark?"
        raise InputError(f"{cause} If not, name every column with field.columns", place=row.place)
    if len(row.cells) <= max(column.index_in_row for column in columns.values()):
        cause = f"{shown(' '.join(row.cells))} fills {len(row.cells)} of {count} columns"
        first = "set field.base_row=true if it is the base station, " * is_first
        raise InputError(f"{cause}; complete it, {first}or put # before it if it is no sensor", place=row.place)


def _by_role(row: Row, columns: Mapping[str, Column]) -> dict[str, str]:
    return {role: row.cells[index] for role, (index, _) in columns.items() if index < len(row.cells)}


def _base_cells(row: Row, columns: Mapping[str, Column]) -> dict[str, str]:
    """The base station's row is laid out like the others, or holds only its coordinates."""
    axes = sorted((role for role in ("x", "y", "lat", "lon") if role in columns), key=columns.__getitem__)
    cells = _by_role(row, columns)
    if not all(cells.get(axis) for axis in axes):
        if not 2 <= width(row.cells) <= 3:
            raise InputError("the base station needs two or three coordinates", place=row.place)
        cells = dict(zip((*axes, "z"), row.cells, strict=False))
    return {role: cell for role, cell in cells.items() if cell and role not in _OPTIONAL}


def _drop_points(rows: Sequence[dict[str, str]]) -> None:
    """Data frames write a column of whole ids as 1.0, 2.0. Beside an id such as 1.1, the point is meant."""
    named = [(cells, role) for cells in rows for role in ("id", "parent") if "." in cells.get(role, "")]
    if all(re.fullmatch(r"[0-9]+\.0", cells[role]) for cells, role in named):
        for cells, role in named:
            cells[role] = cells[role][:-2]


def _values(place: str, cells: Mapping[str, str], columns: Mapping[str, Column], notation: Notation) -> dict[str, Any]:
    values: dict[str, Any] = {}
    if _SUMMARY.fullmatch(cells.get("id", "")):
        raise InputError(f"{shown(cells['id'])} looks like a summary and not a sensor; remove the row", place=place)
    for role, cell in cells.items():
        if role in _OPTIONAL and cell.lower() in _NOTHING:
            continue
        try:
            if not cell:
                raise ValueError("the cell is empty")
            values[role] = _value(role, cell, columns.get(role, Column(0)).unit, notation)
        except ValueError as error:
            raise InputError(str(error), place=f"{place}, {role}") from None
    return values


def _value(role: str, cell: str, column_unit: str, notation: Notation) -> str | float:
    if role in ("id", "parent"):
        return str(cell)
    if role in ("lat", "lon"):
        return degrees(cell, role)
    digits, unit = notation.read(cell)
    if role == "nodes" and unit:
        raise ValueError(f"{shown(cell)} is not a whole number")
    return in_si(digits, unit or column_unit, KINDS.get(role, ""))


def _refuse_degrees(records: Sequence[Mapping[str, Any]]) -> None:
    """Maps export longitude and latitude under the names X and Y, which as metres would fit on a hand."""
    xs, ys = ([record[axis] for record in records] for axis in "xy")
    extent = max(max(xs) - min(xs), max(ys) - min(ys))
    if 0 < extent < 0.5 and 1 < max(map(abs, xs + ys)) <= 180 and any(round(v, 3) != v for v in xs + ys):
        raise InputError(
            f"the positions span only {extent:.2g} and look like degrees; "
            "say what each column holds with field.columns, such as id,lon,lat or id,x,y"
        )


def _site(place: str, record: Mapping[str, object]) -> Site:
    try:
        return Site.model_validate(record)
    except ValidationError as error:
        key, cause = explain(Site, error)
        raise InputError(cause, place=f"{place}, {key[0]}") from None
