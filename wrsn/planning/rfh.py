"""The routing-first heuristic (Tong et al., Section V-A)."""

import numpy as np

from wrsn.models.data_tree import BASE
from wrsn.planning.posts import TIE, Floats, Ints, Plan, Posts, relayed_by


def rfh(posts: Posts, nodes: int, iterations: int) -> Plan:
    """The best of ``iterations`` passes, each routing for the allocation before it. One pass is the basic form."""
    allocation = np.ones(posts.count, dtype=np.int64)
    plans = []
    for iteration in range(iterations):
        parents = trim(*fat_tree(posts, allocation))
        # Merging leaves the cheapest paths, which pays only while no post has been given more nodes than another.
        if iteration == 0:
            parents = merge_siblings(posts, parents)
        allocation = allocate(posts.energy_j(parents), nodes)
        plans.append(posts.plan(allocation, parents))
    return min(plans, key=lambda plan: plan.cost_j)


def fat_tree(posts: Posts, allocation: Ints) -> tuple[list[list[int]], list[int]]:
    """Phase I: each post's next hops on all its cheapest paths, and the posts with children before parents."""
    weights, parents = posts.cheapest(allocation)
    own, onward = weights[posts.tails], weights[posts.heads]
    tight = (posts.relay_j / allocation[posts.tails] + onward <= own * (1 + TIE)) & (onward < own)
    choices = [{parent} for parent in parents.tolist()]
    for post, other in zip(posts.tails[tight].tolist(), posts.heads[tight].tolist(), strict=True):
        choices[post].add(BASE if other == posts.count else other)
    return [sorted(others) for others in choices], np.argsort(-weights[:-1], kind="stable").tolist()


def trim(choices: list[list[int]], children_first: list[int]) -> Ints:
    """Phase II: the post with the most descendants claims them all, then the next, until a tree is left."""
    waiting = list(range(len(choices)))
    below = _descendants(choices, children_first)
    while forks := [post for post, others in enumerate(choices) if len(others) > 1]:
        head = max(waiting, key=lambda post: below[post].bit_count())
        waiting.remove(head)
        family = below[head] | 1 << head
        before = choices
        choices = choices.copy()
        for post in forks:
            if below[head] >> post & 1:
                choices[post] = [other for other in choices[post] if other != BASE and family >> other & 1]
        if choices != before:
            below = _descendants(choices, children_first)
    return np.array([parent for (parent,) in choices], dtype=np.int64)


def _descendants(choices: list[list[int]], children_first: list[int]) -> list[int]:
    """One bit for each descendant, by post. The last entry is the base station's."""
    below = [0] * (len(choices) + 1)
    for post in children_first:
        for parent in choices[post]:
            below[parent] |= below[post] | 1 << post
    return below


def merge_siblings(posts: Posts, parents: Ints) -> Ints:
    """Phase III: a post sends to a sibling that it reaches with less power. The busiest siblings become heads."""
    merged = parents.copy()
    heads: dict[int, list[int]] = {}
    for post in np.argsort(-relayed_by(parents.tolist()), kind="stable").tolist():
        siblings, send_j = heads.setdefault(parents[post], []), posts.send_j[post]
        head = next((head for head in siblings if send_j[head] < send_j[parents[post]]), None)
        if head is None:
            siblings.append(post)
        else:
            merged[post] = head
    return merged


def allocate(energy_j: Floats, nodes: int) -> Ints:
    """Phase IV: nodes in proportion to the square root of a post's energy, rounded from the smallest share up."""
    order = np.argsort(energy_j, kind="stable")
    roots = np.sqrt(energy_j[order])
    allocation = np.zeros(len(order), dtype=np.int64)
    for post, root, remaining in zip(order, roots, np.cumsum(roots[::-1])[::-1], strict=True):
        allocation[post] = max(1, int(nodes * root / remaining + 0.5))
        nodes -= allocation[post]
    return allocation
