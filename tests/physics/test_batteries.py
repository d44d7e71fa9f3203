import math
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wrsn import load_scenario
from wrsn.ndn.faces import BROADCAST
from wrsn.physics.drain import clipped, drains_w
from wrsn.scenario.field import build_field
from wrsn.scenario.schema import Fault


def test_alarms_come_at_the_crossings_and_slots_cause_no_step(bench):
    b = bench(drain={"mean": 0.01})
    b.run(200_000)
    assert b.told(0) == [(50_000, "low"), (90_000, "emergency"), (100_000, "off")]
    assert b.world.steps == 4
    assert b.level() == 0
    assert b.world.sensors.downtime_s()[0] == pytest.approx(100_000)
    assert b.world.sensors.downtime_s(150_000_000_000)[0] == pytest.approx(50_000)


def test_frames_bring_a_crossing_forward(bench):
    b = bench(drain={"mean": 0.01}, radio={"send": 100})
    b.act(0, "send", BROADCAST, b"x")
    b.run(45_000)
    assert b.told(0) == [(40_000, "low")]


def test_a_last_frame_takes_only_what_is_left(bench):
    b = bench(radio={"send": 600})
    for _ in range(3):
        b.act(0, "send", BROADCAST, b"x")
    b.run(1)
    assert b.world.record.frames == 2
    assert b.world.batteries.ledger()["consumed"][0] == 1000
    assert b.world.batteries.all_frames_j()[0] == 1000


def test_the_drain_has_the_variance_of_its_seconds():
    scenario = load_scenario("netwrap-500")
    slots = np.array(list(islice(drains_w(scenario, build_field(scenario)), 200)))
    assert slots.mean() == pytest.approx(0.0059, rel=1e-3)
    assert slots.std() == pytest.approx(math.sqrt(77e-6 / 3600), rel=0.02)


def test_clipping_agrees_with_sampling():
    seconds = np.maximum(np.random.default_rng(1).normal(5.9, 77**0.5, 1_000_000), 0)
    assert clipped(5.9, 77**0.5) == pytest.approx((seconds.mean(), seconds.std()), rel=3e-3)


sensors = st.integers(0, 2)
moves = st.one_of(
    st.tuples(st.just("wait"), st.floats(0, 20_000)),
    st.tuples(st.just("send"), sensors),
    st.tuples(st.just("charge"), sensors, st.floats(0.001, 1)),
    st.tuples(st.sampled_from(["halt", "swap", "drive"])),
    st.tuples(st.sampled_from(["kill", "revive", "reboot"]), sensors),
    st.tuples(st.just("spike"), sensors, st.floats(0, 100)),
    st.tuples(st.just("drain"), sensors, st.floats(0, 1)),
)


@given(st.lists(moves, min_size=10, max_size=40), st.sampled_from(["linear", "nimh"]))
def test_every_ledger_balances_whatever_happens(bench, script, curve):
    b = bench(
        [(0, 0), (0, 0.1), (0.1, 0)],
        drain={"mean": 0.03, "sd": 0.5},
        radio={"send": 7, "receive": 3},
        charging={"curve": curve, "efficiency": 0.4},
        fleet={"battery": 4000, "move_cost": 50},
    )
    world, car = b.world, b.world.vehicles.cars[3]
    for move, *rest in script:
        if move == "send":
            b.act(rest[0], "send", BROADCAST, b"x")
        elif move in ("charge", "halt", "swap", "drive"):
            job = {"charge": (1, *rest, (), 0, 0.0), "halt": (), "swap": (1,), "drive": (1, (0.05, 0.05, 0.0))}
            b.act(3, move, *job[move])
        elif move != "wait":
            options = dict(zip(["factor" if move == "spike" else "level"], rest[1:], strict=False))
            world.faults.start(Fault(do=move, target=f"n{rest[0]}", **options))
        b.run(world.now_us / 1e6 + (rest[0] if move == "wait" else 100))

        terms = world.batteries.ledger()
        balance = terms["initial"] + terms["delivered"] + terms["injected"] - terms["consumed"] - terms["final"]
        assert (abs(balance) <= 1e-9 * np.abs(list(terms.values())).max(axis=0)).all()
        assert ((terms["final"] >= -1e-9) & (terms["final"] <= 1000 + 1e-9)).all()
        spent = car.ledger()
        out_j = spent["driving"] + spent["charging"] + spent["radio"]
        assert spent["initial"] + spent["swapped"] - out_j == pytest.approx(spent["final"], abs=1e-9 * max(4000, out_j))
        assert spent["final"] >= -1e-6
        assert terms["delivered"].sum() == pytest.approx(0.4 * spent["charging"], abs=1e-3)
