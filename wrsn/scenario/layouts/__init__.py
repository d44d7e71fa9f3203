"""Layout files: where the sensors stand."""

from dataclasses import dataclass
from pathlib import Path

from wrsn.scenario.schema import FieldSettings, Site
from wrsn.scenario.text import decode, read_bytes


@dataclass(frozen=True)
class Layout:
    """The sensors of a file in its order, and its base station if it has one."""

    sites: tuple[Site, ...]
    base: tuple[float, ...] | None


def read_layout(path: Path, options: FieldSettings) -> Layout:
    """Read a table of id, x, y and perhaps z under one header line."""
    rows = [line.replace(",", " ").split() for line in decode(read_bytes(path), options.encoding).splitlines()[1:]]
    return Layout(tuple(Site.model_validate(dict(zip(("id", "x", "y", "z"), row, strict=False))) for row in rows), None)
