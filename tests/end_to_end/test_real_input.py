"""NETWRAP on the layouts of real testbeds, and its capture in another NDN library."""

import struct
from hashlib import sha256

import pytest
from ndn import encoding as oracle

import wrsn


@pytest.mark.parametrize(
    ("layout", "range_m"), [("intel_mote_locs.txt", 7), pytest.param("iotlab_grenoble.csv", 3, marks=pytest.mark.slow)]
)
async def test_a_testbed_is_heard_whole_and_its_farthest_sensor_rescued(emulation, public_data, layout, range_m):
    settings = {"field.layout": str(public_data / "layouts" / layout), "radio.range": range_m}
    async with emulation("netwrap-500", settings=settings) as net:
        await net.advance("10 min")
        reachable = set(net.agents("/")) - set(net.summary()["unreachable"])
        tops = sorted({name[:2] for name in reachable})
        answers = [await net.ask(f"/energy/all{top}") for top in tops]
        assert sum(len(answer["value"][0]) for answer in answers) == len(reachable)
        far = max(answers, key=lambda answer: len(answer["path"]))["path"]
        assert len(far) > 3
        await net.inject("drain", far[-1], level=0.08)
        await net.run_until(lambda: net.level(far[-1]) > 0.99, within="2 h")


def test_python_ndn_parses_every_packet_of_a_capture(tmp_path):
    settings = {"field.nodes": 24, "field.size": 40, "fleet.vehicles": 2, "fleet.scheduler": "edf"}
    summary = wrsn.run("demo", settings=settings, duration="33 h", link="memory", out=tmp_path, pcap=True).summary
    capture = (tmp_path / "air.pcap").read_bytes()
    assert struct.unpack_from("<IHH12xI", capture) == (0xA1B2C3D4, 2, 4, 1)
    at, times, wires = 24, [], []
    while at < len(capture):
        seconds, microseconds, length = struct.unpack_from("<III", capture, at)
        assert capture[at + 28 : at + 30] == b"\x86\x24"
        times.append((seconds, microseconds))
        wires.append(capture[at + 30 : at + 16 + length])
        at += 16 + length
    assert (len(wires), sum(map(len, wires))) == (summary["frames"], summary["control_bytes"])
    assert times == sorted(times)

    prefixes = set()
    for wire in set(wires):
        name, _, payload, pointers = (oracle.parse_interest if wire[0] == 5 else oracle.parse_data)(wire)
        if wire[0] == 6:
            assert sha256(b"".join(pointers.signature_covered_part)).digest() == pointers.signature_value_buf
        elif payload is not None:
            assert sha256(b"".join(pointers.digest_covered_part)).digest() == pointers.digest_value_buf
        prefixes.add(oracle.Name.to_str(name[:1]))
    assert prefixes >= {"/claim", "/head", "/energy", "/fleet"}
