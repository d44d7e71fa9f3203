"""Checks an operator's commands. Each raises InputError with the reason for a refusal."""

from collections.abc import Mapping

from pydantic import ValidationError

from wrsn.errors import InputError
from wrsn.results.journal import Ask
from wrsn.runtime.loop import NEVER
from wrsn.scenario.field import Field
from wrsn.scenario.schema import Fault
from wrsn.scenario.targets import check_fault
from wrsn.scenario.units import parse


def parse_fault(field: Field, command: Mapping[str, object]) -> Fault:
    """A fault, written as in a scenario's ``[[events]]`` but without ``at``."""
    try:
        fault = Fault.model_validate({key: value for key, value in command.items() if value is not None})
    except ValidationError as error:
        raise _refusal(error) from None
    check_fault(field, fault)
    return fault


def parse_ask(field: Field, name: object, sender: object) -> Ask:
    """An Interest to send, by default from the first vehicle."""
    if sender is None and not field.vehicles:
        raise InputError("there is no vehicle; name the agent that is to ask")
    try:
        return Ask.model_validate({"name": name, "sender": sender or "sencar/1"})
    except ValidationError as error:
        raise _refusal(error) from None


def parse_time(value: object, place: str) -> int:
    """A length of time, such as ``"4 h"``, in microseconds."""
    try:
        seconds = parse(value, "time")
    except ValueError as error:
        raise InputError(str(error), place=place) from None
    if seconds < 0:
        raise InputError("time runs only forwards", place=place)
    return round(min(seconds * 1e6, NEVER))


def _refusal(error: ValidationError) -> InputError:
    first = error.errors()[0]
    cause = "unknown key" if first["type"] == "extra_forbidden" else first["msg"].removeprefix("Value error, ")
    return InputError(cause, place=".".join(map(str, first["loc"])) or None)
