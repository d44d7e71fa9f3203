"""The schema's keys as users write them."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from wrsn.scenario.schema import Scenario, Section
from wrsn.scenario.text import did_you_mean
from wrsn.scenario.units import Kind

Key = tuple[str | int, ...]
"""A path into a scenario. A number is an index into a list, from 0."""

NONE = "none"
"""The value that unsets an optional key, since TOML has no null."""


class Setting:
    """What one key of a section takes."""

    def __init__(self, attribute: str, info: FieldInfo) -> None:
        parts = [*_parts(info.annotation), *info.metadata]
        self.attribute, self.info = attribute, info
        self.section = next((p for p in parts if type(p) is type(Section) and issubclass(p, Section)), None)
        self.kind = next((p.name for p in parts if isinstance(p, Kind)), None)
        self.choices: tuple[str, ...] = tuple(c for p in parts if get_origin(p) is Literal for c in get_args(p))
        self.is_list = any(get_origin(p) is tuple for p in parts)
        self.is_table = get_origin(info.annotation) is dict
        self.is_text = str in parts and not self.is_table
        self.is_flag = bool in parts
        self.is_whole = int in parts
        self.is_optional = type(None) in parts


def _parts(annotation: object) -> Iterator[object]:
    yield annotation
    if get_origin(annotation) is Annotated:
        yield from get_args(annotation)
    elif get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


@cache
def settings_of(section: type[Section]) -> dict[str, Setting]:
    """A section's settings by key."""
    return {info.alias or name: Setting(name, info) for name, info in section.model_fields.items()}


def every_key(section: type[Section] = Scenario, prefix: str = "") -> Iterator[tuple[str, Setting]]:
    """Every dotted key, each table before its own keys."""
    for key, setting in settings_of(section).items():
        yield prefix + key, setting
        if setting.section:
            yield from every_key(setting.section, f"{prefix}{key}.")


def fold(key: str) -> str:
    """A key without its letter case, hyphens and spaces."""
    return key.strip().lower().replace("-", "_").replace(" ", "_")


def dotted(key: Key) -> str:
    """A key for a message. Entries of a list count from 1, as in ``events.2.at``."""
    parts = (str(part + 1) if isinstance(part, int) else part[:60] for part in key)
    return ".".join(part if part.isprintable() else repr(part) for part in parts)


def unknown(section: type[Section], key: Key) -> str:
    """Why ``key`` is refused, and what was probably meant."""
    word, here = fold(str(key[-1])), settings_of(section)
    spelt = [name for name, setting in here.items() if setting.attribute == word]
    elsewhere = [name for name, s in every_key() if word in (name.rpartition(".")[2], s.attribute)]
    elsewhere = [name for name in elsewhere if not name.startswith("field.sensors.")] or elsewhere
    if exact := spelt or elsewhere:
        return f"unknown key; did you mean {' or '.join(exact)}?"
    near = did_you_mean(word, [*here, *(["extends"] if section is Scenario else [])])
    return "unknown key" + (near or f"; the keys here are {', '.join(here)}")
