"""JSON and YAML: lists of records or of coordinates, alone or under a key, and GeoJSON points."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from wrsn.errors import InputError
from wrsn.scenario.keys import fold
from wrsn.scenario.layouts.columns import is_header, named_columns
from wrsn.scenario.layouts.numbers import Exact
from wrsn.scenario.layouts.table import MAX_COLUMNS, Entry, Row, Table, tabulate, too_many_columns, too_many_sensors
from wrsn.scenario.schema import MAX_SENSORS
from wrsn.scenario.text import MAX_NESTING, MAX_VALUES, shown
from wrsn.scenario.toml import check_limits

_SENSOR_KEYS = ("sensors", "nodes", "motes", "posts", "positions", "features")
_BASE_KEYS = ("base_station", "basestation", "base", "sink")
_POSITION_KEYS = ("position", "pos", "location", "loc", "coordinates", "coords", "xy", "xyz")
_STRING_OR_LAST_COMMA = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?|(,)(?=\s*+[\]}])')
_SPACE = re.compile(r"(?:\s*+//.*+)*+\s*")


def read_json(text: str) -> Table:
    """One JSON document, or one record a line. Numbers stay text, so that an id keeps its digits."""
    check_limits(text)
    text = _STRING_OR_LAST_COMMA.sub(lambda found: " " if found[1] else found[0], text)  # as editing by hand leaves it
    decoder = json.JSONDecoder(parse_float=Exact, parse_int=Exact, parse_constant=str, object_pairs_hook=_mapping)
    documents, end = [], 0
    try:
        while (space := _SPACE.match(text, end)) and space.end() < len(text):
            document, end = decoder.raw_decode(text, space.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", place=f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise InputError(f"this is nested deeper than the limit of {MAX_NESTING}") from None
    return _table(documents[0] if len(documents) == 1 else documents)


def read_yaml(text: str) -> Table:
    """One YAML document. It is built from the parser's events, so no tag runs and no alias is expanded unchecked."""
    import yaml

    stack: list[tuple[list[Any], Any, int]] = [([], None, 0)]
    anchors: dict[str, tuple[Any, int]] = {}
    count = 0
    value: Any
    start: Any
    try:
        for event in yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            place = f"line {getattr(event.start_mark, 'line', 0) + 1}"
            start, before = event, count
            if isinstance(event, yaml.CollectionStartEvent):
                stack.append(([], event, count))
                if len(stack) > MAX_NESTING + 1:
                    raise InputError(f"this is nested deeper than the limit of {MAX_NESTING}", place=place)
                continue
            if isinstance(event, yaml.CollectionEndEvent):
                items, start, before = stack.pop()
                is_mapping = isinstance(event, yaml.MappingEndEvent)
                value, size = _mapping(zip(items[::2], items[1::2], strict=True)) if is_mapping else items, 1
            elif isinstance(event, yaml.ScalarEvent):
                value, size = None if event.value in ("~", "null") else event.value, 1
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise InputError(f"the alias {shown(event.anchor)} has no anchor before it", place=place)
                value, size = anchors[event.anchor]
            else:
                continue
            if (count := count + size) > MAX_VALUES:
                raise InputError(f"there are more values than the limit of {MAX_VALUES:,}", place=place)
            if start.anchor:
                anchors[start.anchor] = value, count - before
            stack[-1][0].append(value)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        raise InputError(f"not valid YAML: {cause}", place=mark and f"line {mark.line + 1}") from None
    documents = [document for document in stack[0][0] if document]
    if len(documents) != 1:
        raise InputError(f"this holds {len(documents)} YAML documents, and a layout is one")
    return _table(documents[0])


