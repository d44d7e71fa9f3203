import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import wrsn
from tests.physics.small_fields import fault, running, until

SCRIPT = """
import wrsn

class Script(wrsn.Scheduler):
    def __init__(self, network, stops):
        super().__init__(network)
        self.stops = stops

    def plan(self, situation):
        stops, self.stops = self.stops, []
        return [wrsn.Route(n, [wrsn.Stop(each[1], 1.0, tuple(each[2:]), each[0])]) for n, each in enumerate(stops)]
"""
# 1 W into each sensor. The third is beyond the direct range of 1.64 m, and the second is its only relay.
COILS = {"traffic.rate": 0, "charging.mode": "multi-hop", "charging.time": 1000, "fleet.speed": 10}
ROW = [(5, 0, 400), (6, 0, 900), (7, 0, 400)]


def two_coils(distance_m):
    coupling = (5752 * 0.1**3 / (2 * distance_m**3)) ** 2
    return coupling / (1 + coupling)


@pytest.fixture(scope="module")
def scripted(tmp_path_factory):
    """Settings under which each vehicle makes one stop, given as [band, anchor, *members]."""
    path = tmp_path_factory.mktemp("script") / "script.py"
    path.write_text(SCRIPT)
    return lambda *stops, **more: {
        **COILS,
        "fleet.vehicles": len(stops),
        "fleet.scheduler": f"{path}:Script",
        "schedulers.Script.stops": list(stops),
        **more,
    }


def charges(places, settings, time_s=5000):
    with running(places, settings) as session:
        rows = []
        session.world.record.on_charge.append(rows.append)
        until(session, time_s)
        return rows, session.summary()


def test_a_set_charges_in_parallel_and_the_vehicle_pays_the_losses(scripted):
    (member, anchor), summary = charges(ROW, scripted([1, 0, 1]))
    assert (member.sensor, member.anchor, member.start_us) == (1, 0, anchor.start_us)
    assert (anchor.end_us - anchor.start_us, member.spent_j) == approx((600e6, 100 / two_coils(1)))
    ledger = summary["vehicles"][0]["energy_j"]
    assert (ledger["delivered"], ledger["lost"]) == approx((700, 100 / two_coils(1) - 100), abs=1e-3)


def test_a_relay_is_tuned_but_not_charged(scripted, tmp_path):
    with running(ROW, scripted([2, 0, 2]), tmp_path / "run") as session:
        world = until(session, 100)
        assert world.charging.chains() == {3: {0: (0,), 2: (0, 1, 2)}}
        assert world.charging.coupling.bands == {1: 2, 2: 2}
        assert until(session, 1000).charging.chains() == {}
        assert session.finish()["frames_by_kind"]["Interest /tune"] == 3
    assert world.batteries.level_j(1) == 900
    anchor, member = csv.DictReader((tmp_path / "run" / "charges.csv").read_text().splitlines())
    assert (anchor["relays"], member["relays"]) == ("", world.field.names[1])
    assert float(member["delivered_j"]) / float(member["spent_j"]) == approx(0.41, abs=0.01)  # Table I


def test_a_coil_on_another_band_takes_no_part(scripted):
    with running(ROW, scripted([0, 0, 2], events=[fault(0, "jam", "s1")])) as session:
        session.world.charging.tune(1, 7)
        assert until(session, 100).charging.chains() == {3: {0: (0,)}}


@pytest.mark.parametrize("kind", ["kill", "detune"])
def test_a_chain_breaks_with_its_relay_and_mends_with_it(scripted, kind):
    rows, summary = charges(ROW, scripted([1, 0, 2], events=[fault(100, kind, "s1", lasting=200)]))
    first, _, second = rows
    assert (first.sensor, first.end_us, second.sensor, second.start_us) == (2, 100e6, 2, 300e6)
    assert (second.to_j, summary["events"]["dropped out"]) == approx((1000, 1))


def test_a_member_falls_back_on_its_next_best_chain(scripted):
    places = [(5, 0, 400), (5.81, 0, 400), (6.62, 0, 400)]
    with running(places, scripted([1, 0, 1, 2], events=[fault(100, "detune", "s1")])) as session:
        assert until(session, 99).charging.chains()[3][2] == (0, 1, 2)
        spent_j = until(session, 100).vehicles.cars[3].ledger()["charging"]
        world = until(session, 200)
        assert world.charging.chains()[3] == {0: (0,), 2: (0, 2)}
        assert world.vehicles.cars[3].ledger()["charging"] - spent_j == approx(100 + 100 / two_coils(1.62), rel=1e-5)


def test_two_sets_disturb_each_other_only_on_one_band(scripted):
    places = [(5, 0, 400), (6.2, 0, 400), (5, 1, 400), (6.2, 1, 400)]
    apart, _ = charges(places, scripted([1, 0, 1], [2, 2, 3]))
    assert [row.delivered_j / row.spent_j for row in apart if row.sensor % 2] == approx([two_coils(1.2)] * 2)
    with running(places, scripted([1, 0, 1], [1, 2, 3])) as session:
        world = until(session, 500)
        assert world.batteries.level_j(1) < 401 > world.batteries.level_j(3)


