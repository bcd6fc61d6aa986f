"""Infeasibility diagnosis: which rule leaves no plan, and the nearest value that works."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..choice.problem import Problem
from ..choice.sampling import Market
from ..errors import InfeasibleError
from ..feedback import Feedback
from ..messages import NOTHING, Message, tr, trn
from ..wording import sentences
from .by_weights import WeightSearch
from .driver import is_small
from .incumbent import Incumbent
from .local.packing import find_packing, quietest_packing
from .options import Options
from .parameters import SearchParameters
from .rules import Rules

PACKING_NODES = 1_000
COSTLY_REJECT = 0.05  # the share of users that fill must add to be worth a note


class Diagnosis:
    """Explains why there is no plan. Every value that it suggests is one for which it has found a plan."""

    def __init__(
        self, problem: Problem, rules: Rules, p: int, parameters: SearchParameters, seed: int, feedback: Feedback
    ) -> None:
        self._problem, self._rules, self._p, self._feedback = problem, rules, p, feedback
        self._parameters, self._seed, self._is_small = parameters, seed, is_small(problem, parameters)

    def no_packing(self, is_proven: bool, advise: bool) -> InfeasibleError:
        """The error for a spacing or a budget that cannot be met."""
        rules, p = self._rules, self._p
        spacing, budget, unpriced = rules.min_spacing, rules.budget or 0, self._packing(p, replace(rules, budget=None))
        is_spacing = unpriced is None or self._packing(p, replace(rules, min_spacing=0.0)) is not None
        if unpriced is None:
            cause = tr("The obstacle is {MIN_SPACING}, which is {spacing:g} km.", spacing=spacing)
        elif not is_spacing:
            cause = tr("The obstacle is {BUDGET}, which is {budget:,.10g}.", budget=budget)
        else:
            cause = tr(
                "The obstacle is {MIN_SPACING} ({spacing:g} km) and {BUDGET} ({budget:,.10g}) together.",
                spacing=spacing,
                budget=budget,
            )
        if is_spacing and len(rules.existing):
            cause = sentences(cause, tr("New sites must keep that distance from today's lots too."))
        remedies = [self._fewer_sites(), self._less_spacing(), self._more_money(unpriced)] if advise else []
        return self._error(cause, remedies, is_proven)

    def overflowing(self, packing: np.ndarray, is_proven: bool, advise: bool) -> InfeasibleError:
        """The error for lots that overflow in every plan."""
        stalls, remedies = self._rules.stalls(self._problem.site_count), []
        if (stalls == stalls[0]).all():
            cause = tr(
                "At least one lot always draws more cars than {CAPACITY}, which is {capacity:,.10g}.",
                capacity=stalls[0],
            )
        else:
            cause = tr("At least one lot always draws more cars than its capacity.")
        if len(too_small := self._overflowing_today(stalls, packing)):
            lots = self._rules.listed(too_small)
            cause = sentences(cause, tr("In the plan that was tried, these existing lots overflow: {lots}.", lots=lots))
        if advise:
            fill = trn(
                "Set {CAPACITY_RULE} to {CAPACITY_RULE:fill}, which lets lots fill up and gives {count:,} user or "
                "more.",
                "Set {CAPACITY_RULE} to {CAPACITY_RULE:fill}, which lets lots fill up and gives {count:,} users or "
                "more.",
                int(self._users_under_fill(packing)),
            )
            remedies = [self._more_stalls(stalls, packing), fill]
        return self._error(cause, remedies, is_proven)

    def compare_with_fill(self, found: Incumbent) -> None:
        """Say so if rejecting full lots costs many users."""
        options, enough = found.options, found.users * (1 + COSTLY_REJECT)
        most = np.minimum(self._problem.alone, options.capacity)
        if most[options.fixed].sum() + np.sort(most[options.candidates])[::-1][: options.count].sum() <= enough:
            return
        if (users := self._users_under_fill(found.steps)) > enough:
            self._feedback.info(
                tr(
                    "With {CAPACITY_RULE} set to {CAPACITY_RULE:reject}, a plan is ruled out if one of its lots is "
                    "too popular. With {CAPACITY_RULE:fill} such lots fill up instead, and a plan draws {filled:,.0f} "
                    "users rather than {users:,.0f}.",
                    filled=users,
                    users=found.users,
                )
            )

    def _error(self, cause: Message, remedies: list[Message], is_proven: bool) -> InfeasibleError:
        if is_proven:
            fact = trn(
                "No plan of {count:,} site exists that meets the rules.",
                "No plan of {count:,} sites exists that meets the rules.",
                self._p,
            )
        else:
            fact = trn(
                "No plan of {count:,} site was found that meets the rules, though one may exist.",
                "No plan of {count:,} sites was found that meets the rules, though one may exist.",
                self._p,
            )
        choice = tr("Any one of these changes is enough.") if sum(map(bool, remedies)) > 1 else NOTHING
        return InfeasibleError(sentences(fact, cause, choice, *remedies), is_proven)

    def _options(self, p: int, rules: Rules) -> Options:
        return Options.to_locate(rules, self._problem.site_count, p)

    def _judge(self) -> Incumbent:
        return Incumbent(Market(self._problem.pairs), self._options(self._p, self._rules), self._feedback)

    def _overflowing_today(self, stalls: np.ndarray, steps: np.ndarray) -> np.ndarray:
        lots = np.unique(np.array(self._rules.existing, dtype=int))
        return lots[self._judge().state(steps).attraction[lots] > stalls[lots]] if len(lots) else lots

    def _packing(self, p: int, rules: Rules) -> np.ndarray | None:
        rng = np.random.default_rng(self._seed)
        return find_packing(self._options(p, rules), rng, self._feedback, PACKING_NODES).steps

    def _search(self, rules: Rules, start: np.ndarray, effort: float) -> Incumbent:
        options, feedback = self._options(self._p, rules), self._feedback.part(0, 0)
        search = WeightSearch(self._problem, options, self._parameters, self._seed, feedback)
        if self._is_small and effort:
            search.run(start, [np.flatnonzero(start)], 0, effort)
        else:
            search.find(start, [np.flatnonzero(start)])
        return search.incumbent

    def _users_under_fill(self, start: np.ndarray) -> float:
        return self._search(replace(self._rules, capacity_rule="fill"), start, effort=0).users

    def _fewer_sites(self) -> Message:
        least = max(len(set(self._rules.required)), 1)
        p = _last(least, self._p - 1, lambda p: self._packing(p, self._rules) is not None)
        return NOTHING if p is None else tr("Lower {P} to {p}.", p=p)

    def _less_spacing(self) -> Message:
        rules = self._rules
        if not rules.min_spacing:
            return NOTHING
        spacings = np.unique(np.floor(rules.distances[rules.distances < rules.min_spacing] * 100 + 1e-6) / 100)

        def works(at: int) -> bool:
            return self._packing(self._p, replace(rules, min_spacing=spacings[at])) is not None

        at = _last(0, len(spacings) - 1, works)
        return NOTHING if at is None else tr("Lower {MIN_SPACING} to {spacing:g} km.", spacing=spacings[at])

    def _more_money(self, steps: np.ndarray | None) -> Message:
        rules = self._rules
        if steps is None or rules.build_cost is None:
            return NOTHING
        cost = np.asarray(rules.build_cost, dtype=float)
        required = cost[sorted(set(rules.required))].sum()
        too_little, enough = rules.budget or 0.0, required + cost @ steps
        while enough - too_little > 1e-6 * enough:
            middle = (too_little + enough) / 2
            steps = self._packing(self._p, replace(rules, budget=middle))
            too_little, enough = (middle, enough) if steps is None else (too_little, required + cost @ steps)
        return tr("Raise {BUDGET} to {budget:,.12g}.", budget=math.ceil(enough * 100 * (1 - 1e-12)) / 100)

    def _more_stalls(self, stalls: np.ndarray, steps: np.ndarray) -> Message:
        """Name the fewest stalls that, added to every lot, let a plan fit."""
        judge = self._judge()

        def shortfall(steps: np.ndarray) -> int:
            return math.ceil(float((judge.state(steps).attraction - stalls).max()))

        quiet = quietest_packing(judge.options, self._problem.alone)
        steps = steps if quiet is None else min(steps, quiet, key=shortfall)
        too_few, enough, typical = 0, shortfall(steps), np.median(stalls[stalls < np.inf])
        while enough - too_few > (1 if self._is_small else max(0.05 * (enough + typical), 1)):
            middle = (too_few + enough) // 2
            found = self._search(replace(self._rules, capacity=stalls + middle), steps, effort=0.02)
            if found.best is None:
                too_few = middle
            else:
                steps, enough = found.best, min(shortfall(found.best), middle)
        if (stalls == stalls[0]).all():
            return tr("Raise {CAPACITY} to {capacity:,.10g}.", capacity=stalls[0] + enough)
        return tr("Raise every site's capacity by {stalls:,}.", stalls=enough)


def _last(low: int, high: int, works: Callable[[int], bool]) -> int | None:
    """Find the highest number in the range that works, by bisection."""
    found = None
    while low <= high:
        middle = (low + high) // 2
        if works(middle):
            found, low = middle, middle + 1
        else:
            high = middle - 1
    return found
