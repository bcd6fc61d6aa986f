"""Infeasibility diagnosis: which rule leaves no plan, and the nearest value that works."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..choice.assignment import Assignment
from ..choice.problem import Problem
from ..errors import InfeasibleError
from ..feedback import Feedback
from ..wording import counted
from .auto import Search, is_small
from .constraints import Constraints
from .incumbent import Incumbent
from .local.packing import find_packing, quietest_packing
from .rules import Rules

PACKING_NODES = 1_000
COSTLY_REJECT = 0.05  # the share of users that fill must add to be worth a note


class Diagnosis:
    """Every value that it suggests is one for which it has found a plan."""

    def __init__(self, problem: Problem, rules: Rules, p: int, rng: np.random.Generator, feedback: Feedback) -> None:
        self._problem, self._rules, self._p, self._rng, self._feedback = problem, rules, p, rng, feedback
        self._small = is_small(problem)

    def no_packing(self, proven: bool, advise: bool) -> InfeasibleError:
        """The error for a spacing or a budget that cannot be met."""
        rules, p = self._rules, self._p
        spacing, budget = f"MIN_SPACING {rules.min_spacing:g} km", f"BUDGET {rules.budget or 0:,.10g}"
        spacing += ", from today's lots too" if len(rules.existing) else ""
        unpriced = self._packing(p, replace(rules, budget=None))
        if unpriced is None:
            binding = spacing
        elif self._packing(p, replace(rules, min_spacing=0.0)) is None:
            binding = budget
        else:
            binding = f"both {spacing} and {budget}"
        mends = [self._fewer_sites(), self._less_spacing(), self._more_money(unpriced)] if advise else []
        return _error(f"of {counted(p, 'site')}", f"meets {binding}", mends, proven)

    def overflowing(self, packing: np.ndarray, proven: bool, advise: bool) -> InfeasibleError:
        """The error for lots that overflow in every plan."""
        stalls = self._rules.stalls(self._problem.site_count)
        limit = f"CAPACITY {stalls[0]:,.10g}" if (stalls == stalls[0]).all() else "its CAPACITY"
        if len(too_small := self._overflowing_today(stalls, packing)):
            limit += f" (in the plan tried, today's {self._rules.listed(too_small)} overflow)"
        mends = []
        if advise:
            filled = self._filled(packing)
            mends = [
                self._more_stalls(stalls, packing),
                f"set CAPACITY_RULE to fill, which lets lots fill up and gives {counted(int(filled.users), 'user')} "
                "or more",
            ]
        return _error(f"of {counted(self._p, 'site')}", f"keeps every lot within {limit}", mends, proven)

    def compare_with_fill(self, found: Incumbent) -> None:
        """Say so if rejecting full lots costs many users."""
        problem, constraints = self._problem, self._constraints(self._p, self._rules)
        most = np.minimum(problem.alone, constraints.stalls)
        if most[constraints.fixed].sum() + np.sort(most)[::-1][: constraints.count].sum() <= found.users * (
            1 + COSTLY_REJECT
        ):
            return
        filled = self._filled(found.chosen)
        if filled.users > found.users * (1 + COSTLY_REJECT):
            self._feedback.info(
                f"CAPACITY_RULE reject rules out the plans in which a lot is too popular. With CAPACITY_RULE fill such "
                f"lots fill up instead, and a plan draws {filled.users:,.0f} users rather than {found.users:,.0f}."
            )

    def _overflowing_today(self, stalls: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        if not len(self._rules.existing):
            return np.zeros(0, dtype=int)
        result = Incumbent(self._problem.pairs, self._constraints(self._p, self._rules), self._feedback).assign(chosen)
        return np.intersect1d(result.sites[result.attraction > stalls[result.sites]], self._rules.existing)

    def _constraints(self, p: int, rules: Rules) -> Constraints:
        return Constraints.of(rules, self._problem.site_count, p)

    def _packing(self, p: int, rules: Rules) -> np.ndarray | None:
        return find_packing(self._constraints(p, rules), self._rng, self._feedback, PACKING_NODES).chosen

    def _search(self, rules: Rules, start: np.ndarray, patience: float) -> Incumbent:
        search = Search(self._problem, self._constraints(self._p, rules), self._rng, self._feedback.part(0, 0))
        if self._small and patience:
            search.run(start, [start], 0, patience)
        else:
            search.find(start, [start])
        return search.incumbent

    def _filled(self, start: np.ndarray) -> Assignment:
        found = self._search(replace(self._rules, capacity_rule="fill"), start, patience=0)
        return found.assign(found.chosen)

    def _fewer_sites(self) -> str:
        least = max(len(set(self._rules.required)), 1)
        p = _last(least, self._p - 1, lambda p: self._packing(p, self._rules) is not None)
        return "" if p is None else f"lower P to {p}"

    def _less_spacing(self) -> str:
        rules = self._rules
        if not rules.min_spacing:
            return ""
        spacings = np.unique(np.floor(rules.distances[rules.distances < rules.min_spacing] * 100 + 1e-6) / 100)
        at = _last(
            0,
            len(spacings) - 1,
            lambda at: self._packing(self._p, replace(rules, min_spacing=spacings[at])) is not None,
        )
        return "" if at is None else f"lower MIN_SPACING to {spacings[at]:g} km"

    def _more_money(self, chosen: np.ndarray | None) -> str:
        rules = self._rules
        if chosen is None or rules.build_cost is None:
            return ""
        cost = np.asarray(rules.build_cost, dtype=float)
        required = cost[sorted(set(rules.required))].sum()
        too_little, enough = rules.budget or 0.0, required + cost[chosen].sum()
        while enough - too_little > 1e-6 * enough:
            middle = (too_little + enough) / 2
            chosen = self._packing(self._p, replace(rules, budget=middle))
            too_little, enough = (middle, enough) if chosen is None else (too_little, required + cost[chosen].sum())
        return f"raise BUDGET to {math.ceil(enough * 100 * (1 - 1e-12)) / 100:,.12g}"

    def _more_stalls(self, stalls: np.ndarray, chosen: np.ndarray) -> str:
        """The fewest stalls that, added to every lot, let a plan fit."""
        constraints = self._constraints(self._p, self._rules)
        judge = Incumbent(self._problem.pairs, constraints, self._feedback)

        def shortfall(chosen: np.ndarray) -> int:
            result = judge.assign(chosen)
            return math.ceil((result.attraction - stalls[result.sites]).max())

        quiet = quietest_packing(constraints, self._problem.alone)
        chosen = chosen if quiet is None else min(chosen, quiet, key=shortfall)
        too_few, enough = 0, shortfall(chosen)
        while enough - too_few > (1 if self._small else max(0.05 * (enough + np.median(stalls[stalls < np.inf])), 1)):
            middle = (too_few + enough) // 2
            found = self._search(replace(self._rules, capacity=stalls + middle), chosen, patience=0.02)
            if found.best is None:
                too_few = middle
            else:
                chosen, enough = found.chosen, min(shortfall(found.chosen), middle)
        if (stalls == stalls[0]).all():
            return f"raise CAPACITY to {stalls[0] + enough:,.10g}"
        return f"raise every site's CAPACITY by {enough:,}"


def _last(low: int, high: int, works: Callable[[int], bool]) -> int | None:
    """The highest number in the range that works, by bisection."""
    found = None
    while low <= high:
        middle = (low + high) // 2
        if works(middle):
            found, low = middle, middle + 1
        else:
            high = middle - 1
    return found


def _error(size: str, rule: str, mends: list[str], proven: bool) -> InfeasibleError:
    cause = (
        f"No plan {size} exists that {rule}."
        if proven
        else f"No plan {size} was found that {rule}, though one may exist."
    )
    mend = ", or ".join(filter(None, mends))
    return InfeasibleError(f"{cause} {mend[0].upper()}{mend[1:]}." if mend else cause, proven)
