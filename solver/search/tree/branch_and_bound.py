"""Branch and bound on whether a site opens.

A node with the open sites A is bounded by the lifted tangents, and first by submodularity:

    Z(A + S) <= Z(A) + sum_{k in S} min(Z(A + k) - Z(A), c_k)
"""

from __future__ import annotations

import heapq
import itertools
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...choice.weights import WeightMatrix
from ...feedback import Feedback
from ..bounds.capacity import capacity_bound
from ..bounds.selection import select
from ..bounds.tangents import Tangents, tighten
from ..constraints import Constraints
from ..incumbent import TIE, Incumbent
from ..work import WorkLimit
from .feasibility import feasibility_cut

DIVE = 0.7  # a dive goes on while its gap is at least this share of the widest
ROUNDS = 30  # the most steps of the tangents at one node
HEAP_NUMBERS = 20_000_000  # with more than this in the waiting nodes' tangent points, the search goes depth first


@dataclass(frozen=True, eq=False)
class Node:
    """The plans that hold the chosen sites, and take the rest from the candidates."""

    bound: float
    chosen: np.ndarray
    candidates: np.ndarray
    points: np.ndarray


class Split(NamedTuple):
    """What is left of a node, and the site to branch on."""

    candidates: np.ndarray
    site: int
    bound: float
    bound_without: float  # of the plans that lack the site
    points: np.ndarray


class Tree:
    """Dives from the node with the highest bound. The matrix must hold all the problem's pairs."""

    def __init__(
        self, matrix: WeightMatrix, constraints: Constraints, incumbent: Incumbent, root: Node, feedback: Feedback
    ) -> None:
        self._matrix, self._constraints, self._incumbent, self._work = (
            matrix,
            constraints,
            incumbent,
            WorkLimit(feedback),
        )
        self._heap: list[tuple[float, int, Node]] = []
        self._stack = [root]
        self._age = itertools.count()
        self._lagrange = np.zeros(len(constraints.stalls))  # each node starts from where the last one ended

    @property
    def done(self) -> bool:
        return not self._heap and not self._stack

    @property
    def bound(self) -> float:
        """The most users of any plan that is not yet ruled out."""
        return max([node.bound for node in self._stack] + [-top[0] for top in self._heap[:1]], default=-np.inf)

    def grow(self, work: float, deadline: float = np.inf) -> None:
        """Search until all is settled, the work is done or the deadline has passed."""
        self._work.allow(work, deadline)
        while not self.done and not self._work.spent():
            node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
            children = self._branch(node)
            if children and len(self._heap) * len(node.points) < HEAP_NUMBERS:
                waiting = len(children) - self._worth_a_dive(children[-1])
                for child in children[:waiting]:
                    heapq.heappush(self._heap, (-child.bound, -next(self._age), child))
                children = children[waiting:]
            self._stack += children

    def _worth_a_dive(self, node: Node) -> bool:
        """Dives find plans, but only work on the highest bounds narrows the gap."""
        if not self._heap or self._incumbent.best is None:
            return True
        floor, highest = self._incumbent.users, -self._heap[0][0]
        return node.bound - floor >= DIVE * (highest - floor)

    def _branch(self, node: Node) -> list[Node]:
        """Nothing if the node is settled; else the node without one site, and the node with it."""
        constraints, incumbent, chosen = self._constraints, self._incumbent, node.chosen
        count = constraints.count - len(chosen)
        if node.bound <= self._floor():
            return []
        if count == 0:
            incumbent.offer(chosen)
            return []
        candidates = constraints.joinable(chosen, node.candidates)
        if len(candidates) >= count and constraints.capacity_rule == "reject" and self._matrix.faithful:
            self._work.add(len(candidates) * len(node.points))
            candidates = feasibility_cut(self._matrix, constraints, chosen, candidates)
        if len(candidates) < count:
            return []
        split = self._split(chosen, candidates, node.points, limited=True)
        if split is None:
            return []
        bound = min(node.bound, split.bound)
        bound_without = min(bound, split.bound_without)
        if bound <= incumbent.users * (1 + TIE):
            # Under fill, plans that can at most tie compete by their users without limits.
            split = self._split(chosen, split.candidates, node.points, limited=False)
            if split is None:
                return []
            bound_without = bound if split.bound_without > self._floor(limited=False) else -np.inf
        rest = split.candidates[split.candidates != split.site]
        points_left = np.maximum(split.points - self._matrix.weights(np.array([split.site]))[0], 0.1 * split.points)
        with_site = Node(bound, np.append(chosen, split.site), rest, points_left)
        if bound_without <= self._floor():
            return [with_site]
        return [Node(bound_without, chosen, rest, split.points), with_site]

    def _split(self, chosen: np.ndarray, candidates: np.ndarray, points: np.ndarray, limited: bool) -> Split | None:
        """Bound the node by marginal gains and then by tangents. None if it holds nothing of interest."""
        constraints = self._constraints
        count = constraints.count - len(chosen)
        selector = partial(select, constraints, count=count, money=constraints.money_left(chosen))
        stalls = constraints.stalls if limited else np.full(len(constraints.stalls), np.inf)
        if limited:
            curve, in_full_lots = capacity_bound(self._matrix, constraints, self._incumbent, chosen)
        else:
            curve, in_full_lots = self._matrix.curve(constraints.opened(chosen)), 0.0
        floor = self._floor(limited) - in_full_lots
        tangents = Tangents(curve, candidates, self._matrix.weights(candidates))
        self._work.add(tangents.weights.size, 20 if in_full_lots and constraints.capacity_rule == "fill" else 2)
        self._work.check()
        demand = tangents.gains()
        gains = np.minimum(demand, stalls[candidates])
        selection = selector(candidates, gains)
        keep = curve.users + selection.total_with > floor
        if keep.sum() < count:
            return None
        tangents.keep(keep)
        users, constant, values, appeal = curve.users + selection.total, curve.users, gains[keep], gains[keep]
        only_ties = limited and users + in_full_lots <= self._incumbent.users * (1 + TIE)
        # Near the leaves, and where overflow will soon settle the node, branching is cheaper than the tangents.
        nearly_settled = count <= 2 or (constraints.capacity_rule == "reject" and len(tangents.sites) <= count + 8)
        if floor > -np.inf and not only_ties and not nearly_settled:
            found = tighten(
                tangents, stalls, points, self._lagrange, selector, floor, ROUNDS, self._work.check, give_up=True
            )
            self._work.add(tangents.weights.size, len(found.steps) + 1)
            self._lagrange = found.lagrange
            if found.users <= floor or len(tangents.sites) < count:
                return None
            appeal, points = found.amount * demand[np.searchsorted(candidates, tangents.sites)], found.points
            users, constant, values = min(users, found.users), found.constant, found.values
            # Dives seldom reach a whole plan, so try the one that the relaxation leans to.
            if np.count_nonzero(found.amount > 0.5) == count:
                self._incumbent.offer(np.append(chosen, tangents.sites[found.amount > 0.5]))
        at = int(np.argmax(appeal))
        others = np.arange(len(values)) != at
        without = constant + selector(tangents.sites[others], values[others]).total
        return Split(tangents.sites, int(tangents.sites[at]), users + in_full_lots, without + in_full_lots, points)

    def _floor(self, limited: bool = True) -> float:
        """What a plan must exceed to be of interest."""
        best = self._incumbent.best
        if best is None:
            return -np.inf
        if not limited:
            return best.unlimited_users * (1 + TIE)
        return best.users * (1 - TIE) - 1e-300 if self._constraints.capacity_rule == "fill" else best.users * (1 + TIE)
