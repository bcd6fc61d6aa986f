"""Branching on whether a site opens, for a plan of P sites.

A node with the open sites A is bounded by the lifted tangents, and first by submodularity:

    Z(A + S) <= Z(A) + sum_{k in S} min(Z(A + k) - Z(A), c_k)
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...choice.weights import WeightMatrix
from ...feedback import Feedback
from ..bounds.capacity import capacity_bound
from ..bounds.selection import select
from ..bounds.tangents import Tangents, tighten
from ..incumbent import TIE, Incumbent
from ..parameters import BoundParameters
from ..work import WorkLimit
from .feasibility import feasibility_cut
from .tree import Node


@dataclass(frozen=True, eq=False)
class SiteNode(Node):
    """The plans that hold the chosen sites, and take the rest from the candidates."""

    chosen: np.ndarray
    candidates: np.ndarray
    points: np.ndarray  # each pair's tangent point

    @property
    def size(self) -> int:
        return len(self.points)


class Split(NamedTuple):
    """What is left of a node, and the site to branch on."""

    candidates: np.ndarray
    site: int
    bound: float
    bound_without: float  # of the plans that lack the site
    points: np.ndarray


class SiteBranching:
    """A `Branching` for P sites. The matrix and the incumbent must hold all the problem's pairs."""

    def __init__(
        self, matrix: WeightMatrix, incumbent: Incumbent, parameters: BoundParameters, feedback: Feedback
    ) -> None:
        self._matrix, self._incumbent, self._options, self._parameters = (
            matrix,
            incumbent,
            incumbent.options,
            parameters,
        )
        self.work = WorkLimit(feedback)
        self._multipliers = np.zeros(len(self._options.most))  # each node starts from where the last one ended

    @property
    def users(self) -> float:
        return self._incumbent.users

    def branch(self, node: SiteNode) -> list[SiteNode]:
        options, incumbent, chosen = self._options, self._incumbent, node.chosen
        count = options.count - len(chosen)
        if node.bound <= self._floor():
            return []
        if count == 0:
            incumbent.offer(options.programme(chosen))
            return []
        candidates = options.joinable(chosen, node.candidates)
        if len(candidates) >= count and options.capacity_rule == "reject" and self._matrix.is_exact:
            self.work.add(len(candidates) * len(node.points))
            candidates = feasibility_cut(self._matrix, options, chosen, candidates)
        if len(candidates) < count:
            return []
        split = self._split(chosen, candidates, node.points, limited=True)
        if split is None:
            return []
        bound = min(node.bound, split.bound)
        bound_without = min(bound, split.bound_without)
        if bound <= incumbent.users * (1 + TIE):
            # These plans can at most tie, and under fill a tie is broken by the users without capacities.
            split = self._split(chosen, split.candidates, node.points, limited=False)
            if split is None:
                return []
            bound_without = bound if split.bound_without > self._floor(limited=False) else -np.inf
        rest = split.candidates[split.candidates != split.site]
        points_left = np.maximum(split.points - self._matrix.weights(np.array([split.site]))[0], 0.1 * split.points)
        with_site = SiteNode(bound, np.append(chosen, split.site), rest, points_left)
        if bound_without <= self._floor():
            return [with_site]
        return [SiteNode(bound_without, chosen, rest, split.points), with_site]

    def _split(self, chosen: np.ndarray, candidates: np.ndarray, points: np.ndarray, limited: bool) -> Split | None:
        """Bound the node by marginal gains and then by tangents. None if it holds no better plan."""
        options = self._options
        count = options.count - len(chosen)
        selector = partial(select, options, count=count, money=options.money_left(options.programme(chosen)))
        stalls = options.capacity if limited else np.full(len(options.capacity), np.inf)
        if limited:
            curve, in_full_lots = capacity_bound(self._matrix, self._incumbent, chosen)
        else:
            curve, in_full_lots = self._matrix.curve(options.opened(chosen)), 0.0
        floor = self._floor(limited) - in_full_lots
        tangents = Tangents(curve, candidates, self._matrix.weights(candidates))
        self.work.add(tangents.weights.size, 20 if in_full_lots and options.capacity_rule == "fill" else 2)
        self.work.check()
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
        nearly_settled = count <= 2 or (options.capacity_rule == "reject" and len(tangents.sites) <= count + 8)
        if floor > -np.inf and not only_ties and not nearly_settled:
            found = tighten(
                tangents, stalls, points, self._multipliers, selector, floor, self._parameters, self.work.check
            )
            self.work.add(tangents.weights.size, len(found.steps) + 1)
            self._multipliers = found.multipliers
            if found.users <= floor or len(tangents.sites) < count:
                return None
            appeal, points = found.amount * demand[np.searchsorted(candidates, tangents.sites)], found.points
            users, constant, values = min(users, found.users), found.constant, found.values
            # Dives seldom reach a whole plan, so try the one that the relaxation favours.
            if np.count_nonzero(found.amount > 0.5) == count:
                self._incumbent.offer(options.programme(np.append(chosen, tangents.sites[found.amount > 0.5])))
        at = int(np.argmax(appeal))
        others = np.arange(len(values)) != at
        without = constant + selector(tangents.sites[others], values[others]).total
        return Split(tangents.sites, int(tangents.sites[at]), users + in_full_lots, without + in_full_lots, points)

    def _floor(self, limited: bool = True) -> float:
        """The users that a plan must exceed to be of interest."""
        incumbent = self._incumbent
        if incumbent.best is None:
            return -np.inf
        if not limited:
            return incumbent.unlimited_users(incumbent.best) * (1 + TIE)
        is_fill = self._options.capacity_rule == "fill"
        return incumbent.users * (1 - TIE) - 1e-300 if is_fill else incumbent.users * (1 + TIE)
