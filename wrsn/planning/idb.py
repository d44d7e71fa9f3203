"""The incremental deployment-based heuristic (Tong et al., Section V-B).

As published, it builds a tree for every candidate in every round. A node added at post k makes only the hops out of k
cheaper, so a table of the cheapest paths between all pairs prices all candidates at once, and is updated in one pass.
Path weights count the reception of a post's own bit (see ``Posts.graph``), which the cost refunds.
"""

import copy
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from wrsn.planning.posts import TIE, Floats, Ints, Plan, Posts


class Growth:
    """An allocation that takes one node after another."""

    def __init__(self, posts: Posts, allocation: Ints) -> None:
        self._posts = posts
        self.allocation = allocation.copy()
        # _paths[j, i] is the weight of the cheapest path from i to j. The base station is last on both axes.
        self._paths: Floats = dijkstra(posts.graph(allocation).T)
        self._scratch = np.empty_like(self._paths)
        # What one more node would do: to the weight of each hop from its post, and to the post's refund.
        self._next_weights = posts.relay_j / (allocation[posts.tails] + 1)
        self._lost_refunds_j = posts.receive_j / (allocation * (allocation + 1))
        self._refund_j = float((posts.receive_j / allocation).sum())

    def fork(self) -> "Growth":
        """An independent copy."""
        return copy.deepcopy(self, {id(shared): shared for shared in (self._posts, self._scratch)})

    def costs_j(self) -> Floats:
        """By post: the plan's cost if the next node goes there."""
        posts, home = self._posts, self._paths[-1]
        onward = np.minimum.reduceat(self._next_weights + home.take(posts.heads), posts.first_hop[:-2])
        through = self._scratch[:-1]
        through[:] = onward[:, None]
        through += self._paths[:-1]
        costs_j: Floats = np.einsum("ij->i", np.minimum(through, home, out=through))
        return costs_j + self._lost_refunds_j - self._refund_j

    def add(self, post: int) -> None:
        """Put one more node at a post."""
        posts, paths, through = self._posts, self._paths, self._scratch
        hops = slice(posts.first_hop[post], posts.first_hop[post + 1])
        through[:] = np.minimum.reduce(paths.T[posts.heads[hops]] + self._next_weights[hops, None])[:, None]
        through += paths[post]
        np.minimum(paths, through, out=paths)
        nodes = self.allocation[post] = int(self.allocation[post]) + 1
        self._next_weights[hops] = posts.relay_j[hops] / (nodes + 1)
        self._refund_j -= self._lost_refunds_j[post]
        self._lost_refunds_j[post] = posts.receive_j / (nodes * (nodes + 1))

    def grow(self, nodes: int, delta: int = 1) -> None:
        """Add ``delta`` nodes a round, in the cheapest way, until there are ``nodes``. Ties go to the first way."""
        for left in range(nodes - int(self.allocation.sum()), 0, -delta):
            least_j = np.inf
            for cost_j, way in self._ways(min(delta, left), 0):
                if cost_j < least_j * (1 - TIE):
                    least_j, chosen = cost_j, way
            for post in chosen:
                self.add(post)

    def _ways(self, count: int, first: int) -> Iterator[tuple[float, tuple[int, ...]]]:
        """For each way to place all but one of ``count`` nodes from post ``first`` on, its best completion."""
        if count == 1:
            costs_j = self.costs_j()[first:]
            best = int((costs_j <= costs_j[costs_j.argmin()] * (1 + TIE)).argmax())
            yield costs_j[best], (first + best,)
            return
        for post in range(first, self._posts.count):
            other = self.fork()
            other.add(post)
            for cost_j, way in other._ways(count - 1, post):
                yield cost_j, (post, *way)


def idb(posts: Posts, nodes: int, delta: int = 1) -> Plan:
    """Start with a node at every post, then place ``delta`` a round wherever they lower the cost most."""
    growth = Growth(posts, np.ones(posts.count, dtype=np.int64))
    growth.grow(nodes, delta)
    return posts.plan(growth.allocation)
