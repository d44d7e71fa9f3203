"""Finds agents and schedulers: by entry point, or as ``path/to/file.py:Class``. Ours load as a user's do."""

import hashlib
import inspect
import sys
import traceback
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, get_args

from wrsn.errors import InputError
from wrsn.fleet.interface import Scheduler
from wrsn.fleet.network import Network
from wrsn.runtime.agent import Agent
from wrsn.runtime.device import Device, FleetDevice, SensorDevice
from wrsn.runtime.vehicle_device import VehicleDevice
from wrsn.scenario.field import Field
from wrsn.scenario.schema import Scenario
from wrsn.scenario.targets import resolve

T = TypeVar("T")


def agent_classes(scenario: Scenario, field: Field) -> list[type[Agent[Any]]]:
    """The class that each agent runs."""
    agents = scenario.agents

    def load(reference: str, key: str) -> type[Agent[Any]]:
        return _load(reference, "wrsn.agents", Agent, scenario.name, f"agents.{key}")

    classes = [load(agents.sensor, "sensor")] * len(field.sensors)
    classes += [load(agents.vehicle, "vehicle")] * len(field.vehicles)
    classes.append(load(agents.base, "base"))
    for target, reference in agents.only.items():
        for agent in resolve(field, target):
            classes[agent] = load(reference, f"only.{target}")
    written_for = {cls: _device_type(cls) for cls in set(classes)}
    for agent, cls in enumerate(classes):
        if not issubclass(device_type(field, agent), written_for[cls]):
            cause = f"{cls.__name__} runs on a {written_for[cls].__name__}, which {field.names[agent]} does not have"
            raise InputError(cause, scenario.name, "agents")
    return classes


def agent_class(name: str) -> type[Agent[Any]]:
    """An installed agent to derive from: ``sensor``, ``sencar`` or ``base``."""
    return _load(name, "wrsn.agents", Agent, None, "agent_class")


def device_type(field: Field, agent: int) -> type[Device]:
    """The hardware that an agent has."""
    return SensorDevice if agent in field.sensors else VehicleDevice if agent in field.vehicles else FleetDevice


def _device_type(cls: type) -> type:
    """The X of a class that derives from ``Agent[X]``."""
    arguments = (
        each for base in cls.__mro__ for alias in vars(base).get("__orig_bases__", ()) for each in get_args(alias)
    )
    return next((each for each in arguments if isinstance(each, type) and issubclass(each, Device)), Device)


def scheduler_class(reference: str, file: str | None = None) -> type[Scheduler]:
    """The class behind ``fleet.scheduler``."""
    return _load(reference, "wrsn.schedulers", Scheduler, file, "fleet.scheduler")


def make_scheduler(
    reference: str, options: Mapping[str, Mapping[str, Any]], network: Network, file: str | None = None
) -> Scheduler:
    """A new scheduler, with its own table of ``options``."""
    cls, key = scheduler_class(reference, file), reference.rpartition(":")[2]
    given = options.get(key, {})
    known = list(inspect.signature(cls).parameters.values())[1:]
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known):
        names = [parameter.name for parameter in known]
        for option in sorted(given.keys() - set(names)):
            cause = f"unknown option{_suggest(option, names)}" if names else f"{key} takes no options"
            raise InputError(cause, file, f"schedulers.{key}.{option}")
    try:
        return cls(network, **given)
    except Exception as error:
        cause = str(error) if isinstance(error, ValueError) else describe(error)
        raise InputError(f"{key} cannot serve this scenario: {cause}", file, "fleet.scheduler") from error


def check_plugins(scenario: Scenario, field: Field) -> None:
    """Raise InputError unless every agent loads and the scheduler accepts the scenario."""
    agent_classes(scenario, field)
    if field.vehicles:
        make_scheduler(scenario.fleet.scheduler, scenario.schedulers, Network.of(scenario, field), scenario.name)


def with_references(scenario: Scenario, change: Callable[[str], str]) -> Scenario:
    """The scenario with ``change`` applied to the file of each ``file.py:Class``."""

    def changed(reference: str) -> str:
        path, colon, name = reference.rpartition(":")
        return f"{change(path)}:{name}" if colon else reference

    agents = scenario.agents
    classes: dict[str, object] = {key: changed(getattr(agents, key)) for key in ("sensor", "vehicle", "base")}
    classes["only"] = {target: changed(reference) for target, reference in agents.only.items()}
    fleet = scenario.fleet.model_copy(update={"scheduler": changed(scenario.fleet.scheduler)})
    return scenario.model_copy(update={"agents": agents.model_copy(update=classes), "fleet": fleet})


def describe(error: BaseException) -> str:
    """An exception on one line, with the innermost place in a user's file, or else the innermost of all."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename in _USER_FILES] or frames
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own and not isinstance(error, SyntaxError) else ""
    return f"{type(error).__name__}: {error}{place}"


def _load(reference: str, group: str, base: type[T], file: str | None, place: str) -> type[T]:
    path, colon, name = reference.rpartition(":")
    found = getattr(_module(Path(path), file, place), name, None) if colon else _entry_point(group, name)
    if found is None and colon:
        raise InputError(f"{path} has no class {name}", file, place)
    if found is None:
        known = sorted(entry_points(group=group).names)
        raise InputError(f"{name!r} is unknown{_suggest(name, known)}, or write file.py:Class", file, place)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{reference} is not a subclass of wrsn.{base.__name__}", file, place)
    return found


def _suggest(word: str, known: list[str]) -> str:
    close = get_close_matches(word, known, n=1)
    return (f"; did you mean {close[0]!r}? Use" if close else "; use") + f" one of {', '.join(known)}"


@cache
def _entry_point(group: str, name: str) -> object:
    return next((point.load() for point in entry_points(group=group, name=name)), None)


_USER_FILES: set[str] = set()


def _module(path: Path, file: str | None, place: str) -> ModuleType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}", file, place) from error
    # Named after its text, so that a file edited between two runs of one process is loaded again.
    name = "wrsn_user_" + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        _USER_FILES.add(str(path))
        try:
            exec(compile(source, path, "exec"), module.__dict__)
        except Exception as error:
            del sys.modules[name]
            raise InputError(f"{path.name} failed to load: {describe(error)}", file, place) from error
    return sys.modules[name]
