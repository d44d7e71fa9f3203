"""The optimal deployment, as a mixed-integer program in HiGHS.

A binary variable picks each post's *size*, its number of nodes. Every post's bit is a flow of its own. What a post
sends at one power is booked under one of its sizes, which prices it, and only the chosen size may be used. With a flow
for every post the relaxation is nearly always integral. Where that model is too large, all posts share one flow: the
optimum stays the same, and the bound gets weaker.
"""

import highspy
import numpy as np
from scipy import sparse

from wrsn.errors import InputError
from wrsn.planning.posts import Floats, Ints, Plan, Posts

_COMFORTABLE_VARIABLES = 150_000
_MAX_VARIABLES = 1_000_000
_PROVEN = 1e-6
"""A gap below this share is within the solver's tolerances."""


def exact(posts: Posts, start: Plan, time_limit_s: float) -> tuple[Plan, float]:
    """The best plan found, no worse than ``start``, and the share of its cost by which the optimum may be lower."""
    nodes = int(start.allocation.sum())
    if nodes == posts.count:
        return posts.plan(start.allocation), 0.0
    model = _Model(posts, nodes, start.cost_j)
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", float(time_limit_s))
    solver.setOptionValue("mip_rel_gap", _PROVEN / 10)
    solver.setOptionValue("mip_abs_gap", 0.0)
    solver.setOptionValue("objective_bound", start.cost_j / model.unit_j * (1 + _PROVEN))
    solver.passModel(model.program())
    solver.HandleKeyboardInterrupt = True
    solver.solve()

    plan, info = start, solver.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        chosen = np.array(solver.getSolution().col_value[: len(model.sizes)]) > 0.5
        plan = min(start, posts.plan(model.sizes[chosen]), key=lambda plan: plan.cost_j)
    bound_j = model.floor_j
    if solver.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        bound_j = max(bound_j, info.mip_dual_bound * model.unit_j)
    gap = 1 - bound_j / plan.cost_j
    return plan, gap if gap > _PROVEN else 0.0


class _Model:
    def __init__(self, posts: Posts, nodes: int, known_j: float) -> None:
        self._posts, self._nodes = posts, nodes
        self.unit_j = known_j / posts.count
        starts = posts.first_hop[:-2]
        least_j = np.minimum.reduceat(posts.relay_j, starts) - posts.receive_j
        most_j = np.maximum.reduceat(posts.relay_j, starts) * posts.count - posts.receive_j
        self.floor_j = _floor_j(posts, nodes, least_j, most_j)

        # At an optimum no node gains by moving, so one λ has λ m (m − 1) ≤ energy ≤ λ m (m + 1) at every post.
        # Dividing by m and summing puts λ between cost / (M + N) and cost / (M − N), which rules most sizes out.
        low_j, high_j = self.floor_j / (nodes + posts.count), known_j / (nodes - posts.count)
        smallest = np.maximum(1, np.sqrt(least_j / high_j + 0.25) - 0.5).astype(np.int64)
        largest = np.minimum(nodes - posts.count + 1, np.ceil(np.sqrt(most_j / low_j + 0.25) + 0.5)).astype(np.int64)
        powers, self._power_of_hop = np.unique(np.c_[posts.tails, posts.relay_j], axis=0, return_inverse=True)
        power_owners, self._power_j = powers[:, 0].astype(np.int64), powers[:, 1]
        variables = int((largest - smallest + 1)[power_owners].sum()) + len(posts.tails)
        if variables > _MAX_VARIABLES:
            cause = f"{posts.count} posts with {nodes} nodes are too many for the exact method; use best"
            raise InputError(cause, place="method")
        self._flows = posts.count if posts.count * variables <= _COMFORTABLE_VARIABLES else 1

        self._owners = np.repeat(np.arange(posts.count), largest - smallest + 1)
        self.sizes: Ints = np.concatenate(list(map(np.arange, smallest, largest + 1)))
        self._energy_cap_j = np.minimum(most_j[self._owners], high_j * self.sizes * (self.sizes + 1))
        # A booking is a power and a size of one post.
        pairs = _membership(power_owners, posts.count).T @ _membership(self._owners, posts.count)
        self._booked_power, self._booked_size = pairs.nonzero()

    def program(self) -> highspy.HighsLp:
        """The columns are the sizes, then each flow's hops, then each flow's bookings."""
        posts, flows, sizes = self._posts, self._flows, len(self.sizes)
        sources = _membership(np.arange(posts.count) * flows // posts.count, flows).toarray()
        leaving = _membership(posts.tails, posts.count) - _membership(posts.heads, posts.count + 1)[:-1]
        hops_by_power = _membership(self._power_of_hop.ravel(), len(self._power_j))
        by_power, by_size = _membership(self._booked_power, len(self._power_j)), _membership(self._booked_size, sizes)
        price = self._power_j[self._booked_power] / self.unit_j

        def each(block: sparse.csr_array) -> sparse.csr_array:
            return sparse.kron(sparse.identity(flows), block, format="csr")

        allowance = sparse.kron(sources.sum(axis=1)[:, None], sparse.identity(sizes))
        rows = [
            ([_membership(self._owners, posts.count), None, None], 1, 1),
            ([sparse.csr_array(self.sizes[None, :]), None, None], self._nodes, self._nodes),
            ([None, each(leaving), None], sources.ravel(), sources.ravel()),
            ([None, each(hops_by_power), -each(by_power)], 0, 0),
            ([-allowance, None, each(by_size)], -np.inf, 0),
        ]
        if flows == 1:
            cap = sparse.diags((self._energy_cap_j + posts.receive_j) / self.unit_j)
            rows.append(([-cap, None, by_size @ sparse.diags(price)], -np.inf, 0))
        matrix = sparse.bmat([blocks for blocks, _, _ in rows], format="csc")
        heights = [next(block for block in blocks if block is not None).shape[0] for blocks, _, _ in rows]

        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = matrix.shape
        # A post pays to relay every bit, its own included, and is refunded the reception of that one.
        program.col_cost_ = np.r_[
            -posts.receive_j / self.unit_j / self.sizes,
            np.zeros(flows * len(posts.tails)),
            np.tile(price / self.sizes[self._booked_size], flows),
        ]
        continuous = matrix.shape[1] - sizes
        program.col_lower_ = np.zeros(matrix.shape[1])
        program.col_upper_ = np.r_[np.ones(sizes), np.full(continuous, np.inf)]
        program.integrality_ = [highspy.HighsVarType.kInteger] * sizes + [highspy.HighsVarType.kContinuous] * continuous
        program.row_lower_ = np.concatenate(list(map(np.full, heights, [low for _, low, _ in rows])))
        program.row_upper_ = np.concatenate(list(map(np.full, heights, [high for _, _, high in rows])))
        table = program.a_matrix_
        table.start_, table.index_, table.value_ = matrix.indptr, matrix.indices, matrix.data
        return program


def _membership(groups: Ints, count: int) -> sparse.csr_array:
    """A matrix with a row for each group and a one in the column of each of its members."""
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=(count, len(groups)))


def _floor_j(posts: Posts, nodes: int, least_j: Floats, most_j: Floats) -> float:
    """A bound on any plan's cost, from the range of each post's energy.

    With fractional nodes the cost is (Σ √energy)² / M. The chord under each root is linear in the energy, so the
    cheapest paths minimise it.
    """
    spans = np.sqrt(least_j) + np.sqrt(most_j)
    _, parents = posts.cheapest(spans)
    return float((np.sqrt(least_j) + (posts.energy_j(parents) - least_j) / spans).sum() ** 2 / nodes)
