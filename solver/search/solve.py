"""From a problem and its rules to the best plan."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..choice.assignment import Assignment
from ..choice.problem import Problem
from ..choice.weights import WeightMatrix
from ..errors import InfeasibleError, InputError
from ..feedback import Feedback
from ..wording import cars, counted
from .auto import Search
from .bounds.root import root_bound
from .concentration.heuristic import Concentration, Concentrator
from .concentration.stages import Stages
from .constraints import Constraints
from .expansion.new_sites import NewSites, suits
from .incumbent import Incumbent, is_reached
from .infeasibility import Diagnosis
from .local.packing import find_packing
from .plan import Plan, plan_of
from .rules import Rules

ARTICLE = Concentration()
CONCENTRATION_WEIGHTS = 8_000_000


def solve(
    problem: Problem,
    p: int,
    time_limit: float = 10,
    seed: int = 0,
    *,
    rules: Rules | None = None,
    method: str = "auto",
    concentration: Concentration = ARTICLE,
    starts: Iterable[Iterable[int]] = (),
    advise: bool = True,
    feedback: Feedback | None = None,
) -> Plan:
    """Open the `p` sites that draw the most users. Required sites count toward `p`; existing ones do not.

    `time_limit` bounds the attempt at a proof, in seconds; at 0 the plan still has its quick bound. `starts` are sets
    of sites to try first. `advise` allows extra searches for what would work, or work better, under other rules.
    Raises InfeasibleError if no plan is found.

    >>> solve(Problem.from_costs([100, 50], [10, 10], [[9, 12, 9.5], [12, 8, 12]], theta=1), p=2).sites
    array([0, 1])
    """
    rules, feedback = rules or Rules(), feedback or Feedback()
    rules.check(problem.site_count)
    _check_settings(p, time_limit, seed, method)
    _check_count(int(p), rules, problem.site_count)
    constraints, rng = Constraints.of(rules, problem.site_count, int(p)), np.random.default_rng(int(seed))
    diagnosis = Diagnosis(problem, rules, int(p), np.random.default_rng(int(seed)), feedback)
    packing, certain = find_packing(constraints, rng, feedback)
    if packing is None:
        raise diagnosis.no_packing(certain, advise)
    allowed = set(constraints.candidates.tolist())
    seeds = [np.array([site for site in dict.fromkeys(start) if site in allowed], dtype=int) for start in starts]

    if method == "auto" and suits(problem, constraints):
        result, bound = NewSites(problem, constraints, feedback).search(packing, seeds, time_limit)
        return _announced(problem, rules, result, bound, None, feedback)
    search = Search(problem, constraints, rng, feedback.part(0, 0.95 if method == "auto" else 0.1))
    if method == "concentration" and constraints.capacity_rule == "reject":
        search.find(packing, seeds)
    if method == "auto" or (constraints.capacity_rule == "reject" and search.incumbent.best is None):
        search.run(packing, seeds, time_limit)
        if search.incumbent.best is None:
            raise diagnosis.overflowing(packing, search.bound == -np.inf, advise)
    found, bound, stages = search.incumbent, search.bound, None
    if method == "concentration":
        feasible = packing if found.best is None else found.chosen
        found, bound, stages = _concentrate(problem, constraints, concentration, feasible, seeds, rng, feedback)
        for line in stages.lines(rules.name):
            feedback.info(line)
    else:
        found.prefer_first_sites(problem.alone)

    plan = _announced(problem, rules, found.assign(found.chosen), bound, stages, feedback)
    if advise and constraints.capacity_rule == "reject":
        diagnosis.compare_with_fill(found)
    feedback.progress(1)
    return plan


def _announced(
    problem: Problem, rules: Rules, result: Assignment, bound: float, stages: Stages | None, feedback: Feedback
) -> Plan:
    bound = result.users if is_reached(bound, result.users) else bound
    plan = plan_of(problem, rules, result, bound, stages)
    verdict = (
        "proven best in the model" if plan.proven else f"no plan has more than {cars(bound)} (gap {plan.gap:.2g} %)"
    )
    feedback.info(f"{counted(len(plan.sites), 'site')} with {cars(plan.users)} users: {verdict}.")
    return plan


def _concentrate(
    problem: Problem,
    constraints: Constraints,
    settings: Concentration,
    feasible: np.ndarray,
    starts: list[np.ndarray],
    rng: np.random.Generator,
    feedback: Feedback,
) -> tuple[Incumbent, float, Stages]:
    """The article's plan, the quick bound and the stages."""
    matrix = WeightMatrix.within(CONCENTRATION_WEIGHTS, problem, constraints.opened(constraints.candidates), feedback)
    if matrix.pairs is not problem.pairs:
        feedback.info(
            f"Swaps are compared on a sample of {len(matrix.pairs):,} of {len(problem.pairs):,} pairs; "
            "the users shown are those of all pairs."
        )
    judge = Incumbent(problem.pairs, constraints, feedback)
    stages = Concentrator(matrix, constraints, judge, rng, feedback.part(0.1, 0.8)).run(settings, feasible)
    answer = next(row.sites for row in stages.rows if row.stage == 3 and row.kept)
    found = Incumbent(problem.pairs, constraints, feedback)
    for chosen in (np.setdiff1d(np.array(answer, dtype=int), constraints.fixed), *starts):
        found.offer(chosen)
    if not constraints.count:
        return found, found.users, stages
    return found, root_bound(problem, constraints, found, feedback.part(0.8, 0.95)).users, stages


def _check_settings(p: float, time_limit: float, seed: float, method: str) -> None:
    for name, value in (("P", p), ("SEED", seed)):
        if not (0 <= value < np.inf and value == int(value)):
            raise InputError(f"{name} is {value}, but must be a whole number, and not negative.")
    if not time_limit >= 0:
        raise InputError(f"TIME_LIMIT is {time_limit:g}, but must be 0 or more.")
    if method not in ("auto", "concentration"):
        raise InputError(f"METHOD is '{method}', but must be 'auto' or 'concentration'.")


def _check_count(p: int, rules: Rules, site_count: int) -> None:
    required, existing = len(set(rules.required)), len(set(rules.existing))
    available = site_count - existing - len(set(rules.excluded))
    if p == 0 and not existing:
        raise InputError("P is 0, but must be at least 1.")
    if p < required:
        raise InfeasibleError(
            f"P is {p}, but the plan must hold {counted(required, 'required site')}. Raise P to {required}."
        )
    if p > available:
        which = "" if available == site_count else " that are neither existing nor excluded"
        mend = f"Lower P to {available}, or add candidates." if available else "Add candidates."
        raise InfeasibleError(f"P is {p}, but the candidates{which} number only {available}. {mend}")
