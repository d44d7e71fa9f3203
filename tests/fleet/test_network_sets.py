import pytest
from hypothesis import given
from hypothesis import strategies as st

from wrsn.fleet.network import Network
from wrsn.scenario.field import build_field
from wrsn.scenario.schema import Scenario


def line(xs_m=(0, 1, 2, 3), **charging):
    """Batteries of 1,000 J that fill in 1,000 s."""
    sensors = [{"id": str(number), "x": x, "y": 0} for number, x in enumerate(xs_m)]
    charging = {"mode": "multi-hop", "time": 1000} | charging
    scenario = Scenario(field={"sensors": sensors}, battery={"capacity": 1000}, charging=charging)
    return Network.of(scenario, build_field(scenario))


def test_the_mode_decides_the_set():
    assert line(mode="single", efficiency=0.5).charging_set(0) == {0: 0.5}
    assert line(efficiency=0.5).charging_set(0) == pytest.approx({0: 0.5, 1: 0.445, 2: 0.205, 3: 0.17}, abs=0.005)


def test_relays_are_the_coils_in_between_that_are_not_charged_anyway():
    network = line()
    assert [network.relays(0, members) for members in ([], [1], [3], [0, 1, 3])] == [(), (), (1, 2), (2,)]


def test_members_charge_in_parallel_and_are_paid_for_by_efficiency():
    assert line().stop_cost(0, {0: 600, 1: 100, 2: 950}, 0.9) == pytest.approx((800, 300 + 800 / 0.892141))


def test_a_cap_slows_the_stop_only_while_it_binds():
    # Together they draw 2.12 W for the 200 s that the member needs. The anchor's other 800 J come at 1 W.
    seconds, joules = line(power_cap=1.5).stop_cost(0, {0: 0, 1: 800})
    assert (seconds, joules) == pytest.approx(((200 + 200 / 0.892141) / 1.5 + 800, 1000 + 200 / 0.892141))


def test_a_cap_flattens_the_fast_part_of_a_concave_curve():
    # The first 500 J would come at 1.67 W; the rest comes at 1 W or less and takes 700 s.
    assert line(curve="nimh", power_cap=1.25).stop_cost(0, {0: 0})[0] == pytest.approx(400 + 700)


@given(
    st.lists(st.tuples(st.floats(0, 4), st.floats(0, 1000)), min_size=1, max_size=5),
    st.floats(0.01, 1),
    st.floats(0, 1),
    st.floats(0.1, 10),
    st.sampled_from(["linear", "nimh"]),
)
def test_no_stop_delivers_more_than_the_vehicle_spends(sensors, efficiency, target, cap_w, curve):
    network = line([x for x, _ in sensors], efficiency=efficiency, power_cap=cap_w, curve=curve)
    levels_j = {sensor: sensors[sensor][1] for sensor in network.charging_set(0)}
    seconds, joules = network.stop_cost(0, levels_j, target)
    assert sum(max(0, 1000 * target - level_j) for level_j in levels_j.values()) <= joules + 1e-9
    assert joules <= cap_w * seconds + 1e-3
