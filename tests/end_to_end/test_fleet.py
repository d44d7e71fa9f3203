"""Several vehicles with finite batteries."""

from collections import Counter
from importlib.metadata import entry_points

import pytest

from tests.end_to_end.fields import grid
from wrsn import InputError, RunError, run

SCHEDULERS = sorted(entry_points(group="wrsn.schedulers").names)
MODES = ["netwrap", "on-demand", "ideal"]


def fleet(scheduler, status="netwrap", vehicles=3, **sections):
    cars = {"vehicles": vehicles, "scheduler": scheduler, "battery": 4000, "move_cost": 5, "swap_time": 60}
    settings = {"protocol": {"status": status}, "charging": {"efficiency": 0.8}, "battery": {"initial": [0.05, 0.6]}}
    return grid(4, fleet=cars, **settings | sections)


@pytest.mark.parametrize("status", MODES)
@pytest.mark.parametrize("scheduler", SCHEDULERS)
async def test_every_scheduler_keeps_a_field_alive_in_every_mode(emulation, scheduler, status):
    async with emulation(fleet(scheduler, status)) as net:
        await net.advance("20 h")
        summary = net.summary()
        assert min(map(net.level, net.agents())) > 0.3
        assert summary["nonfunctional_peak"] == 0
        assert not net.events("stranded") + net.events("vehicle lost")
        assert sum(vehicle["swaps"] for vehicle in summary["vehicles"]) >= 1
        if scheduler != "lookahead":
            assert max(Counter(event["text"].split()[1] for event in net.events("charge")).values()) == 1


@pytest.mark.parametrize("scheduler", ["netwrap", "edf", "static", "adaptive", "weighted-sum"])
async def test_the_others_take_over_from_a_vehicle_that_breaks_down(emulation, scheduler):
    async with emulation(fleet(scheduler, vehicles=2)) as net:
        await net.advance("3 min")
        assert (await net.inspect("sencar/1"))["state"]["serving"]
        await net.inject("breakdown", "sencar/1")
        await net.run_until(lambda: min(map(net.level, net.agents())) > 0.45, within="16 h")
        assert net.events("vehicle lost")


async def test_status_goes_to_the_vehicle_with_the_fewest_hops(emulation):
    async with emulation(grid(8, fleet={"vehicles": 2, "scheduler": "weighted-sum"})) as net:
        await net.advance("1 min")
        for corner in ("n0", "n63"):
            await net.inject("drain", corner, level=0.05)
        await net.advance("2 h")
        since_s = net.now_s
        await net.advance("6 h")
        for top in ("/a", "/d"):
            answers = [p for p in net.packets("/energy/needy" + top, since_s=since_s) if p["type"] == "Data"]
            arrived = [packet for packet in answers if packet["to"].startswith("sencar")]
            [winner] = [packet["to"] for packet in arrived if packet["value"][2]]
            assert len(arrived) == 2
            assert (await net.inspect(winner))["position"][:2] == {"/a": [5, 5], "/d": [75, 75]}[top]


async def test_a_sensor_too_far_for_a_round_trip_is_left_alone(emulation):
    field = grid(4, fleet={"scheduler": "edf", "battery": 1000, "move_cost": 25}, protocol={"status": "ideal"})
    async with emulation(field) as net:
        # The corners are 21 m from the base station: 1,061 J there and back. n1 is 16 m away: 791 J.
        for sensor in ("n0", "n1"):
            await net.inject("drain", sensor, level=0.2)
        await net.advance("1 d")
        assert net.level("n0") < 0.2 < 0.4 < net.level("n1")
        assert not net.events("stranded")


async def test_where_the_dead_stay_dead_a_vehicle_does_not_go_back(emulation):
    field = grid(3, fleet={"scheduler": "edf"}, protocol={"status": "on-demand"}, battery={"revivable": False})
    async with emulation(field) as net:
        await net.inject("drain", "n0", level=0.3)
        await net.advance("1 s")
        await net.inject("drain", "n0", level=0)
        await net.advance("1 d")
        assert (net.summary()["survivors"], len(net.events("no response"))) == (8, 1)


def own_scheduler(tmp_path, plan, vehicles=2):
    path = tmp_path / "mine.py"
    path.write_text(f"from wrsn import *\nclass Mine(Scheduler):\n    def plan(self, situation):\n        {plan}\n")
    return grid(2, fleet={"scheduler": f"{path}:Mine", "vehicles": vehicles}, protocol={"status": "ideal"})


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        ("yield Route(0, [Stop(4)])", "no sensor 4"),
        ("yield Route(2, [])", "routes vehicle 2"),
        ("yield Route(0, [Stop(1), Stop(1)])", "twice"),
        ("return [Route(0, [Stop(1)]), Route(1, [Stop(1)])]", "both vehicle 0 and vehicle 1"),
        ("yield Route(0, [Stop(1, 80)])", "at most 1, not 80"),
        ("yield Route(0, [1])", r"write Stop\(sensor\)"),
        ("yield Route(0, [Stop(0, members=(3,))])", "not in the charging set"),
        ("yield Query('all', '/a/b/c')", "no sensor stands"),
        ("yield 'home'", "not a Route"),
        ("yield 1 / 0", r"ZeroDivisionError.*mine.py, line 4"),
    ],
)
def test_an_impossible_plan_is_refused_with_the_reason(tmp_path, plan, reason):
    with pytest.raises(RunError, match=f"agent base failed at 0 d 00:00:00: .*{reason}"):
        run(own_scheduler(tmp_path, plan), link="memory")


async def test_a_scheduler_may_charge_partly_ahead_of_a_request_and_preempt(emulation, tmp_path):
    plan = (
        "t = situation.time_s\n"
        "        if 100 < t < 101 and situation.idle: yield Route(0, [Stop(0, 0.9)])\n"
        "        if 180 < t < 181 and situation.vehicles[0].serving: yield Route(0, [Stop(3, 0.8)], interrupt=True)\n"
        "        yield Wake(100.5 if t < 100 else 180.5 if t < 180 else 1e9)"
    )
    async with emulation(own_scheduler(tmp_path, plan, vehicles=1)) as net:
        await net.inject("drain", "/", level=0.6)
        await net.advance("20 min")
        # It arrives after 7.1 s and is called away 72.9 s later, having charged at 1/600 of a battery a second.
        assert net.level("n0") == pytest.approx(0.6 + 72.9 / 600, abs=0.003)
        assert net.level("n3") == pytest.approx(0.8, abs=0.003)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"fleet.scheduler": "netwarp"}, "did you mean 'netwrap'"),
        ({"fleet.scheduler": "p2s", "schedulers.p2s.omgea": 1}, "did you mean 'omega'"),
        ({"agents.sensor": "sencar"}, "runs on a VehicleDevice"),
    ],
)
def test_a_wrong_plugin_is_bad_input(settings, cause):
    with pytest.raises(InputError, match=cause):
        run("demo", settings=settings, link="memory")


async def test_a_deaf_vehicle_waits_at_a_sensor_that_another_is_charging(emulation):
    events = [{"at": 1, "do": "jam", "target": "sencar/2"}, {"at": 2, "do": "drain", "target": "n0", "level": 0.2}]
    async with emulation(fleet("njnp", "ideal", vehicles=2, battery={}, events=events)) as net:
        await net.advance("1 min")
        assert [(await net.inspect(f"sencar/{n}"))["position"] for n in (1, 2)] == [[5, 5, 0]] * 2
        assert len(net.packets("/fleet/state")) < 20
        await net.advance("15 min")
        assert net.level("n0") > 0.99
