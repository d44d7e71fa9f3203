"""Improves the published heuristics' plans by moving nodes between posts."""

import heapq

import numpy as np

from wrsn.planning.idb import Growth
from wrsn.planning.posts import TIE, Floats, Ints, Plan, Posts

_EFFORT = 200_000_000
"""Table entries that a search may touch. It bounds the time on large fields without looking at a clock."""
_REBUILD = 30
"""Building the table of paths takes about as long as adding this many nodes."""


def best_allocation(energy_j: Floats, nodes: int) -> Ints:
    """The optimal allocation for a fixed tree. Each post's cost is convex in its nodes, so greed is exact."""
    energies = energy_j.tolist()
    allocation = [1] * len(energies)
    savings = sorted((-energy / 2, post) for post, energy in enumerate(energies))
    for _ in range(nodes - len(energies)):
        post = savings[0][1]
        allocation[post] += 1
        heapq.heapreplace(savings, (-energies[post] / (allocation[post] * (allocation[post] + 1)), post))
    return np.array(allocation, dtype=np.int64)


def settle(posts: Posts, plan: Plan) -> Plan:
    """Fit the allocation to the tree and the tree to the allocation, until neither helps."""
    while True:
        other = posts.plan(best_allocation(posts.energy_j(plan.parents), int(plan.allocation.sum())))
        if other.cost_j >= plan.cost_j * (1 - TIE):
            return plan
        plan = other


def improve(posts: Posts, plan: Plan) -> Plan:
    """Take nodes away from one post and let IDB place them again, for as long as that lowers the cost."""
    plan = settle(posts, plan)
    nodes, effort = int(plan.allocation.sum()), _EFFORT
    improved = True
    while improved:
        improved = False
        for post in np.argsort(-plan.allocation, kind="stable").tolist():
            spare = int(plan.allocation[post]) - 1
            # One node finds small corrections; all of them let a whole branch move to another relay.
            for taken in sorted({spare, min(1, spare)} - {0}):
                if effort <= 0:
                    return plan
                effort -= (taken + _REBUILD) * posts.count**2
                allocation = plan.allocation.copy()
                allocation[post] -= taken
                growth = Growth(posts, allocation)
                growth.grow(nodes)
                other = settle(posts, posts.plan(growth.allocation))
                if other.cost_j < plan.cost_j * (1 - TIE):
                    plan, improved = other, True
                    break
    return plan
