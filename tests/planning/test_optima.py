import math
import random
from itertools import pairwise, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sencar.schedulers.cases import network, reading, vehicle
from wrsn.planning.optima import capacitated_routing, orienteering


def random_case(seed, count):
    chance = random.Random(seed)
    net = network(*((chance.uniform(-200, 200), chance.uniform(-200, 200)) for _ in range(count)), move_cost_j_per_m=1)
    return net, [reading(sensor, chance.uniform(0, 900), chance.uniform(200, 3000)) for sensor in range(count)]


def length_m(net, start, order):
    return sum(math.dist(*leg) for leg in pairwise([start, *(net.positions[entry.sensor] for entry in order)]))


def demand(order):
    """In joules and, at 1 W, in seconds."""
    return sum(1000 - entry.level_j for entry in order)


@given(st.integers(0, 999), st.integers(0, 5), st.floats(0, 3000))
def test_orienteering_matches_brute_force(seed, count, within_s):
    net, needy = random_case(seed, count)
    orders = (order for size in range(count + 1) for order in permutations(needy, size))
    best_j = max(demand(order) for order in orders if length_m(net, net.base, order) + demand(order) <= within_s)
    found = [needy[sensor] for sensor in orienteering(net, vehicle(), needy, within_s).sensors]
    assert demand(found) == pytest.approx(best_j)
    assert length_m(net, net.base, found) + demand(found) <= within_s


def cost_m(net, car, order):
    """Infinite if a deadline or the battery rules the order out."""
    arrivals_s = [length_m(net, car.position, order[: i + 1]) + demand(order[:i]) for i in range(len(order))]
    in_time = all(arrival_s <= entry.lifetime_s for arrival_s, entry in zip(arrivals_s, order, strict=True))
    way_m, home_m = length_m(net, car.position, order), math.dist(net.positions[order[-1].sensor], net.base)
    return way_m if in_time and way_m + home_m + demand(order) <= car.energy_j else math.inf


@given(st.integers(0, 999), st.integers(2, 5), st.sampled_from([1200.0, 2000.0, math.inf]))
def test_capacitated_routing_matches_brute_force(seed, count, energy_j):
    net, needy = random_case(seed, count)
    one, two = fleet = [vehicle(energy_j=energy_j), vehicle((100, 50), 2200.0, number=1)]
    splits = ((order[:cut], order[cut:]) for order in permutations(needy) for cut in range(1, count))
    best_m = min(cost_m(net, one, first) + cost_m(net, two, second) for first, second in splits)
    paths = capacitated_routing(net, fleet, needy)
    if best_m == math.inf:
        assert paths is None
    else:
        orders = [[needy[sensor] for sensor in path.sensors] for path in paths]
        assert sorted(orders[0] + orders[1]) == needy
        assert cost_m(net, one, orders[0]) + cost_m(net, two, orders[1]) == pytest.approx(best_m)


def test_a_case_that_would_take_too_long_is_refused():
    net, needy = random_case(1, 15)
    with pytest.raises(ValueError, match="at most 14 sensors"):
        orienteering(net, vehicle(), needy, 1000.0)