def _mapping(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if not isinstance(key, str) or key in mapping:
            raise InputError(f"the key {shown(key)} is not text, or is given twice in one record")
        mapping[key] = value
    return mapping


def _table(document: Any) -> Table:
    if isinstance(document, list):
        return _listed(document)
    if not isinstance(document, dict):
        raise InputError("this holds no list of sensors")
    if is_header(list(document)[:MAX_COLUMNS]):
        return _by_column(document)
    keys = {fold(key): key for key, value in document.items() if isinstance(value, list | dict)}
    lists = [key for key in keys if key in _SENSOR_KEYS] or [
        key for key, written in keys.items() if key not in _BASE_KEYS and _holds_records(document[written])
    ]
    if not lists and len(keys) == len(document):
        return _listed(document)
    if len(lists) != 1:
        found = f"several: {shown(', '.join(lists))}" if lists else "none"
        raise InputError(f"expected one list under a key such as nodes or sensors, and found {found}")
    entries = document[keys[lists[0]]]
    if lists[0] == "positions" and isinstance(entries, list):
        entries = [{"position": entry} if isinstance(entry, list) else entry for entry in entries]
    table = _listed(entries)
    base = next((keys[key] for key in _BASE_KEYS if key in keys), None)
    return table if base is None else replace(table, base=_base(document[base], base))


def _holds_records(value: Any) -> bool:
    inner = list(value.values()) if isinstance(value, dict) else value
    return bool(inner) and all(isinstance(entry, list | dict) for entry in inner)


def _base(value: Any, place: str) -> Entry:
    record = dict(_flat({"position": value} if isinstance(value, list) else value))
    cells, columns = list(record.values()), named_columns(list(record)[:MAX_COLUMNS], place)
    return place, {role: cells[column.index_in_row] for role, column in columns.items()}


def _by_column(document: dict[str, Any]) -> Table:
    """``{"x": [...], "y": [...]}``, or one lone record."""
    columns = [list(value.values()) if isinstance(value, dict) else value for value in document.values()]
    if not all(isinstance(column, list) for column in columns):
        return _listed([document])
    if len({len(column) for column in columns}) > 1:
        raise InputError("the columns differ in length")
    if len(columns[0]) > MAX_SENSORS + 1:
        raise too_many_sensors()
    return _listed([dict(zip(document, cells, strict=True)) for cells in zip(*columns, strict=True)])


def _listed(entries: list[Any] | dict[str, Any]) -> Table:
    if len(entries) > MAX_SENSORS + 1:
        raise too_many_sensors()
    if isinstance(entries, dict):
        entries = [{"name": key} | (e if isinstance(e, dict) else {"position": e}) for key, e in entries.items()]
    if all(isinstance(entry, list) and 0 < len(entry) <= MAX_COLUMNS for entry in entries):
        rows = [Row(f"record {n}", [_cell(item) for item in entry]) for n, entry in enumerate(entries, 1)]
        table = tabulate(rows)
        # A list has no titles or blank lines: all but a header is data.
        return replace(table, rows=[row for row in rows if row is not table.header])
    records, names = [], dict[str, None]()
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict):
            raise InputError(f"{shown(entry)} is not a record like the others", place=f"record {number}")
        records.append(dict(_flat(entry)))
        names |= dict.fromkeys(records[-1])
        if len(names) > MAX_COLUMNS:
            raise too_many_columns(f"record {number}")
    rows = [Row(f"record {n}", [record.get(name, "") for name in names]) for n, record in enumerate(records, 1)]
    return Table(Row("record 1", list(names)), rows)


def _flat(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """A record's cells by name, with those of a nested position."""
    for key, value in record.items():
        if key == "geometry" and isinstance(value, dict):
            point = value.get("coordinates")
            yield from zip(("lon", "lat", "z"), map(_cell, point if isinstance(point, list) else ()), strict=False)
        elif fold(key) in _POSITION_KEYS and isinstance(value, list) and len(value) <= 3:
            yield from zip("xyz", map(_cell, value), strict=False)
        elif fold(key) in (*_POSITION_KEYS, "properties") and isinstance(value, dict):
            yield from ((name, _cell(item)) for name, item in value.items())
        else:
            yield key, _cell(value)


def _cell(value: object) -> str:
    if isinstance(value, Exact):
        return value
    return value.strip() if isinstance(value, str) else "" if value is None else shown(value)
