"""NETWRAP by packets alone."""

from itertools import product

import pytest

from tests.end_to_end.fields import expect_recharge, grid, scenario
from wrsn.ndn import segments

TOPS = ["/a", "/b", "/c", "/d"]


def listed(answer):
    return sorted(reading[0] for reading in answer["value"][0])


@pytest.mark.parametrize("threshold", [0.5, 1.0], ids=["some bid at once", "nobody exceeds K"])
async def test_the_election_gives_every_area_one_head_from_among_the_heads_below(emulation, threshold):
    async with emulation(grid(8, levels=2, protocol={"election_threshold": threshold})) as net:
        await net.advance("1 min")
        for top in TOPS:
            below = [net.heads(top + sub) for sub in TOPS]
            assert [len(heads) for heads in below] == [1, 1, 1, 1]
            assert net.heads(top) in below
        far_corner = await net.inspect("n63")
        routes = {route["prefix"] for route in far_corner["fib"]} | set(far_corner["state"]["heads"])
        assert routes >= {*TOPS, "/d/a", "/d/b", "/d/c", "/d/d"}
        assert "/a/a" not in routes


async def test_each_query_returns_what_it_promises(emulation):
    async with emulation(grid(8, levels=2, fleet={"vehicles": 0})) as net:
        await net.advance("1 min")
        # /a/a lacks 800 J, /a/b 2 x 600 J; n16 is above its threshold.
        for sensor, level in (("n0", 0.2), ("n2", 0.4), ("n3", 0.4), ("n16", 0.6)):
            await net.inject("drain", sensor, level=level)
        winner = await net.ask("/energy/normal/a", "n63")
        assert listed(winner) == [2, 3]
        assert winner["value"][1] == pytest.approx(1200, abs=1)
        assert (winner["path"][0], winner["path"][-1:]) == (net.agents("n63")[0], net.heads("/a"))
        assert listed(await net.ask("/energy/needy/a", "n63")) == [0, 2, 3]
        assert listed(await net.ask("/energy/all/a", "n63")) == [8 * y + x for y, x in product(range(4), repeat=2)]
        one = await net.ask("/energy/level" + net.agents("n16")[0], "n63")
        assert one["value"][0][2] == pytest.approx(600, abs=1)


async def test_a_long_answer_is_segmented(emulation, monkeypatch):
    async with emulation(grid(levels=1, fleet={"vehicles": 0}), link="memory") as net:
        monkeypatch.setattr(segments, "SEGMENT_BYTES", 100)
        await net.advance("1 min")
        assert listed(await net.ask("/energy/all/a", "n35")) == [0, 1, 2, 6, 7, 8, 12, 13, 14]
        assert any(packet["name"].endswith("/seg=3") for packet in net.packets("/energy/all/a"))


async def test_the_vehicle_serves_the_neediest_subarea_first_but_an_emergency_before_that(emulation):
    async with emulation(grid(protocol={"query_interval": "1 h", "freshness": 0})) as net:
        await net.advance("1 min")
        for sensor, level in (("n0", 0.3), ("n4", 0.45), ("n5", 0.45)):
            await net.inject("drain", sensor, level=level)
        await net.run_until(lambda: max(net.level("n4"), net.level("n5")) > 0.5, within="2 h")
        await net.inject("drain", "n35", level=0.05)
        await net.advance("1 h")
        order = [event["text"].split()[1] for event in net.events("charge")]
        assert order[1::2] == net.agents("n35") + net.agents("n0")
        assert {*order[::2]} == {*net.agents("n4"), *net.agents("n5")}


@pytest.mark.parametrize("after", ["1 min", "7 h", "2 d"])
async def test_an_idle_vehicle_hears_of_an_emergency_within_half_an_hour(emulation, after):
    async with emulation(grid()) as net:
        await net.advance(after)
        await net.inject("drain", "n0", level=0.08)
        await net.run_until(lambda: net.level("n0") > 0.081, within="30 min")


