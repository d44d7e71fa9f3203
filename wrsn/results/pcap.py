"""Frames as a capture that Wireshark opens: Ethernet type 0x8624, simulated timestamps."""

import struct
from pathlib import Path

from wrsn.ndn.faces import LONG_RANGE, is_long_range
from wrsn.physics.record import Frame
from wrsn.results.files import AtomicFile


class Capture(AtomicFile):
    """Agent n has the address 02:00:00:nn:nn:nn, or 02:00:01:nn:nn:nn on the long-range link."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, binary=True)
        self.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 0x40000, 1))

    def frame(self, frame: Frame) -> None:
        """Append one record."""
        prefix = b"\x02\0\x01" if is_long_range(frame.face) else b"\x02\0\0"
        destination = b"\xff" * 6 if frame.face < 0 else prefix + (frame.face % LONG_RANGE).to_bytes(3)
        data = destination + prefix + frame.sender.to_bytes(3) + b"\x86\x24" + frame.wire
        self.write(struct.pack("<IIII", *divmod(frame.time_us, 1_000_000), len(data), len(data)) + data)
