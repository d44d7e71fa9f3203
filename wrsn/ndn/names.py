"""Names, held as tuples of components in URI form: ``("energy", "normal", "a", "seg=0")``."""

from functools import lru_cache
from urllib.parse import quote, unquote_to_bytes

from wrsn.ndn import tlv

Name = tuple[str, ...]

NAME = 7
PARAMETERS_DIGEST = "params-sha256="
_GENERIC = 8
_DIGESTS = {1: "sha256digest", 2: "params-sha256"}
_NUMBERS = {50: "seg", 54: "v"}
_KINDS = {label: kind for kind, label in (_DIGESTS | _NUMBERS).items()}


def parse_name(uri: str) -> Name:
    """``/a/b`` as a name in its one canonical form. Raises ValueError for a component that cannot be encoded."""
    wire = b"".join(encode_component(part) for part in uri.split("/") if part)
    try:
        return decode_name(wire, 0, len(wire))
    except tlv.MalformedPacket as error:
        raise ValueError(f"{uri!r} is not an NDN name: {error}") from None


def format_name(name: Name) -> str:
    """The URI of ``name``."""
    return "/" + "/".join(name)


def stem(name: Name) -> Name:
    """``name`` without the version, segment and digest at its end."""
    while name and "=" in name[-1]:
        name = name[:-1]
    return name


@lru_cache(maxsize=4096)
def encode_component(text: str) -> bytes:
    """One component, from its URI form."""
    label, typed, value = text.partition("=")
    if not typed:
        return tlv.element(_GENERIC, _unescape(text))
    kind = _KINDS.get(label)
    if kind in _DIGESTS:
        return tlv.element(kind, bytes.fromhex(value))
    if kind is not None and value.isdecimal() and int(value) < 1 << 64:
        return tlv.element(kind, tlv.integer(int(value)))
    if label.isdecimal() and 0 < int(label) < 1 << 16:
        return tlv.element(int(label), _unescape(value))
    raise ValueError(f"{text!r} is not a name component; write = as %3D")


def encode_name(name: Name) -> bytes:
    """The Name element."""
    return tlv.element(NAME, b"".join(map(encode_component, name)))


def decode_name(wire: bytes, start: int, end: int) -> Name:
    """The components in ``wire[start:end]``."""
    return tuple(_decode_component(kind, wire[at:stop]) for kind, _, at, stop in tlv.walk(wire, start, end))


@lru_cache(maxsize=4096)
def _decode_component(kind: int, value: bytes) -> str:
    if kind == _GENERIC:
        return _escape(value)
    if not 0 < kind < 1 << 16 or (kind in _DIGESTS and len(value) != 32):
        raise tlv.MalformedPacket(f"a name component of type {kind} and {len(value)} bytes")
    if kind in _DIGESTS:
        return f"{_DIGESTS[kind]}={value.hex()}"
    if kind in _NUMBERS and len(value) <= 8 and tlv.integer(int.from_bytes(value)) == value:
        return f"{_NUMBERS[kind]}={int.from_bytes(value)}"
    return f"{kind}={_escape(value)}"


def _escape(value: bytes) -> str:
    # The URI scheme gives three more periods to a component of nothing but periods, the empty one included.
    return quote(value, safe="") + ("" if value.strip(b".") else "...")


def _unescape(text: str) -> bytes:
    return unquote_to_bytes(text if text.strip(".") else text[3:])
