import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.physics.small_fields import LINE, after, consumed_j, fault, running, until


def test_a_drain_follows_what_the_sensor_relays():
    world, summary = after(1000, LINE)
    assert consumed_j(world) == approx([3 * 2 + 2, 2 * 2 + 1, 2])
    data = summary["data"]
    assert [data[key] for key in ("made", "delivered", "lost", "waiting")] == approx([3000, 3000, 0, 0])
    assert (data["latency_s"], data["latency_max_s"]) == approx((1.0, 1.5))


def test_the_distance_model_prices_each_hop_by_its_length():
    radio = {"traffic.model": "distance", "traffic.bits": 100, "traffic.electronics": 1e-6, "traffic.amplifier": 1e-7}
    world, _ = after(1000, [(10, 0), (15, 0)], radio | {"traffic.exponent": 2})
    assert consumed_j(world) == approx([2 * (0.1 + 1) + 0.1, 0.1 + 0.25])


def test_there_is_no_data_without_traffic():
    assert after(10, LINE, {"traffic.rate": 0})[1]["data"] is None


def test_routes_go_round_a_dead_sensor_and_come_back():
    diamond = [(9, 0), (7, 7), (15, 2)]
    world, summary = after(3000, diamond, {"events": [fault(1000, "kill", "s0", lasting=1000)]})
    assert consumed_j(world) == approx([5 + 0 + 5, 2 + 5 + 2, 6])
    assert summary["data"]["delivered"] == approx(8000)


def test_a_relay_that_runs_empty_cuts_off_those_behind_it():
    world, summary = after(1500, [(10, 0, 8), *LINE[1:]])
    assert consumed_j(world) == approx([8, 5, 2])
    assert (summary["data"]["delivered"], summary["data"]["waiting"]) == approx((3000, 1000))


@pytest.mark.parametrize(("buffer", "kept"), [(10_000, 1000), (400, 400), (0, 0)])
def test_an_outage_is_buffered_and_the_backlog_costs_energy(buffer, kept):
    events = [fault(1000, "outage", "base", lasting=1000)]
    world, summary = after(3000, LINE, {"events": events, "traffic.buffer": buffer})
    sent, data = 2000 + kept, summary["data"]
    assert consumed_j(world) == approx([0.008 * sent, 0.005 * sent, 0.002 * sent])
    assert (data["delivered"], data["lost"], data["waiting"]) == approx((3 * sent, 3 * (1000 - kept), 0))
    assert data["latency_s"] == approx(1 + kept * (1000 - kept / 2) / sent)
    assert data["latency_max_s"] == approx(1001.5 if kept else 1.5)


def test_a_buffer_is_lost_with_its_sensor():
    events = [fault(0, "outage", "base", lasting=1000), fault(600, "reboot", "s2")]
    data = after(1000, LINE, {"events": events})[1]["data"]
    assert (data["delivered"], data["lost"]) == approx((2400, 600))


def test_a_backlog_leaves_a_relay_its_reserve_and_goes_on_after_a_charge():
    events = [fault(0, "outage", "base", lasting=1000), fault(999, "drain", "s0", level=0.1035)]
    with running(LINE[:2], {"events": events, "fleet.vehicles": 1, "fleet.scheduler": "edf"}) as session:
        world = until(session, 1000)
        assert world.batteries.level_j(0) == approx(100)
        assert session.summary()["data"]["waiting"] == approx(500)
        until(session, 5000)
        assert session.summary()["data"]["delivered"] == approx(10_000)


def test_loss_costs_retries_and_readings():
    world, summary = after(1000, LINE[:2], {"radio.loss": 0.5, "radio.retries": 1})
    assert consumed_j(world) == approx([1.75 * 1.5 * 2 + 0.75, 1.5 * 2])
    assert summary["data"]["delivered"] == approx(750 + 750 * 0.75)


def test_a_jammed_relay_hears_no_data():
    _, summary = after(1000, LINE, {"events": [fault(100, "jam", "s0", lasting=200)]})
    assert summary["data"]["lost"] == approx(400)


def test_sensors_know_their_hops_at_the_first_boot():
    world, _ = after(1, LINE, {"battery.adaptive": True, "field.size": [30, 1]})
    assert world.sensors.threshold_j == approx([500, 500 * 13 / 17, 500 * 5 / 17])


def test_a_repair_wakes_nobody():
    steps = [after(100, LINE, {"traffic.rate": rate, "events": [fault(9, "kill", "s0")]})[0].steps for rate in (0, 1)]
    assert steps[0] == steps[1]


faults = st.builds(
    lambda at, kind, lasting: fault(at, *kind, lasting=lasting),
    st.integers(0, 20_000),
    st.sampled_from([("outage", "base"), ("kill", "s0"), ("kill", "s4"), ("jam", "s1")]),
    st.integers(1, 9000),
)


@settings(max_examples=8)
@given(st.lists(faults, max_size=4), st.sampled_from([0, 0.3]))
def test_readings_and_energy_are_conserved_and_watching_changes_nothing(events, loss):
    grid = [(8 * x, 8 * y) for x in (1, 2, 3) for y in (0, 1)]
    tight = {"battery.capacity": 40, "charging.time": 1200, "fleet.vehicles": 1, "fleet.scheduler": "edf"}
    tight |= {"events": events, "radio.loss": loss, "traffic.buffer": 3000}
    with running(grid, tight) as session:
        for time_s in range(3001, 30_011, 3001):
            ledger, data = until(session, time_s).batteries.ledger(), session.summary()["data"]
            assert data["made"] == approx(data["delivered"] + data["lost"] + data["waiting"])
            assert data["made"] == approx(6 * time_s - session.world.sensors.downtime_s().sum())
            np.testing.assert_allclose(
                ledger["initial"] + ledger["delivered"], ledger["consumed"] + ledger["final"], rtol=1e-9
            )
        unwatched = after(30_010, grid, tight)[1]
        assert (session.summary()["digest"], data) == (unwatched["digest"], unwatched["data"])