@pytest.mark.parametrize("status", ["ideal", "on-demand", "netwrap"])
@pytest.mark.parametrize("empty", [0, 1, 2])
def test_a_set_with_an_empty_coil_is_charged_on_band_0(scripted, status, empty):
    places = [(x, y, 0 if n == empty else level_j) for n, (x, y, level_j) in enumerate(ROW)]
    with running(places, scripted([3, 0, 2], **{"protocol.status": status})) as session:
        rows = []
        session.world.record.on_charge.append(rows.append)
        for sensor in {1, 2} - {empty}:
            session.world.charging.tune(sensor, 5)
        until(session, 5000)
    by_sensor = {row.sensor: row for row in rows}
    assert [(row.anchor, row.to_j) for row in rows] == [(0, approx(1000))] * 2
    # An empty anchor boots at 1%, after 10 s, and only then can tune the others.
    assert by_sensor[2].start_us - by_sensor[0].start_us == approx(12e6 if empty == 0 else 0, abs=1e6)


def test_tuning_is_repeated_under_loss(scripted):
    lossy = {"radio.loss": 0.2, "radio.retries": 0}
    runs = [charges(ROW, scripted([1, 0, 2], seed=seed, **lossy)) for seed in range(10)]
    assert sum([row.anchor for row in rows] == [0, 0] for rows, _ in runs) >= 9
    assert sum(summary["frames_by_kind"]["Interest /tune"] for _, summary in runs) > 30


@pytest.mark.parametrize(("kind", "docked", "given_up"), [("detune", [0, 1], 0), ("kill", [0], 1)])
def test_a_member_that_no_chain_reaches_is_visited_once(kind, docked, given_up):
    settings = COILS | {"fleet.vehicles": 1, "fleet.scheduler": "anchors", "protocol.status": "on-demand"}
    settings |= {"events": [fault(0.3, kind, "s1")], "schedulers.anchors.post_optimise": False}
    rows, summary = charges([(5, 0, 300), (6, 0, 400)], settings, 200_000)
    assert [(row.sensor, row.anchor) for row in rows] == [(sensor, sensor) for sensor in docked]
    assert summary["events"].get("no response", 0) == given_up
    assert summary["distance_m"] == approx(12)


def test_a_power_cap_slows_the_whole_set(scripted):
    rows, _ = charges([(5, 0, 400), (6, 0, 400)], scripted([1, 0, 1], **{"charging.power_cap": 1}))
    assert [(row.end_us - row.start_us) / 1e6 for row in rows] == approx([600 + 600 / two_coils(1)] * 2)


spots = st.lists(
    st.tuples(st.integers(0, 8), st.integers(0, 8), st.sampled_from([0, 200, 450])), min_size=4, max_size=10
)
faults = st.builds(
    lambda at, kind, sensor, lasting: fault(at, kind, f"s{sensor}", lasting=lasting),
    *(st.integers(0, 2000), st.sampled_from(["kill", "detune", "jam"]), st.integers(0, 3), st.integers(1, 2000)),
)


@settings(max_examples=12)
@given(spots, st.lists(faults, max_size=4), st.integers(1, 3), st.sampled_from([0.7, 100]))
def test_no_stop_delivers_more_than_the_vehicle_spends_and_the_ledgers_balance(spots, events, vehicles, cap_w):
    places = [(3 + x / 2, y / 2, level_j) for x, y, level_j in spots]
    fleet = {"fleet.vehicles": vehicles, "fleet.scheduler": "anchors", "fleet.battery": 5000, "fleet.move_cost": 5}
    more = {"events": events, "charging.power_cap": cap_w, "drain.mean": 0.05, "charging.curve": "nimh"}
    rows, summary = charges(places, COILS | fleet | more, 15_000)
    assert rows
    assert all(0.3 - 1e-6 <= row.delivered_j / row.spent_j <= 1 + 1e-9 for row in rows if row.spent_j > 1)
    sensors, cars = summary["energy_j"], [vehicle["energy_j"] for vehicle in summary["vehicles"]]
    assert sensors["initial"] + sensors["delivered"] == approx(sensors["consumed"] + sensors["final"], rel=1e-9)
    assert sum(car["delivered"] for car in cars) == approx(sensors["delivered"])
    for car in cars:
        spent_j = car["driving"] + car["delivered"] + car["lost"] + car["radio"]
        assert car["initial"] + car["swapped"] == approx(spent_j + car["final"], rel=1e-9)
        assert car["lost"] >= -1e-9


@pytest.mark.slow
def test_one_multi_hop_vehicle_leaves_far_fewer_dead_than_one_single_node_vehicle():
    single, multi_hop = (
        wrsn.run("repeaters-500", settings={"charging.mode": mode}, duration="40 d", link="memory").summary
        for mode in ("single", "multi-hop")
    )
    assert single["nonfunctional_share"] > max(0.2, 3 * multi_hop["nonfunctional_share"])
