"""Tests of the two agents beside this file."""

from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.asyncio
async def test_a_beacon_hears_the_neighbours_that_are_beacons(emulation):
    async with emulation("demo", settings={"agents.only": {"/a": f"{HERE}/beacon.py:Beacon"}}) as net:
        await net.advance("13 h")
        beacons = net.agents("/a")
        seen = await net.inspect(beacons[0])
        assert seen["state"]["levels_j"].keys() == set(seen["neighbours"]) & set(beacons)
        assert len(net.packets("/beacon")) == len(beacons)


@pytest.mark.asyncio
async def test_a_patrol_comes_by_every_sensor(emulation):
    async with emulation("demo", settings={"agents.vehicle": f"{HERE}/patrol.py:Patrol"}) as net:
        await net.run_until(lambda: len(net.events("charge")) == len(net.agents("/")), within="15 h")
        assert min(map(net.level, net.agents("/"))) > 0.9
