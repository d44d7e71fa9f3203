"""Layout files. A reader for each format gives a ``Table``, and ``sites`` turns any table into sensors.

The format is told from the content, never from the file's name.
"""

import re
import warnings
from pathlib import Path

from wrsn.errors import InputError, InputWarning
from wrsn.scenario.layouts.delimited import read_delimited
from wrsn.scenario.layouts.records import read_json, read_yaml
from wrsn.scenario.layouts.sites import Layout, to_layout
from wrsn.scenario.layouts.table import Table
from wrsn.scenario.layouts.tsplib import SECTION, read_tsplib
from wrsn.scenario.layouts.workbook import read_workbook
from wrsn.scenario.schema import FieldSettings
from wrsn.scenario.text import decode, is_guessed, read_bytes, shown

_ZIP = b"PK\x03\x04"
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|\ufffd")
_JSON = re.compile(r"(?:\s*+//.*+)*+\s*+(\{|\[\s*+[\[{\]])")
_YAML = re.compile(
    r"""^(?: ["']?[\w ]{1,80}+["']?: [ \t]*+                # a key at the margin, then
             (?: [\[{&]                                    # a collection on its line
               | (?:\#.*+)?\n \s*+ (?:\#.*+\s*+){0,20}+     # or on the lines below;
                 (?: -\s | \[ | \S{1,80}:\s ) )
           | -\ + (?: [\[{] | -\s | \w++:\s ) )             # or a list of collections""",
    re.MULTILINE | re.VERBOSE,
)


def read_layout(path: Path, options: FieldSettings) -> Layout:
    """The layout in a file, read with the reading options of ``[field]``."""
    return parse_layout(read_bytes(path), options, str(path))


def parse_layout(data: bytes, options: FieldSettings, file: str) -> Layout:
    """The layout in ``data``, which errors attribute to ``file``."""
    try:
        layout = to_layout(_table(data, options), options, file)
    except InputError as error:
        raise InputError(error.cause, file, error.place) from None
    if not options.encoding and not data.startswith(_ZIP) and is_guessed(data):
        _doubt_ids(layout)
    return layout


def _doubt_ids(layout: Layout) -> None:
    """Positions read the same in every code page, but ids do not, and no file says which one it uses."""
    doubtful = [(site.id, at) for site, at in zip(layout.sites, layout.places, strict=True) if not site.id.isascii()]
    cause = "the id reads {} as Windows-1252; name the file's code page with field.encoding, such as {}"
    for id, place in doubtful:
        if _NOT_WESTERN.search(id):
            raise InputError(cause.format(shown(id), "cp1251 or gbk"), layout.file, place)
    for id, place in doubtful[:1]:
        advice = cause.format(shown(id), "cp1252 if that is right, or cp1250")
        warnings.warn(f"{layout.file}: {place}: {advice}", InputWarning, stacklevel=1)


def _table(data: bytes, options: FieldSettings) -> Table:
    if data.startswith(_ZIP):
        return read_workbook(data, options.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as .xlsx or .csv, without a password")
    text = decode(data, options.encoding)
    if _JSON.match(text):
        return read_json(text)
    if SECTION.search(text):
        return read_tsplib(text)
    if _YAML.search(text, 0, 20_000):
        return read_yaml(text)
    return read_delimited(text)
