"""The network's recovery from each kind of fault."""

import pytest

from tests.end_to_end.fields import expect_recharge, grid, scenario
from wrsn import InputError


@pytest.fixture
async def net(emulation):
    async with emulation(grid(levels=2, radio={"range": 15})) as running:
        await running.advance("10 min")
        yield running


def member(net, area):
    heads = {head for sub in "abcd" for head in net.heads(f"{area}/{sub}")}
    return next(name for name in net.agents(area) if name not in heads)


async def test_spike(net):
    await net.inject("spike", "n0", factor=60, lasting="12 h")
    await net.advance("12 h")
    # 60 mW for 12 h is 2,592 J, of a battery of 1,000.
    assert net.summary()["energy_j"]["delivered"] > 1592
    assert net.summary()["downtime"]["worst_share"] < 0.1
    await net.advance("1 h")
    assert (await net.inspect("n0"))["drain_w"] == 0.001


async def test_drain(net):
    await expect_recharge(net, "n0", "45 min")
    energy_j = net.summary()["energy_j"]
    assert energy_j["injected"] == pytest.approx(-920, abs=2)


@pytest.mark.parametrize("role", ["proxy:/a", "head:/a/d"])
async def test_kill_a_head(net, role):
    [dead] = await net.inject("kill", role)
    await net.advance("7 h")
    [successor] = net.heads(role.partition(":")[2])
    assert successor != dead
    await expect_recharge(net, member(net, "/a"), "1 h")


async def test_kill_every_head_of_an_area_at_once(net):
    for sub in "abcd":
        await net.inject("kill", f"head:/a/{sub}")
    await net.inject("drain", "/a/d", level=0.08)
    await net.run_until(lambda: len(net.events("charge")) == 3, within="2 h")
    assert len(net.heads("/a")) == 1


async def test_kill_a_proxy_that_holds_an_emergency(net):
    sensor = member(net, "/a")
    await net.inject("drain", sensor, level=0.08)
    await net.advance("5 s")
    assert (await net.inspect("proxy:/a"))["state"]["emergencies_listed"] == 1
    await net.inject("kill", "proxy:/a")
    await net.run_until(lambda: net.level(sensor) > 0.99, within="70 min")


async def test_kill_the_relays_on_a_route(net):
    path = (await net.ask("/energy/emergency/a", "n35"))["path"]
    for relay in path[1:-1]:
        await net.inject("kill", relay)
    await expect_recharge(net, "n35", "1 h")
    await expect_recharge(net, path[-1], "1 h")


async def test_a_killed_sensor_is_visited_once_and_given_up(net):
    await net.inject("kill", "n0")
    await net.advance("30 h")
    assert len(net.events("no response")) == 1


async def test_revive(net):
    await net.inject("kill", "/a")
    await net.advance("1 d")
    await net.inject("revive", "/a")
    await expect_recharge(net, "n0", "2 h")
    assert len(net.heads("/a")) == 1


@pytest.mark.parametrize("target", ["proxy:/a", "/", "sencar/1", "base"])
async def test_reboot(net, target):
    await net.inject("drain", "n0", level=0.08)
    await net.advance("5 s")
    await net.inject("reboot", target)
    await net.run_until(lambda: net.level("n0") > 0.99, within="70 min")
    assert [len(net.heads(f"/{top}")) for top in "abcd"] == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("fault", "options"),
    [
        ("jam", {"target": "/a"}),
        ("jam", {"target": "5,5,16"}),
        ("loss", {"target": "/", "chance": 0.95}),
        ("cut", {"target": "/a"}),
        ("cut", {"target": "/a", "one_way": True}),
        ("cut", {"target": "n0", "other": "/"}),
    ],
    ids=["jam an area", "jam a circle", "loss", "partition", "one way", "one sensor"],
)
async def test_an_emergency_gets_through_once_the_air_clears(net, fault, options):
    await net.inject(fault, lasting="3 h", **options)
    await net.inject("drain", "n0", level=0.08)
    await net.advance("170 min")
    assert net.level("n0") < 0.08
    await net.run_until(lambda: net.level("n0") > 0.99, within="70 min")
    await net.advance("7 h")
    assert [len(net.heads(f"/{top}")) for top in "abcd"] == [1, 1, 1, 1]


