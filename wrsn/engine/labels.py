"""The payloads of the built-in protocol, with their fields' names and with agents' names for addresses."""

from typing import Any

from wrsn.fleet import messages as fleet
from wrsn.fleet.interface import Reading
from wrsn.models.areas import area_name
from wrsn.ndn.names import Name
from wrsn.ndn.packets import unpack
from wrsn.ndn.tlv import MalformedPacket
from wrsn.protocol import messages as air
from wrsn.protocol.sensing import SAMPLE, Sample
from wrsn.protocol.tuning import TUNE, Tuning
from wrsn.scenario.field import Field

_CARRIED: dict[Name, dict[str, type]] = {
    air.CLAIM: {"Interest": air.Bid},
    air.NOTIFY: {"Interest": air.Appointment},
    air.HEAD: {"Interest": air.Announcement},
    air.HELLO: {"Data": air.Hello},
    air.LEVEL: {"Data": air.Level},
    air.ROLL: {"Data": air.Level},
    **{prefix: {"Interest": air.Terms, "Data": air.Status} for prefix in air.QUERIES.values()},
    air.EMERGENCY: {"Data": air.Readings},
    air.REPORT: {"Interest": air.Report},
    air.REQUEST: {"Interest": Reading},
    TUNE: {"Interest": Tuning, "Data": Tuning},
    SAMPLE: {"Interest": Sample},
    fleet.STATE: {"Interest": fleet.State},
    fleet.NEWS: {"Interest": fleet.News},
    fleet.ORDER: {"Interest": fleet.Order, "Data": fleet.State},
    fleet.SURVEY: {"Interest": fleet.Survey},
}
_ADDRESSES = ("sensor", "address", "successor", "neighbour", "heard", "over", "gone", "members", "coils")


def labelled(field: Field, kind: str, name: str, payload: bytes) -> dict[str, Any] | None:
    """The message in an ``Interest`` or ``Data`` as JSON values; None unless it is one of the protocol's."""
    parts = tuple(name.split("/")[1:])
    form = (_CARRIED.get(parts[:2]) or _CARRIED.get(parts[:1], {})).get(kind)
    try:
        message: dict[str, Any] | None = None if form is None else _plain(field, "", unpack(payload, form))
    except MalformedPacket:
        return None
    return message


def _plain(field: Field, key: str, value: Any) -> Any:
    if hasattr(value, "_asdict"):
        fields = {name: _plain(field, name, each) for name, each in value._asdict().items()}
        if isinstance(value, Reading) and value.sensor in field.sensors:
            fields["level"] = _plain(field, "level", value.level_j / field.capacity_j[value.sensor])
        return fields
    if key == "area":
        return area_name(value)
    if isinstance(value, tuple):
        return [_plain(field, key, each) for each in value]
    if key in _ADDRESSES and value in range(len(field.names)):
        return field.names[value]
    return str(value) if isinstance(value, float) and value - value != 0 else value  # JSON has no infinity
