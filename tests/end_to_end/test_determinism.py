"""One seed, one run: whatever the link, the broker, the hosts and the hash seed."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import wrsn
from tests.end_to_end.fields import grid

LOSSY = {"field.nodes": 24, "field.size": 40, "radio.loss": 0.1, "fleet.vehicles": 2, "duration": "33 h"}
LOSSY["battery.emergency"] = 0.4
SMALL_PRESETS = {
    "fleet-500": {"field.nodes": 40, "field.size": 50, "field.levels": 1, "battery.capacity": 100, "duration": "3 d"},
    "p2s-80": {"duration": "5 d"},
    "repeaters-500": {"field.nodes": 40, "field.radius": 7, "battery.capacity": 300, "duration": "2 d"},
}


def command(settings, *options, folder, **environment):
    arguments = ["run", "demo", *(f"--set={key}={value}" for key, value in settings.items()), *options]
    done = subprocess.run(
        [sys.executable, "-m", "wrsn", *arguments, "--json", "--out", folder],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def in_memory():
    summary = wrsn.run("demo", settings=LOSSY, link="memory").summary
    assert summary["charges"] > 5
    assert summary["emergencies"] > 0
    return summary["digest"]


def test_another_seed_gives_another_digest(in_memory):
    assert wrsn.run("demo", settings=LOSSY, seed=2, link="memory").summary["digest"] != in_memory


@pytest.mark.parametrize(("hosts", "hash_seed"), [(1, "1"), pytest.param(3, "2", marks=pytest.mark.slow)])
def test_mosquitto(in_memory, need, tmp_path, hosts, hash_seed):
    path = str(Path(need("mosquitto")).parent)
    summary = command(LOSSY, f"--hosts={hosts}", folder=tmp_path, PATH=path, PYTHONHASHSEED=hash_seed)
    assert summary["digest"] == in_memory


@pytest.mark.slow
def test_amqtt(in_memory, tmp_path):
    assert command(LOSSY, "--hosts=2", folder=tmp_path, PATH="", PYTHONHASHSEED="3")["digest"] == in_memory


@pytest.mark.slow
def test_one_host_for_each_agent():
    scenario = grid(2, battery={"initial": 0.3}, duration="3 h")
    alone, shared = wrsn.run(scenario, hosts=6).summary, wrsn.run(scenario, link="memory").summary
    assert alone["charges"] == 4
    assert alone["digest"] == shared["digest"]


@pytest.mark.slow
@pytest.mark.parametrize("preset", SMALL_PRESETS)
def test_fleets_traffic_and_repeaters(preset):
    memory, mqtt = (wrsn.run(preset, settings=SMALL_PRESETS[preset], link=link).summary for link in ("memory", "mqtt"))
    assert memory["charges"] > 10
    assert mqtt["digest"] == memory["digest"]


def test_a_run_outlasts_the_day_on_which_a_float_clock_stops():
    rarely = {"poll_interval": "2 d", "query_interval": "2 d"}
    scenario = grid(2, duration="400 d", protocol=rarely, drain={"slot": "1 d"})
    summary = wrsn.run(scenario, link="memory").summary
    assert (summary["sim_seconds"], summary["survivors"]) == (400 * 86_400, 4)
    # Four sensors at 1 mW, and a little for their frames.
    assert summary["energy_j"]["consumed"] == pytest.approx(4 * 0.001 * 400 * 86_400, rel=0.002)