async def test_a_partition_that_lasts_is_served_by_driving_there(net):
    await net.inject("cut", "/a")
    await expect_recharge(net, "n0", "14 h", level=0.3)


async def test_a_call_that_is_answered_starts_no_election(net):
    since_s = net.now_s
    for sensor in ("n0", "n5", "n30", "n35"):
        await net.inject("cut", sensor, lasting="1 min")
        for top in "abcd":
            await net.ask(f"/energy/emergency/{top}", sensor)
        await expect_recharge(net, sensor, "1 h")
    assert net.packets("/call")
    assert not net.packets("/claim", since_s=since_s)


async def test_a_lone_vehicle_that_breaks_down_takes_up_its_work_after_repair(net):
    await net.inject("drain", "n0", level=0.08)
    await net.run_until(lambda: net.level("n0") > 0.09, within="1 h")
    await net.inject("drain", "n0", level=0.05)
    await net.inject("breakdown", "sencar/1", lasting="2 h")
    await net.advance("119 min")
    assert net.level("n0") < 0.05
    await net.run_until(lambda: net.level("n0") > 0.99, within="1 h")


@pytest.mark.parametrize("scheduler", ["edf", "adaptive"], ids=["on board", "at the base station"])
async def test_base_station_outage(emulation, scheduler):
    async with emulation(grid(fleet={"scheduler": scheduler}, protocol={"status": "on-demand"})) as net:
        await net.inject("outage", "base", lasting="3 h")
        await net.inject("drain", "n0", level=0.3)
        await net.advance("179 min")
        assert (net.level("n0") > 0.9) == (scheduler == "edf")
        await net.run_until(lambda: net.level("n0") > 0.9, within="15 min")


async def test_a_fault_that_strikes_nobody_is_refused(net):
    await net.inject("kill", "/a")
    with pytest.raises(InputError, match="names nobody"):
        await net.inject("kill", "proxy:/a")
    with pytest.raises(InputError, match="needs a factor"):
        await net.inject("spike", "/b")


@pytest.mark.parametrize("area", ["/a/d", "/a"])
async def test_two_heads_become_one_when_a_partition_heals(emulation, area):
    # The cut holds during the first election, so each side elects its own.
    events = [{"at": 0, "do": "cut", "target": "n14" if area == "/a/d" else "/a/a", "lasting": "1 min"}]
    async with emulation(grid(levels=2, radio={"range": 15}, events=events)) as net:
        await net.advance("2 min")
        assert len(net.heads(area)) == 2
        await net.advance("13 h")
        assert len(net.heads(area)) == 1


async def test_a_sensor_that_was_mended_while_empty_gets_a_second_visit(emulation):
    async with emulation(grid(3, protocol={"poll_interval": "6 h"})) as net:
        await net.advance("10 min")
        await net.inject("drain", "n0", level=0)
        await net.inject("kill", "n0", lasting="2 d")
        await net.advance("3 d")
        assert (len(net.events("no response")), net.level("n0")) == (1, 0)
        await net.run_until(lambda: net.level("n0") > 0.99, within="7 d")


async def test_an_idle_vehicle_leaves_a_pocket_that_dead_relays_have_cut_off(emulation):
    async with emulation(scenario([(5 + 10 * n, 5) for n in range(8)], size=80)) as net:
        await net.advance("10 min")
        await net.inject("kill", "n1")
        await net.run_until(lambda: net.events("no response"), within="2 d")
        await net.advance("1 d")
        # The vehicle last stood beside n1 or n0. From n0 it hears only n0.
        await net.inject("drain", "n0", level=0.3)
        await net.run_until(lambda: net.level("n0") > 0.99, within="10 d")
        await net.advance("1 h")
        await expect_recharge(net, "n7", within="1 h")


async def test_a_vehicle_stays_with_what_is_left_of_the_main_component(emulation):
    # Five sensors in a row, and four that never heard them. With two of the five dead, the four are more.
    places = [(5 + 10 * n, 5) for n in range(5)] + [(5 + 10 * n, 45) for n in range(4)]
    async with emulation(scenario(places, size=50)) as net:
        await net.advance("10 min")
        for sensor in ("n0", "n1"):
            await net.inject("kill", sensor)
        await net.advance("2 d")
        assert len(net.events("no response")) == 2
        await expect_recharge(net, "n4", within="1 h")