async def test_a_head_that_runs_low_hands_over_to_its_best_charged_member(emulation):
    async with emulation(grid(fleet={"vehicles": 0})) as net:
        await net.advance("1 min")
        [head] = net.heads("/a")
        best = next(name for name in net.agents("/a") if name != head)
        await net.inject("drain", "/a", level=0.6)
        await net.inject("drain", best, level=0.9)
        await net.inject("drain", head, level=0.05)
        await net.ask("/energy/normal/a", "n35")
        await net.advance("5 min")
        assert net.heads("/a") == [best]
        assert net.packets("/notify/a")
        assert len((await net.ask("/energy/emergency/a", "n35"))["value"][0]) == 1


async def test_a_subarea_that_is_split_within_itself_is_heard_whole(emulation):
    # n0 and n1 are in /a, 18 m apart. Only n2, in /b, links them. /c is empty.
    places = [(18, 1), (18, 19), (22, 10), (28, 18), (30, 26)]
    async with emulation(scenario(places, size=40, fleet={"vehicles": 0})) as net:
        await net.advance("1 min")
        assert len(net.heads("/a")) == 1
        for _ in ("a wide roll call", "a narrow one"):
            await net.advance("1 min")
            assert listed(await net.ask("/energy/all/a", "n4")) == [0, 1]
        assert {packet["from"] for packet in net.packets("/energy/level")} >= {*net.agents("n2")}


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
async def test_a_stray_corner_of_an_area_does_not_become_its_proxy(emulation, seed):
    # n0 is in /a, but its only way to the rest of /a is a detour far outside.
    detour = [(38 + 10 * step, 2) for step in range(4)] + [(68, 2 + 10 * step) for step in (1, 2, 3)]
    body = [(58, 32), (48, 32), (38, 32), (28, 32), (18, 32), (18, 22), (18, 12)]
    async with emulation(scenario(detour + body, size=80, levels=2, fleet={"vehicles": 0}), seed=seed) as net:
        await net.advance("1 min")
        assert net.heads("/a") != net.agents("n0")
        assert listed(await net.ask("/energy/all/a", "n4")) == [9, 10, 11, 12, 13]


async def test_a_cut_off_sensor_is_named_and_kept_alive_all_the_same(emulation):
    async with emulation(scenario([(5, 5), (15, 5), (15, 15), (39, 39)], size=40, drain={"mean": 0.01})) as net:
        await net.advance("60 h")
        summary = net.summary()
        assert summary["unreachable"] == net.agents("n3")
        assert summary["nonfunctional_peak"] == 0
        assert 3 <= sum(net.agents("n3")[0] in event["text"] for event in net.events("charge")) <= 5


async def test_a_sensor_that_dies_unheard_is_missed_found_and_rejoins(emulation):
    async with emulation(grid()) as net:
        await net.advance("1 h")
        await expect_recharge(net, "n7", "13 h", level=0)
        assert 7 in listed(await net.ask("/energy/all/a"))
        assert net.summary()["charges"] == 1


async def test_it_works_with_a_fifth_of_all_receptions_lost(emulation):
    async with emulation(grid(levels=2, radio={"loss": 0.2, "range": 15}, battery={"initial": [0.05, 0.6]})) as net:
        await net.advance("1 d")
        summary = net.summary()
        assert (summary["nonfunctional_peak"], summary["emergencies_unanswered"]) == (0, 0)
        assert min(map(net.level, net.agents())) > 0.4
        assert summary["charges"] <= 36


async def test_passed_over_subareas_are_not_asked_again_while_their_answer_is_fresh(emulation):
    rolls = {}
    for freshness in (0, "6 h"):
        field = grid(8, levels=2, battery={"initial": 0.4}, protocol={"freshness": freshness})
        async with emulation(field) as net:
            await net.run_until(lambda: len(net.events("charge")) == 64, within="12 h")
            rolls[freshness] = net.summary()["frames_by_kind"]["Data /energy/level"]
    assert rolls["6 h"] < rolls[0] / 2


async def test_ideal_status_sends_nothing_by_short_range(emulation):
    async with emulation(grid(protocol={"status": "ideal"})) as net:
        await expect_recharge(net, "n0", "15 min")
        assert {packet["name"] for packet in net.packets()} == {"/fleet/state"}
