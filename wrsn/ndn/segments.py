"""Content too long for one packet.

The first part answers the name itself, and its FinalBlockId says how many follow as ``<name>/v=<version>/seg=<n>``.
Asking with CanBePrefix instead would let a subarea's Data answer the Interest for the area above it.
"""

from hashlib import sha256

from wrsn.ndn.names import Name
from wrsn.ndn.packets import Data
from wrsn.ndn.tables import ContentStore
from wrsn.ndn.tlv import MalformedPacket

SEGMENT_BYTES = 8000
_FETCH_MS = 60_000


def split(name: Name, content: bytes, freshness_ms: int) -> list[Data]:
    """The packets that carry ``content``. The producer's store serves all but the first, so those stay fresh."""
    if len(content) <= SEGMENT_BYTES:
        return [Data.build(name, content, freshness_ms=freshness_ms)]
    parts = [content[start : start + SEGMENT_BYTES] for start in range(0, len(content), SEGMENT_BYTES)]
    if len(parts) > ContentStore.CAPACITY:
        raise ValueError(f"an answer of {len(content)} bytes exceeds {ContentStore.CAPACITY} segments")
    first = Data.build(name, parts[0], freshness_ms=freshness_ms, final_block=f"seg={len(parts) - 1}")
    return [first] + [
        Data.build(each, part, freshness_ms=_FETCH_MS, final_block=first.final_block)
        for each, part in zip(remaining(first), parts[1:], strict=True)
    ]


def remaining(first: Data) -> list[Name]:
    """The names of the segments that follow ``first``. Their version is taken from its digest."""
    if first.final_block is None:
        return []
    last = first.final_block.removeprefix("seg=")
    if not last.isdecimal() or int(last) >= ContentStore.CAPACITY:
        raise MalformedPacket(f"{first.final_block} cannot be a last segment")
    version = int.from_bytes(sha256(first.wire).digest()[:4])
    return [(*first.name, f"v={version}", f"seg={number}") for number in range(1, int(last) + 1)]


def join(parts: list[Data]) -> Data:
    """The whole content. It is no packet, so it has no wire."""
    whole = Data(parts[0].name, b"".join(part.payload for part in parts), b"")
    whole.freshness_ms, whole.final_block = parts[0].freshness_ms, None
    return whole
