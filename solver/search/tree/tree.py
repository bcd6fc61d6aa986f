"""Branch and bound. How a node is bounded and divided is plugged in as a `Branching`."""

from __future__ import annotations

import heapq
import itertools
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from ..parameters import TreeParameters
from ..work import WorkLimit


@dataclass(frozen=True, eq=False)
class Node:
    """A set of programmes, none of which has more users than `bound`."""

    bound: float

    @property
    def size(self) -> int:
        """Roughly how many numbers the node keeps in memory."""
        return 0


N = TypeVar("N", bound=Node)


class Branching(Protocol[N]):
    work: WorkLimit  # to which `branch` adds what it does

    @property
    def users(self) -> float:
        """The users of the best programme so far; -inf without one."""

    def branch(self, node: N) -> list[N]:
        """Divide a node into the parts that may hold a better programme, with the most promising part last."""


class Tree(Generic[N]):
    """Best-first branch and bound, with depth-first dives from each node that it selects."""

    def __init__(self, root: N, branching: Branching[N], parameters: TreeParameters) -> None:
        self._branching, self._parameters = branching, parameters
        self._heap: list[tuple[float, int, N]] = []
        self._stack = [root]
        self._age = itertools.count()

    @property
    def is_done(self) -> bool:
        return not self._heap and not self._stack

    @property
    def bound(self) -> float:
        """The most users of any programme that is not yet ruled out."""
        return max([node.bound for node in self._stack] + [-top[0] for top in self._heap[:1]], default=-np.inf)

    def grow(self, work: float, deadline: float = np.inf) -> None:
        """Search until every node is settled, the work is done or the deadline has passed."""
        self._branching.work.allow(work, deadline)
        while not self.is_done and not self._branching.work.spent():
            node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
            children = self._branching.branch(node)
            if children and len(self._heap) * node.size < self._parameters.most_numbers:
                waiting = len(children) - self._is_worth_a_dive(children[-1])
                for child in children[:waiting]:
                    heapq.heappush(self._heap, (-child.bound, -next(self._age), child))
                children = children[waiting:]
            self._stack += children

    def _is_worth_a_dive(self, node: N) -> bool:
        """Dives find programmes, but only work on the highest bounds narrows the gap."""
        users = self._branching.users
        if not self._heap or users == -np.inf:
            return True
        return node.bound - users >= self._parameters.dive * (-self._heap[0][0] - users)
