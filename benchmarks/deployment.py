"""The deployment planners against Tong et al.'s figures, the optimum and the literal IDB.

python benchmarks/deployment.py [paper] [optimum] [speed] [scale]
"""

import resource
import sys
import time
from itertools import combinations_with_replacement
from statistics import fmean, stdev

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from wrsn.planning.deploy import plan_deploy
from wrsn.planning.exact import exact
from wrsn.planning.idb import idb
from wrsn.planning.posts import TIE, Posts
from wrsn.scenario.field import build_field
from wrsn.scenario.load import load_scenario

PUBLISHED_J = {("rfh", 600): 8.259e-6, ("rfh", 1000): 4.928e-6, ("idb", 1000): 4.691e-6}


def posts_of(settings, seed=1):
    scenario = load_scenario("posts-100", settings, seed=seed)
    return Posts.of(scenario, build_field(scenario))


def literal_idb(posts, nodes, delta=1):
    """Section V-B as written: a shortest-path tree, from SciPy, for every way to place a round's nodes."""
    senders, receivers = np.nonzero(np.isfinite(posts.send_j))
    graph = csr_array((posts.send_j[senders, receivers], (receivers, senders)), shape=(posts.count + 1,) * 2)
    send_j, senders, receivers = graph.data, graph.indices, graph.tocoo().row
    allocation = np.append(np.ones(posts.count), np.inf)  # the base station receives for nothing
    for left in range(nodes - posts.count, 0, -delta):
        least_j = np.inf
        for way in combinations_with_replacement(range(posts.count), min(delta, left)):
            trial = allocation + np.bincount(way, minlength=posts.count + 1)
            graph.data = send_j / trial[senders] + posts.receive_j / trial[receivers]
            cost_j = dijkstra(graph, indices=posts.count).sum()
            if cost_j < least_j * (1 - TIE):
                least_j, best = cost_j, trial
        allocation = best
    return allocation[:-1].astype(int)


def timed(function, *arguments, **options):
    start_s = time.process_time()
    return function(*arguments, **options), time.process_time() - start_s


def costs_j(method, nodes):
    return [plan_deploy("posts-100", nodes, method, seed=seed).cost_j for seed in range(1, 21)]


def paper():
    for (method, nodes), published_j in PUBLISHED_J.items():
        ours_j = costs_j(method, nodes)
        print(
            f"{method}, {nodes} nodes, 20 layouts: {fmean(ours_j) * 1e6:.3f} ± {stdev(ours_j) * 1e6:.2f} µJ, "
            f"{fmean(ours_j) / published_j - 1:+.1%} from the paper's {published_j * 1e6:.3f}"
        )


def optimum(layouts=5):
    methods = {"basic rfh": ("rfh", 1), "rfh": ("rfh", 7), "idb": ("idb", 7), "best": ("best", 7)}
    for count, nodes, side_m in ((10, 36, 200), (20, 60, 250), (30, 90, 300)):
        settings = {"field.nodes": count, "field.size": side_m}
        excess, times_s, gaps = {name: [] for name in methods}, [], []
        for seed in range(1, layouts + 1):
            posts = posts_of(settings, seed)
            (plan, gap), time_s = timed(exact, posts, idb(posts, nodes), 120)
            times_s.append(time_s)
            gaps.append(gap)
            for name, (method, iterations) in methods.items():
                ours = plan_deploy("posts-100", nodes, method, settings=settings, seed=seed, iterations=iterations)
                excess[name].append(max(0.0, ours.cost_j / plan.cost_j - 1))
        print(
            f"{count} posts, {nodes} nodes: {gaps.count(0)} of {layouts} optima proven, in {fmean(times_s):.1f} s each"
        )
        for name, shares in excess.items():
            optimal = sum(share < 1e-9 for share in shares)
            print(f"  {name:<10} {fmean(shares):.2%} above on average, {max(shares):.2%} at worst, {optimal} optimal")


def speed(nodes=600):
    posts = posts_of({})
    literal, literal_s = timed(literal_idb, posts, nodes)
    runs = [timed(idb, posts, nodes) for _ in range(20)]
    same, ours_s = np.array_equal(literal, runs[0][0].allocation), fmean(time_s for _, time_s in runs)
    print(f"100 posts, {nodes} nodes: literal {literal_s:.1f} s, idb {ours_s:.3f} s, {literal_s / ours_s:.0f} times")
    print(f"  the allocations are {'the same' if same else 'DIFFERENT'}")
    if not same:
        sys.exit(1)


def scale():
    plan, time_s = timed(plan_deploy, "posts-100", 5000, "idb", settings={"field.nodes": 1000, "field.size": 1000})
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"1,000 posts, 5,000 nodes: {plan.cost_j * 1e6:.1f} µJ in {time_s:.0f} s, with a peak of {peak_mb:.0f} MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (scale, speed, paper, optimum)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
