"""The root bound: the lifted tangents over all plans of P sites, for a problem of any size.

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
from ...choice.sampling import Market
from ...choice.weights import WeightMatrix
from ...feedback import Feedback
from ..incumbent import TIE, Incumbent
from ..parameters import SearchParameters
from .all_pairs import replayed_points, values_on_all_pairs
from .selection import SpacingProgram
from .tangents import Tangents, first_points, tangent_values, tighten


class Root(NamedTuple):
    users: float  # the bound
    candidates: np.ndarray  # a plan with any other site is worse than the incumbent
    favourites: np.ndarray  # the sites that the relaxation takes, by falling amount
    points: np.ndarray  # the tangent point of each of the problem's pairs


def root_bound(problem: Problem, incumbent: Incumbent, parameters: SearchParameters, feedback: Feedback) -> Root:
    """Tune the tangents on a matrix. If that is only a sample, repeat its steps on all pairs, a block at a time.

    The sample decides how tight the bound is, never whether it holds.
    """
    options, plan, size = incumbent.options, incumbent.chosen, parameters.samples.root_bound
    program, stalls, full = SpacingProgram(options, feedback), options.capacity, _full_fixed_sites(incumbent)
    base, in_full_lots = np.setdiff1d(options.fixed, full), float(stalls[full].sum())
    target = floor = incumbent.users * (1 - TIE) - 1e-300 - in_full_lots
    is_whole = len(problem.pairs) * len(options.opened(options.candidates)) <= size
    tuned = valued = options.candidates if is_whole else _contenders(problem, incumbent, feedback)
    if not is_whole and is_worth_factoring(problem.pairs) and not options.is_spaced and options.budget == np.inf:
        tuned = _front_runners(problem, incumbent, base, valued, parameters, feedback)
    matrix = WeightMatrix.within(size, problem, options.opened(tuned), feedback)
    tangents = Tangents(matrix.curve(base), tuned, matrix.weights(tuned))
    if not is_whole and incumbent.best is not None:
        target = 0.999 * Incumbent(Market(matrix.pairs), options, feedback).state(incumbent.best).users - in_full_lots
    done = itertools.count()
    found = tighten(
        tangents,
        stalls,
        first_points(matrix, plan),
        np.zeros(problem.site_count),
        program.select,
        target,
        parameters.bounds,
        lambda: feedback.progress(0.4 * next(done) / parameters.bounds.root_steps),
        prune=is_whole,
        is_root=True,
    )
    favourites = tangents.sites[np.argsort(-found.amount, kind="stable")[: np.count_nonzero(found.amount > 0.02)]]
    if is_whole:
        return Root(found.users + in_full_lots, tangents.sites, favourites, found.points)
    # No site's value is more than it draws alone, which is good enough for the sites that are not contenders.
    values = np.minimum(problem.alone, stalls)
    curve = WeightMatrix.curve_of(problem.pairs, base, feedback)
    points = replayed_points(
        problem.pairs, problem.potential, curve, plan, found, parameters.bounds.momentum, feedback.part(0.4, 0.7)
    )
    constant, exact = values_on_all_pairs(
        problem.pairs, curve, valued, points, found.multipliers, stalls, feedback.part(0.7, 1)
    )
    values[valued] = np.minimum(values[valued], exact)
    selection = program.select(options.candidates, values[options.candidates])
    kept = options.candidates[constant + selection.total_with > floor]
    return Root(constant + selection.total + in_full_lots, kept, favourites, points)


def _full_fixed_sites(incumbent: Incumbent) -> np.ndarray:
    """The fixed sites that are full in the incumbent or have no stalls. Their stalls bound their users."""
    fixed = incumbent.options.fixed
    if incumbent.best is None:
        return fixed[:0]
    state = incumbent.state(incumbent.best)
    return np.asarray(fixed[(state.shadow_price[fixed] > 0) | (state.stalls[fixed] == 0)])


def _contenders(problem: Problem, incumbent: Incumbent, feedback: Feedback) -> np.ndarray:
    """The plan's sites, and the candidates that draw alone at least 90 % of what its weakest site adds."""
    options, plan = incumbent.options, incumbent.chosen
    if not len(plan) or options.budget < np.inf:
        return options.candidates
    matrix = WeightMatrix.within(BLOCK, problem, options.opened(plan), feedback)
    users = matrix.curve(matrix.sites).users
    weakest = min(
        min(users - matrix.curve(matrix.sites[matrix.sites != site]).users, options.capacity[site]) for site in plan
    )
    return np.union1d(plan, options.candidates[problem.alone[options.candidates] >= 0.9 * weakest])


def _front_runners(
    problem: Problem,
    incumbent: Incumbent,
    base: np.ndarray,
    sites: np.ndarray,
    parameters: SearchParameters,
    feedback: Feedback,
) -> np.ndarray:
    """Shortlist the sites with the highest values on a small sample, so that the main sample can hold more pairs."""
    options, plan = incumbent.options, incumbent.chosen
    matrix = WeightMatrix.within(parameters.samples.root_bound // 4, problem, options.opened(sites), feedback)
    values = tangent_values(matrix.curve(base), matrix.weights(sites), first_points(matrix, plan))[1]
    values = np.minimum(values, options.capacity[sites])
    count = parameters.bounds.contenders_per_site * options.count + 10
    return np.union1d(plan, sites[np.argsort(-values, kind="stable")[:count]])
