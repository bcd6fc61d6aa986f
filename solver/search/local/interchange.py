"""Greedy construction, vertex interchange and iterated local search."""

from __future__ import annotations

import numpy as np

from ...choice.additions import Additions
from ...choice.assignment import Assignment
from ...choice.curve import CaptureCurve
from ...choice.weights import WeightMatrix
from ...feedback import Feedback
from ..constraints import Constraints
from ..incumbent import TIE, Incumbent
from ..work import WorkLimit
from .packing import draw_packing

# Under reject the search may pass through plans that overflow. Each car too many costs this many users, in turn.
OVERFLOW_PENALTIES = (1.5, 6.0, 1e4)
# Under fill a swap's merit is only estimated, so the best few are worked out, even if they look this much worse.
TRIED_UNDER_FILL = 3
DOUBT_UNDER_FILL = 0.002
TIE_BREAK = 1e-7  # breaks ties under fill


class LocalSearch:
    """Swaps sites on one matrix. `incumbent` holds the best plan seen, as judged on the matrix's pairs."""

    def __init__(
        self, matrix: WeightMatrix, constraints: Constraints, rng: np.random.Generator, feedback: Feedback
    ) -> None:
        self._matrix, self._constraints, self._rng, self._feedback = matrix, constraints, rng, feedback
        self._candidates = np.intersect1d(constraints.candidates, matrix.sites)
        self._additions, self._work = Additions(matrix), WorkLimit(feedback)
        self._penalty, self._idle = OVERFLOW_PENALTIES[0], 0
        self.incumbent = Incumbent(matrix.pairs, constraints, feedback)

    def complete(self, sites: np.ndarray, noise: float = 0.0) -> np.ndarray | None:
        """A plan of as many of these sites as fit, in their order, and then of the best additions."""
        constraints, chosen = self._constraints, sites[:0]
        self._penalty = OVERFLOW_PENALTIES[0]
        thrift = self._rng.random() if noise else 0.5
        while len(chosen) < constraints.count:
            candidates = constraints.joinable(chosen, self._candidates)
            if not len(candidates):
                return None
            sites = sites[np.isin(sites, candidates)]
            if len(sites):
                chosen = np.append(chosen, sites[0])
                continue
            merit = self._merits(chosen, candidates)
            merit = (merit - merit.min()) * (1 + noise * self._rng.random(len(candidates)))
            if constraints.budget < np.inf and len(chosen) + 1 < constraints.count:
                cost = constraints.cost[candidates]
                merit /= (cost + 0.1 * cost.mean() + 1e-300) ** thrift
            chosen = np.append(chosen, candidates[np.argmax(merit)])
        return chosen

    def descend(self, chosen: np.ndarray, penalties: tuple[float, ...] = OVERFLOW_PENALTIES) -> np.ndarray:
        """Swap until no swap helps."""
        self.incumbent.offer(chosen)
        for penalty in penalties:
            self._penalty = penalty
            chosen = self._swap(chosen)
            if self.incumbent.offer(chosen) is not None:
                break
        return chosen

    def explore(self, chosen: np.ndarray, rounds: int, work: float, deadline: float = np.inf) -> None:
        """Perturb the best plan and descend again, until the work is spent or so many rounds in a row find nothing."""
        self._work.allow(work, deadline)
        while self._idle < rounds and not self._work.spent():
            before = self.incumbent.best
            if before is None and self._idle % 2:
                self._cluster()
            elif (perturbed := self._perturb(chosen if before is None else self.incumbent.chosen)) is not None:
                chosen = self.descend(perturbed, OVERFLOW_PENALTIES[self._rng.integers(2) :])
            self._idle = self._idle + 1 if self.incumbent.best is before else 0

    def shortlist(self, chosen: np.ndarray, each: int) -> np.ndarray:
        """The plan's sites and the best few replacements for each."""
        found = [chosen]
        for at in range(len(chosen)):
            rest = np.delete(chosen, at)
            candidates = self._constraints.joinable(rest, self._candidates)
            found.append(candidates[np.argsort(-self._merits(rest, candidates))[: each + 1]])
        return np.unique(np.concatenate(found))

    def _cluster(self) -> None:
        """Where every spread-out plan overflows, sites that lie together and share their drivers may not."""
        chosen = self._rng.choice(self._candidates, 1)
        while len(chosen) < self._constraints.count and len(
            near := self._constraints.joinable(chosen, self._candidates)
        ):
            curve = self._matrix.curve(self._constraints.opened(chosen))
            chosen = np.append(chosen, near[np.argmin(self._additions.gains(curve, near))])
        self._work.add(self._additions.work, len(chosen))
        if self._constraints.allows(chosen):
            self.descend(chosen, OVERFLOW_PENALTIES[-1:])

    def _perturb(self, chosen: np.ndarray) -> np.ndarray | None:
        """Close a few sites, force a random one in, and complete the plan."""
        rng = self._rng
        kept = rng.permutation(chosen)[rng.integers(1, min(len(chosen), 4) + 1) :]
        sites = np.append(rng.choice(self._candidates), kept)
        perturbed = self.complete(sites, noise=0.5)
        if perturbed is None:
            order = np.concatenate([sites[:1], rng.permutation(chosen), rng.permutation(self._candidates)])
            return draw_packing(self._constraints, order)
        return perturbed

    def _swap(self, chosen: np.ndarray) -> np.ndarray:
        """Replace each site in turn by the best one for its place, until a whole round changes nothing."""
        merit, settled = self._merit(chosen), 0
        while settled < len(chosen):
            rest, settled = chosen[1:], settled + 1
            chosen = np.roll(chosen, -1)
            candidates = self._constraints.joinable(rest, self._candidates)
            candidates = candidates[candidates != chosen[-1]]
            if not len(candidates):
                continue
            merits = self._merits(rest, candidates)
            tried, doubt = (
                (TRIED_UNDER_FILL, DOUBT_UNDER_FILL) if self._constraints.capacity_rule == "fill" else (1, -TIE)
            )
            for at in np.argsort(-merits, kind="stable")[:tried]:
                if merits[at] < merit - doubt * abs(merit):
                    break
                trial = np.append(rest, candidates[at])
                trial_merit = self._merit(trial)
                if trial_merit > merit + 0.01 * TIE * abs(merit):
                    chosen, merit, settled = trial, trial_merit, 1
                    self.incumbent.offer(chosen)
        return chosen

    def _assign(self, chosen: np.ndarray) -> Assignment:
        result = self.incumbent.assign(chosen)
        self._work.add(len(result.sites) * len(self._matrix.pairs), 12 if result.shadow_price.any() else 3)
        return result

    def _merit(self, chosen: np.ndarray) -> float:
        constraints, result = self._constraints, self._assign(chosen)
        if constraints.capacity_rule == "fill":
            return result.users + TIE_BREAK * result.unlimited_users
        return result.users - self._penalty * float(
            np.maximum(result.attraction - constraints.stalls[result.sites], 0).sum()
        )

    def _merits(self, chosen: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """The merit of the chosen sites with each candidate; an estimate under fill."""
        constraints, matrix = self._constraints, self._matrix
        self._feedback.check()
        self._work.add(self._additions.work, 1 if constraints.capacity_rule is None else 2)
        sites = np.sort(constraints.opened(chosen))
        curve, additions = matrix.curve(sites), self._additions
        if constraints.capacity_rule is None:
            return curve.users + additions.gains(curve, candidates)
        members, stalls, own_stalls = (
            matrix.weights(sites),
            constraints.stalls[sites, None],
            constraints.stalls[candidates],
        )
        if constraints.capacity_rule == "reject":
            loads, own = additions.loads(curve, members, candidates)
            excess = np.maximum(loads - stalls, 0).sum(axis=0) + np.maximum(own - own_stalls, 0)
            return loads.sum(axis=0) + own - self._penalty * excess
        result = self._assign(chosen)
        factor = np.exp(-np.minimum(result.shadow_price / matrix.nesting, 200))[:, None]
        filled = CaptureCurve(curve.trips, matrix.nesting, factor[:, 0] @ members)
        loads, own = additions.loads(filled, factor * members, candidates)
        # A new lot that overflows takes less from the others, and a full lot wins back what it can.
        admitted = np.minimum(own, own_stalls)
        before = result.attraction[:, None]
        loads = np.minimum((before - (before - loads) * admitted / (own + 1e-300)) / factor, stalls)
        return loads.sum(axis=0) + admitted + TIE_BREAK * (curve.users + additions.gains(curve, candidates))
