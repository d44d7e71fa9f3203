"""Whole runs."""

import os
import subprocess
import sys

import pytest

from tests.end_to_end.fields import grid
from wrsn import run


def field(status="netwrap", vehicles=1, **sections):
    """Sixteen sensors whose batteries last 28 hours."""
    fleet = {"scheduler": "lookahead", "vehicles": vehicles}
    return grid(4, **{"drain": {"mean": 0.01}, "protocol": {"status": status}, "fleet": fleet} | sections)


def summary(preset, duration, scheduler="lookahead", status="ideal"):
    settings = {"fleet.scheduler": scheduler, "protocol.status": status}
    return run(preset, settings=settings, seed=101, duration=duration, link="memory").summary


@pytest.mark.parametrize("mode", ["single", pytest.param("multi-hop", marks=pytest.mark.slow)])
@pytest.mark.parametrize("status", [pytest.param("netwrap", marks=pytest.mark.slow), "on-demand", "ideal"])
async def test_it_outlasts_a_breakdown_a_killed_sensor_and_a_spike(emulation, status, mode):
    async with emulation(field(status, vehicles=2, charging={"mode": mode})) as net:
        await net.advance("13 h")
        await net.inject("breakdown", "sencar/1")
        await net.inject("kill", "n0")
        await net.inject("spike", "n10", factor=4, lasting="12 h")
        await net.advance("40 h")
        assert net.summary()["survivors"] == 15
        assert net.summary()["downtime"]["sensors"] == 1


async def test_under_overload_it_keeps_what_the_vehicle_can_sustain(emulation):
    # The vehicle gives 1000 J in 600 s, which is enough for 11.1 sensors of 0.15 W if it never drives.
    async with emulation(field("ideal", drain={"mean": 0.15}, battery={"revivable": False})) as net:
        await net.advance("12 h")
        assert net.summary()["survivors"] == 10


@pytest.mark.slow
def test_the_digest_does_not_depend_on_the_hash_seed():
    call = "wrsn.run('demo', settings=['fleet.scheduler=lookahead'], link='memory')"
    code = f"import wrsn; print({call}.summary['digest'])"
    digests = {
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in ("1", "2")
    }
    assert len(digests) == 1


@pytest.mark.slow
def test_p2s_80_keeps_61_sensors_with_200_m_a_charge():
    result = summary("p2s-80", "30 d")
    assert result["survivors"] >= 61
    assert result["distance_m"] / result["charges"] <= 200


@pytest.mark.slow
def test_netwrap_500_has_no_start_up_peak():
    assert summary("netwrap-500", "50 d")["nonfunctional_peak"] == 0
