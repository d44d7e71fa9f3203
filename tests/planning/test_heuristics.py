"""The cost, RFH, IDB, local search and the exact method, on posts without a scenario around them."""

from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx

from benchmarks.deployment import literal_idb, posts_of
from wrsn.planning import exact as exact_module
from wrsn.planning import rfh
from wrsn.planning.exact import exact
from wrsn.planning.idb import idb
from wrsn.planning.local_search import best_allocation, improve
from wrsn.planning.posts import Posts


def linked(count, prices, receive_j=0.0):
    send_j = np.full((count, count + 1), np.inf)
    for (post, other), price in prices.items():
        send_j[post, other] = price
    return Posts(send_j, receive_j)


def small(count, seed, side_m=130, **settings):
    return posts_of({"field.nodes": count, "field.size": side_m} | settings, seed)


def allocations(count, nodes):
    return np.array([np.diff((0, *cuts, nodes)) for cuts in combinations(range(1, nodes), count - 1)])


def brute_force_j(posts, nodes):
    """Every tree with every allocation, following each post's bit hop by hop."""
    choices = [np.flatnonzero(np.isfinite(row)) for row in posts.send_j]
    shares, least_j = 1 / allocations(posts.count, nodes), np.inf
    for parents in product(*choices):
        energy_j = np.zeros(posts.count + 1)
        for post in range(posts.count):
            for _ in range(posts.count):
                if post < posts.count:
                    energy_j[post] += posts.send_j[post, parents[post]]
                    post = parents[post]
                    energy_j[post] += posts.receive_j
            if post < posts.count:
                break
        else:
            least_j = min(least_j, (shares @ energy_j[:-1]).min())
    return least_j


FIGURE_4 = linked(6, dict.fromkeys([(0, -1), (1, -1), (2, -1), (3, 0), (3, 1), (4, 1), (5, 1), (5, 2)], 1.0))


def test_figure_4_costs_8e_spread_and_7e_concentrated():
    allocation = np.array([1, 2, 1, 1, 1, 1])
    assert FIGURE_4.plan(allocation, np.array([-1, -1, -1, 0, 1, 2])).cost_j == 8
    basic = rfh.rfh(FIGURE_4, 7, iterations=1)
    assert (basic.cost_j, basic.parents.tolist()) == (7, [-1, -1, -1, 1, 1, 1])
    assert basic.allocation.tolist() == allocation.tolist()


def test_a_relay_pays_for_reception_and_the_base_station_does_not():
    plan = linked(2, {(0, -1): 3.0, (1, 0): 5.0}, receive_j=1.0).plan(np.array([2, 4]))
    assert plan.cost_j == (2 * 3 + 1) / 2 + 5 / 4


def test_siblings_merge_only_where_that_takes_less_power():
    posts = linked(4, {(0, -1): 4.0, (1, -1): 4.0, (2, -1): 4.0, (3, 1): 1.0, (0, 1): 1.0, (1, 0): 1.0, (2, 1): 4.0})
    assert rfh.merge_siblings(posts, np.array([-1, -1, -1, 1])).tolist() == [1, -1, -1, 1]


@pytest.mark.parametrize(("nodes", "expected"), [(12, [6, 2, 4]), (3, [1, 1, 1]), (8, [4, 1, 3])])
def test_nodes_follow_the_square_root_of_energy(nodes, expected):
    assert rfh.allocate(np.array([9.0, 1.0, 4.0]), nodes).tolist() == expected


def test_the_best_allocation_for_a_tree_is_the_best_of_all():
    energy_j = np.array([50.0, 1.0, 7.0, 18.0])
    assert (energy_j / best_allocation(energy_j, 13)).sum() == approx((energy_j / allocations(4, 13)).sum(1).min())


@pytest.mark.parametrize(("count", "nodes", "delta"), [(20, 60, 1), (8, 19, 2), (6, 14, 3), (1, 4, 2)])
@pytest.mark.parametrize("seed", [1, 2])
def test_idb_gives_the_literal_algorithms_answer(count, nodes, delta, seed):
    posts = small(count, seed, side_m=50 * count**0.5)
    assert idb(posts, nodes, delta).allocation.tolist() == literal_idb(posts, nodes, delta).tolist()


def poor_start(posts, nodes):
    return posts.plan(np.array([1] * (posts.count - 1) + [nodes - posts.count + 1]))


@pytest.mark.parametrize("shared_flow", [False, True])
@pytest.mark.parametrize(("seed", "nodes", "levels"), [(1, 6, [25, 50, 75]), (2, 11, [25, 50, 75]), (3, 17, [])])
def test_exact_agrees_with_brute_force(seed, nodes, levels, shared_flow, monkeypatch):
    if shared_flow:
        monkeypatch.setattr(exact_module, "_COMFORTABLE_VARIABLES", 0)
    posts = small(5, seed, **{"traffic.power_levels": levels})
    start = poor_start(posts, nodes)
    plan, gap = exact(posts, start, 60)
    assert plan.cost_j < start.cost_j
    assert (plan.cost_j / brute_force_j(posts, nodes), gap, plan.allocation.sum()) == (approx(1), 0, nodes)


def test_a_solver_out_of_time_gives_a_gap_that_holds_the_optimum():
    posts = small(5, 2)
    plan, gap = exact(posts, poor_start(posts, 11), 1e-9)
    assert 0 < gap < 1
    assert plan.cost_j * (1 - gap) <= brute_force_j(posts, 11) < plan.cost_j


def test_local_search_reaches_the_optimum_from_a_poor_start():
    posts = small(5, 2)
    assert improve(posts, poor_start(posts, 11)).cost_j / brute_force_j(posts, 11) == approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 30))
def test_exact_agrees_with_brute_force_on_more_layouts(seed):
    posts, nodes = small(6, seed, side_m=150), seed - 3
    plan, gap = exact(posts, idb(posts, nodes), 60)
    assert (plan.cost_j / brute_force_j(posts, nodes), gap) == (approx(1), 0)
