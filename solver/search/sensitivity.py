"""Sensitivity of a plan: what it would lose by closing a site, or by exchanging one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..choice.additions import Additions
from ..choice.closing import closing_losses, estimated_losses
from ..choice.loading import loads_of
from ..choice.problem import Problem
from ..choice.sampling import to_some_destinations
from ..choice.weights import WeightMatrix
from ..feedback import Feedback
from .plan import Plan, evaluate
from .rules import SUM_NOISE, Rules

WEIGHTS_COMPARED = 3_000_000
RECHECKED = 8  # exchanges that seem to gain users on a sample are worked out on all pairs
# With more open sites and more work than this, a new equilibrium for each would take minutes.
MANY_SITES, MUCH_WORK = 30, 100_000_000
EXACT_WORK = 1_500_000  # pairs x new sites, up to which the new sites' losses are exact nevertheless


def lost_users(problem: Problem, plan: Plan, rules: Rules, feedback: Feedback) -> np.ndarray:
    """For each open site, the users lost if it alone closed. Among many lots that fill, this is an estimate."""
    pairs, sites = problem.pairs, plan.sites
    stalls, fill = rules.stalls(problem.site_count)[sites], rules.capacity_rule == "fill"
    if fill and np.count_nonzero(stalls) > MANY_SITES and len(pairs) * len(sites) ** 2 > MUCH_WORK:
        lost = _sampled_losses(problem, plan, stalls, feedback)
        new = np.flatnonzero(~np.isin(sites, rules.existing))
        if len(new) * len(pairs) <= EXACT_WORK and len(new) <= MANY_SITES:  # the report shows these
            for at in new:
                lost[at] = _lost_without(at, problem, plan, rules, feedback)
        return lost
    lost = closing_losses(pairs.through(sites), feedback.part(0, 0.3))
    if fill:
        # A site's users may fill any other lot when it closes, unless there is room for them all.
        free = stalls - plan.attraction
        for at in range(len(sites)):
            feedback.progress(0.3 + 0.7 * at / len(sites))
            rest = np.arange(len(sites)) != at
            if free[at] <= 0 or (free[rest] <= plan.attraction[at]).any():
                lost[at] = _lost_without(at, problem, plan, rules, feedback)
    return np.asarray(np.maximum(lost, 0.0))


def _lost_without(at: int, problem: Problem, plan: Plan, rules: Rules, feedback: Feedback) -> float:
    without = evaluate(problem, np.delete(plan.sites, at), rules, feedback=feedback.quiet(), near=plan)
    return max(plan.users - without.users, 0.0)


def _sampled_losses(problem: Problem, plan: Plan, stalls: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Estimate the losses on a sample of the destinations, keeping each lot's number of free stalls unchanged."""
    pairs, prices = (
        to_some_destinations(problem.pairs, problem.potential).through(plan.sites),
        problem.shadow_prices(plan),
    )
    drawn = loads_of(pairs, prices, feedback).attraction
    losses = estimated_losses(pairs, prices, stalls - plan.attraction + drawn, feedback)
    return np.asarray(np.clip(losses / (drawn + 1e-300), 0, 1) * plan.attraction)


@dataclass(frozen=True)
class Exchange:
    """The best way to bring a closed site into the plan, among those that keep the spacing and the budget."""

    replaces: int
    change: float  # in users, if no lot had a limit; in a region, estimated from a sample of the pairs
    overflows: bool  # whether `reject` would then forbid the plan


def best_exchanges(
    problem: Problem, plan: Plan, rules: Rules, feedback: Feedback, sample_size: int = WEIGHTS_COMPARED
) -> dict[int, Exchange]:
    """The best exchange for each closed site. A site that no single exchange can bring in is left out."""
    everyone = np.arange(problem.site_count)
    closed = np.setdiff1d(everyone, [*plan.sites, *rules.excluded])
    if not len(closed):
        return {}
    matrix = WeightMatrix.within(sample_size, problem, everyone, feedback)
    additions = Additions(matrix)
    users, stalls = matrix.curve(plan.sites).users, rules.stalls(problem.site_count) * (1 + SUM_NOISE)
    best: dict[int, Exchange] = {}
    for at, site in enumerate(plan.sites.tolist()):
        feedback.progress(at / len(plan.sites))
        rest, fits = np.delete(plan.sites, at), closed
        if rules.min_spacing > 0:
            fits = fits[~rules.too_close[np.ix_(fits, rest)].any(axis=1)]
        if rules.budget is not None and rules.build_cost is not None:
            spent = rules.build_cost[np.setdiff1d(rest, np.array(rules.existing, dtype=int))].sum()
            fits = fits[spent + rules.build_cost[fits] <= rules.budget * (1 + SUM_NOISE)]
        if site in (*rules.required, *rules.existing) or not len(fits):
            continue
        curve = matrix.curve(rest)
        if np.isinf(stalls).all() or rules.capacity_rule == "fill":
            after, overflows = curve.users + additions.gains(curve, fits), np.zeros(len(fits), dtype=bool)
        else:
            others, own = additions.loads(curve, matrix.weights(rest), fits)
            after, overflows = (
                others.sum(axis=0) + own,
                (others > stalls[rest, None]).any(axis=0) | (own > stalls[fits]),
            )
        for other, change, over in zip(fits.tolist(), after - users, overflows):
            if other not in best or change > best[other].change:
                best[other] = Exchange(site, float(change), bool(over))
    # A gain is reported as missed by the search, so check sampled gains on all pairs. Where lots fill up, it is
    # reported as due to capacity instead.
    if matrix.pairs is not problem.pairs and not (
        rules.capacity_rule == "fill" and np.isfinite(stalls[plan.sites]).any()
    ):
        gains = [site for site, exchange in best.items() if exchange.change > 0 and not exchange.overflows]
        gains = sorted(gains, key=lambda site: -best[site].change)[:RECHECKED]
        before = evaluate(problem, plan.sites, feedback=feedback).users if gains else 0.0
        for site in gains:
            sites = np.where(plan.sites == best[site].replaces, site, plan.sites)
            result = evaluate(problem, sites, feedback=feedback)
            too_many = rules.capacity_rule == "reject" and bool((result.attraction > stalls[result.sites]).any())
            best[site] = Exchange(best[site].replaces, result.users - before, too_many)
    return best
