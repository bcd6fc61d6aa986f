"""The incumbent: the best feasible programme so far."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..choice.equilibrium import State
from ..choice.sampling import Market
from ..feedback import Feedback
from .options import Options
from .rules import SUM_NOISE

TIE = 1e-9  # users that differ by less than this share are equal, and a proof holds to the same precision
NOBODY = 1e-6  # a project that adds fewer users than this counts as adding none
KEPT_NUMBERS = 5_000_000  # states x sites


def is_reached(bound: float, users: float) -> bool:
    """Whether the bound proves that a programme with these users is the best."""
    return bound <= users * (1 + 3 * TIE)


class Incumbent:
    """Evaluates programmes on one `Market`, caches their states, and keeps the best that meets every rule.

    Attributes
    ----------
    best : ndarray or None
        The best programme that has been offered.
    users : float
        Its users; -inf without one.
    solved : int
        The number of equilibria found so far.
    """

    def __init__(self, market: Market, options: Options, feedback: Feedback, near: State | None = None) -> None:
        """`near` is a state from which to start where no closer one is known."""
        self.market, self.options, self._feedback, self._near = market, options, feedback, near
        self.best: np.ndarray | None = None
        self.users, self.solved = -np.inf, 0
        self._states: dict[tuple[bytes, bool], State] = {}

    @property
    def steps(self) -> np.ndarray:
        """The best programme, or the one that builds nothing."""
        return self.options.nothing if self.best is None else self.best

    @property
    def chosen(self) -> np.ndarray:
        """The sites at which the best programme builds."""
        return np.flatnonzero(self.steps)

    def known(self, steps: np.ndarray) -> State | None:
        """The programme's state, if it has been worked out already."""
        return self._states.get((steps.tobytes(), self.options.capacity_rule == "fill"))

    def state(self, steps: np.ndarray, near: State | None = None) -> State:
        """The use of every site after a programme. Under `reject` a lot may be over its capacity."""
        return self._state(steps, self.options.capacity_rule == "fill", near or self._near)

    def unlimited_users(self, steps: np.ndarray) -> float:
        """The users of a programme if no lot had a limit."""
        known = self.known(steps)
        if known is not None and not known.shadow_price.any() and self.options.step.all():
            return known.users
        return self._state(steps, False, None).users

    def overflow(self, steps: np.ndarray) -> float:
        """The cars beyond the lots' capacities, under `reject`."""
        if self.options.capacity_rule != "reject":
            return 0.0
        return float(np.maximum(self.state(steps).attraction - self.options.capacity * (1 + SUM_NOISE), 0).sum())

    def merit(self, steps: np.ndarray, penalty: float = 0.0, price: float = 0.0) -> float:
        """A programme's users, less `penalty` for each car of overflow and `price` for each unit of its cost."""
        merit = self.state(steps).users - (penalty * self.overflow(steps) if penalty else 0.0)
        return merit - price * float(self.options.costs(steps).sum()) if price else merit

    def beats(self, one: np.ndarray, other: np.ndarray, penalty: float = 0.0, price: float = 0.0) -> bool:
        """Whether one programme has more merit than the other.

        With a fixed number of sites, a tie goes to the plan with more users without capacities. Otherwise it goes to
        the cheaper programme.
        """
        options, more = self.options, self.merit(one, penalty, price) - self.merit(other, penalty, price)
        if abs(more) > TIE * self.state(other).users + (0 if options.is_count_exact else NOBODY):
            return more > 0
        if options.is_count_exact:
            return self.unlimited_users(one) > self.unlimited_users(other) * (1 + TIE)
        return bool(options.costs(one).sum() < options.costs(other).sum() * (1 - TIE))

    def is_feasible(self, steps: np.ndarray) -> bool:
        return self.options.allows(steps) and not self.overflow(steps)

    def offer(self, steps: np.ndarray) -> bool:
        """Keep the programme if it is the best so far. Returns whether it meets every rule."""
        if not self.is_feasible(steps):
            return False
        if self.best is None or self.beats(steps, self.best):
            self.best, self.users = steps, self.state(steps).users
        return True

    def trimmed(self, steps: np.ndarray, near: State | None = None) -> np.ndarray:
        """Evaluate a programme, and return it without the steps that would stand empty.

        The result has at least `options.least` steps. A plan of exactly P sites is returned unchanged.
        """
        options, state = self.options, self.state(steps, near)
        if options.is_count_exact:
            return steps
        used = np.maximum(self.market.stalls_in_use(state) - np.where(steps > 0, options.stalls, 0), 0)
        kept = np.maximum(np.minimum(steps, np.ceil(used / options.step - 1e-7)), options.least).astype(int)
        if (kept <= steps).all():  # otherwise a required project was added, and the state is another one
            self._states.setdefault((kept.tobytes(), True), replace(state, stalls=options.stalls_after(kept)))
        return np.asarray(kept)

    def prefer_first_sites(self, alone: np.ndarray) -> None:
        """Replace each chosen site by an earlier one that does equally well, so that rounding does not break ties."""
        first, options = self.best, self.options
        for site in self.chosen[::-1]:
            rest = self.chosen[self.chosen != site]
            is_twin = np.abs(alone[options.candidates] - alone[site]) <= TIE * self.users
            twins = options.candidates[is_twin & (options.candidates < site)]
            for twin in twins[~options.conflict[rest].any(axis=0)[twins]][:3]:
                trial = options.programme(np.append(rest, twin))
                if first is not None and self.is_feasible(trial) and not self.beats(first, trial):
                    self.best, self.users = trial, self.state(trial).users
                    break

    def _state(self, steps: np.ndarray, fills: bool, near: State | None) -> State:
        key = steps.tobytes(), fills
        if key not in self._states:
            if len(self._states) * len(steps) > KEPT_NUMBERS:
                self._states.clear()
            if fills:
                stalls = self.options.stalls_after(steps)
            else:
                stalls = np.where(steps > 0, np.inf, 0.0)
                stalls[self.options.fixed] = np.inf
            self.solved += 1
            self._states[key] = self.market.state(stalls, self._feedback, near)
        return self._states[key]
