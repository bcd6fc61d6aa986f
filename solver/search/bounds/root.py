"""The root bound: the lifted tangents over all plans, for a problem of any size.

    Z(S) <= sum_{k in F} c_k + constant + max_S sum_{k in S} min(value_k, c_k)

F are the fixed sites that are full in the incumbent; the tangents treat them as closed.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from ...choice.factored import is_worth_factoring
from ...choice.pairs import BLOCK
from ...choice.problem import Problem
from ...choice.weights import WeightMatrix
from ...feedback import Feedback
from ..constraints import Constraints
from ..incumbent import TIE, Incumbent
from .all_pairs import replayed_points, values_on_all_pairs
from .selection import SpacingProgram
from .tangents import Tangents, first_points, tighten

ROUNDS = 50
SAMPLE_WEIGHTS = 3_000_000
FRONT = 5


class Root(NamedTuple):
    users: float
    candidates: np.ndarray  # a plan with any other is worse than the incumbent
    favourites: np.ndarray  # the sites that the relaxation takes, most first
    points: np.ndarray  # for each of the problem's pairs


def root_bound(problem: Problem, constraints: Constraints, incumbent: Incumbent, feedback: Feedback) -> Root:
    """Tune the tangents on a matrix. If that is only a sample, repeat its steps on all pairs, a block at a time.

    The sample decides how tight the bound is, never whether it holds.
    """
    program, plan = SpacingProgram(constraints, feedback), incumbent.chosen
    full = _full_fixed_sites(constraints, incumbent)
    base, in_full_lots = np.setdiff1d(constraints.fixed, full), float(constraints.stalls[full].sum())
    floor = incumbent.users * (1 - TIE) - 1e-300 - in_full_lots
    whole = len(problem.pairs) * len(constraints.opened(constraints.candidates)) <= SAMPLE_WEIGHTS
    contenders = constraints.candidates if whole else _contenders(problem, constraints, incumbent, feedback)
    factored = not whole and is_worth_factoring(problem.pairs)
    valued = contenders
    if factored:
        contenders = _front_runners(problem, constraints, base, contenders, plan, feedback)
    matrix = WeightMatrix.within(SAMPLE_WEIGHTS, problem, constraints.opened(contenders), feedback)
    tangents = Tangents(matrix.curve(base), contenders, matrix.weights(contenders))
    target = floor
    if not whole and incumbent.best is not None:
        target = 0.999 * Incumbent(matrix.pairs, constraints, feedback).assign(plan).users - in_full_lots
    done = itertools.count()
    found = tighten(
        tangents,
        constraints.stalls,
        first_points(matrix, plan),
        np.zeros(problem.site_count),
        program.select,
        target,
        ROUNDS,
        lambda: feedback.progress(0.4 * next(done) / ROUNDS),
        prune=whole,
    )
    favourites = tangents.sites[np.argsort(-found.amount, kind="stable")[: np.count_nonzero(found.amount > 0.02)]]
    if whole:
        return Root(found.users + in_full_lots, tangents.sites, favourites, found.points)
    # No site's value is more than it draws alone, and that will do for those that are out of the running.
    values = np.minimum(problem.alone, constraints.stalls)
    curve = WeightMatrix.curve_of(problem.pairs, base, feedback)
    points = replayed_points(problem.pairs, problem.potential, curve, plan, found, feedback.part(0.4, 0.7))
    constant, exact = values_on_all_pairs(
        problem.pairs, curve, valued, points, found.lagrange, constraints.stalls, feedback.part(0.7, 1)
    )
    values[valued] = np.minimum(values[valued], exact)
    selection = program.select(constraints.candidates, values[constraints.candidates])
    kept = constraints.candidates[constant + selection.total_with > floor]
    return Root(constant + selection.total + in_full_lots, kept, favourites, points)


def _full_fixed_sites(constraints: Constraints, incumbent: Incumbent) -> np.ndarray:
    """The fixed sites that are better counted by their stalls than by their weights."""
    best = incumbent.best
    return (
        constraints.fixed[:0] if best is None else np.intersect1d(constraints.fixed, best.sites[best.shadow_price > 0])
    )


def _contenders(problem: Problem, constraints: Constraints, incumbent: Incumbent, feedback: Feedback) -> np.ndarray:
    """The candidates that draw more, on their own, than the plan's weakest site adds to it."""
    plan = incumbent.chosen
    if not len(plan) or constraints.budget < np.inf:
        return constraints.candidates
    matrix = WeightMatrix.within(BLOCK, problem, constraints.opened(plan), feedback)
    users = matrix.curve(matrix.sites).users
    weakest = min(
        min(users - matrix.curve(matrix.sites[matrix.sites != site]).users, constraints.stalls[site]) for site in plan
    )
    return np.union1d(plan, constraints.candidates[problem.alone[constraints.candidates] >= 0.9 * weakest])


def _front_runners(
    problem: Problem,
    constraints: Constraints,
    base: np.ndarray,
    sites: np.ndarray,
    plan: np.ndarray,
    feedback: Feedback,
) -> np.ndarray:
    """The sites that may count in the bound, by a small sample. With few of them, the large one holds more pairs."""
    if constraints.spaced or constraints.budget < np.inf:
        return sites
    matrix = WeightMatrix.within(SAMPLE_WEIGHTS // 4, problem, constraints.opened(sites), feedback)
    tangents = Tangents(matrix.curve(base), sites, matrix.weights(sites))
    values = np.minimum(tangents.at(first_points(matrix, plan))[1], constraints.stalls[sites])
    return np.union1d(plan, sites[np.argsort(-values, kind="stable")[: FRONT * constraints.count + 10]])
