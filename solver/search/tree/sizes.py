"""Branching on the site and size of a budget's next project, with an equilibrium and its bound at each node."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...choice.equilibrium import State
from ...feedback import Feedback
from ..bounds.expansion import most_added, most_gains
from ..incumbent import NOBODY, TIE, Incumbent
from ..parameters import TreeParameters
from ..work import WorkLimit
from .tree import Node


@dataclass(frozen=True, eq=False)
class SizeNode(Node):
    """A programme and its extensions by projects at position `first` or later in the branching order of the sites."""

    steps: np.ndarray
    first: int
    parent: State | None

    @property
    def size(self) -> int:
        return len(self.steps)


class SizeBranching:
    """A `Branching` for a budget. The incumbent must work on all the problem's pairs, and hold a programme."""

    def __init__(self, incumbent: Incumbent, alone: np.ndarray, parameters: TreeParameters, feedback: Feedback) -> None:
        self._incumbent, self._alone, self._feedback = incumbent, alone, feedback
        self.work, self._node_work = WorkLimit(feedback), parameters.equilibrium_node_work
        self._order = np.lexsort((-alone, -incumbent.steps, -incumbent.options.least))

    @property
    def users(self) -> float:
        return self._incumbent.users

    def branch(self, node: SizeNode) -> list[SizeNode]:
        incumbent, options, steps = self._incumbent, self._incumbent.options, node.steps
        tie = TIE * incumbent.users + NOBODY
        is_cheaper = options.costs(steps).sum() < options.costs(incumbent.steps).sum()
        if node.bound < incumbent.users + (-tie if is_cheaper else tie):
            return []
        self.work.add(self._node_work)
        # More projects only take users from these, so a step that is empty now stays empty.
        if (incumbent.trimmed(steps, node.parent) < steps).any():
            return []
        incumbent.offer(steps)
        state, room, later = incumbent.state(steps), options.room(steps), self._order[node.first :]
        gains = most_gains(incumbent.market.pairs, state, later[room[later] > 0], self._alone, self._feedback)
        is_required = bool(options.least[later].any())  # the required sites come first, and cannot be skipped
        children = []
        for at, site in enumerate(later[:1] if is_required else later):
            most_gain, gains[site] = gains[site], 0.0
            useful = max(int(np.ceil(self._alone[site] / options.step[site])), options.least[site])
            for size in range(min(room[site], useful), 0, -1) if most_gain or is_required else ():
                more = steps.copy()
                more[site] = size
                bound = state.users + min(size * options.step[site], most_gain) + most_added(options, more, gains)
                children.append(SizeNode(min(node.bound, bound), more, node.first + at + 1, state))
        return children[::-1]
