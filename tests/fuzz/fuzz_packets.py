"""Fuzz the NDN codec: python tests/fuzz/fuzz_packets.py -max_total_time=60 (needs atheris)."""

import sys
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["wrsn.ndn"]):
    from wrsn.ndn.names import format_name, parse_name
    from wrsn.ndn.packets import Data, Interest, decode, kind_of
    from wrsn.ndn.tlv import MalformedPacket, element


def check(data):
    tail = bytes.fromhex("0a0400000000")
    wrapped = element(5, element(7, data[:4000]) + tail), Data.build(("a",), data[:4000]).wire
    for wire in (data, element(5, data), element(6, data), *wrapped):
        kind_of(wire)
        with suppress(MalformedPacket):
            packet = decode(wire)
            assert parse_name(format_name(packet.name)) == packet.name
            if isinstance(packet, Interest) and packet.hop_limit:
                assert decode(packet.relayed().wire).name == packet.name
            packet.read(object)


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
