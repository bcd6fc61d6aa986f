"""From a problem and its rules to the best plan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..choice.problem import Problem
from ..choice.sampling import Market
from ..choice.weights import WeightMatrix
from ..errors import InfeasibleError, InputError
from ..feedback import Feedback
from ..messages import Message, parameter, tr, trn
from ..wording import cars, sentences
from .bounds.root import root_bound
from .by_equilibria import EquilibriumSearch, suits
from .by_weights import WeightSearch
from .concentration.heuristic import Concentration, Concentrator
from .concentration.stages import Stages
from .driver import Search
from .incumbent import Incumbent, is_reached
from .infeasibility import Diagnosis
from .local.packing import find_packing
from .options import Options
from .parameters import DEFAULTS, SearchParameters
from .plan import Plan, plan_of
from .rules import Rules

ARTICLE = Concentration()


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
    parameters: SearchParameters = DEFAULTS,
) -> Plan:
    """Open the `p` sites that draw the most users.

    Parameters
    ----------
    problem : Problem
    p : int
        The number of sites to open. Required sites count toward it, and existing ones do not.
    time_limit : float
        The seconds that may be spent on a proof. At 0 the plan still comes with a quick bound.
    seed : int
        The same seed gives the same plan, unless the time runs out.
    rules : Rules, optional
        The capacities, the spacing, the budget and the sites' status.
    method : {"auto", "concentration"}
        Local search followed by a proof, or the article's heuristic concentration.
    concentration : Concentration, optional
        The settings of that heuristic.
    starts : iterable of iterables of int
        Sets of sites to try first.
    advise : bool
        Whether to search also for what would work, or work better, under other rules, and say so.
    feedback : Feedback, optional
        Receives the progress and the log, and is checked for Cancel.
    parameters : SearchParameters, optional
        The tuning of the search.

    Returns
    -------
    Plan

    Raises
    ------
    InputError
        If an argument is invalid.
    InfeasibleError
        If no plan is found.

    Examples
    --------
    >>> solve(Problem.from_costs([100, 50], [10, 10], [[9, 12, 9.5], [12, 8, 12]], theta=1), p=2).sites
    array([0, 1])
    """
    rules, feedback = rules or Rules(), feedback or Feedback()
    rules.check(problem.site_count)
    _check_settings(p, time_limit, seed, method)
    p, seed = int(p), int(seed)
    _check_count(p, rules, problem.site_count)
    options, rng = Options.to_locate(rules, problem.site_count, p), np.random.default_rng(seed)
    diagnosis = Diagnosis(problem, rules, p, parameters, seed, feedback)
    packing, is_certain = find_packing(options, rng, feedback)
    if packing is None:
        raise diagnosis.no_packing(is_certain, advise)
    allowed = set(options.candidates.tolist())
    seeds = [np.array([site for site in start if site in allowed], dtype=int) for start in starts]

    is_auto, rejects = method == "auto", options.capacity_rule == "reject"
    kind = EquilibriumSearch if is_auto and suits(problem, options, parameters) else WeightSearch
    search = kind(problem, options, parameters, seed, feedback.part(0, 0.95 if is_auto else 0.1))
    if rejects and not is_auto:  # the heuristic needs a feasible plan to fall back on
        search.find(packing, seeds)
    if is_auto or (rejects and search.incumbent.best is None):
        search.run(packing, seeds, time_limit)
        if search.incumbent.best is None:
            raise diagnosis.overflowing(packing, search.bound == -np.inf, advise)
    found, bound, stages = search.incumbent, search.bound, None
    if not is_auto:
        feasible = packing if found.best is None else found.best
        found, bound, stages = _concentrate(search, concentration, feasible, seeds, rng, feedback)
        for line in stages.lines(rules.name):
            feedback.info(line)

    state, bound = found.state(found.steps), found.users if is_reached(bound, found.users) else bound
    state.warn_unless_converged(feedback)
    plan = plan_of(problem, rules, options.opened(found.chosen), state, bound, stages)
    if isinstance(search, EquilibriumSearch):
        plan = replace(plan, baseline=plan_of(problem, rules, options.fixed, search.baseline))
    feedback.info(_summary(plan))
    if advise and rejects:
        diagnosis.compare_with_fill(found)
    feedback.progress(1)
    return plan


def _summary(plan: Plan) -> Message:
    return sentences(
        trn(
            "{count:,} site draws {users} users.",
            "{count:,} sites draw {users} users.",
            len(plan.sites),
            users=cars(plan.users),
        ),
        tr("This plan is proven best in the model.")
        if plan.proven
        else tr("No plan can draw more than {bound} (gap {gap:.2g} %).", bound=cars(plan.upper_bound), gap=plan.gap),
    )


def _concentrate(
    search: Search,
    settings: Concentration,
    feasible: np.ndarray,
    starts: list[np.ndarray],
    rng: np.random.Generator,
    feedback: Feedback,
) -> tuple[Incumbent, float, Stages]:
    """Return the article's plan, the quick bound and the record of the stages."""
    problem, options, parameters = search.problem, search.options, search.parameters
    matrix = WeightMatrix.within(
        parameters.samples.concentration, problem, options.opened(options.candidates), feedback
    )
    if matrix.pairs is not problem.pairs:
        feedback.info(
            tr(
                "The search tests swapping one site for another on a sample of {sample:,} of the {pairs:,} pairs of "
                "zones. The users shown are those of all pairs.",
                sample=len(matrix.pairs),
                pairs=len(problem.pairs),
            )
        )
    judge, found = (Incumbent(Market(problem.pairs), options, feedback) for _ in range(2))
    heuristic = Concentrator(matrix, judge, parameters.local, rng, feedback.part(0.1, 0.8))
    stages = heuristic.run(settings, np.flatnonzero(feasible))
    answer = next(row.sites for row in stages.rows if row.stage == 3 and row.kept)
    for chosen in (np.setdiff1d(np.array(answer, dtype=int), options.fixed), *map(np.unique, starts)):
        found.offer(options.programme(chosen))
    if not options.count:
        return found, found.users, stages
    return found, root_bound(problem, found, parameters, feedback.part(0.8, 0.95)).users, stages


def _check_settings(p: float, time_limit: float, seed: float, method: str) -> None:
    for name, value in (("P", p), ("SEED", seed)):
        if not (0 <= value < np.inf and value == int(value)):
            raise InputError(
                tr(
                    "{name} is {value}, but must be a whole number, and not negative.",
                    name=parameter(name),
                    value=value,
                )
            )
    if not time_limit >= 0:
        raise InputError(tr("{TIME_LIMIT} is {value:g}, but must be 0 or more.", value=time_limit))
    if method not in ("auto", "concentration"):
        raise InputError(
            tr("{METHOD} is '{value}', but must be {METHOD:auto} or {METHOD:concentration}.", value=method)
        )


def _check_count(p: int, rules: Rules, site_count: int) -> None:
    required, existing = len(set(rules.required)), len(set(rules.existing))
    available = site_count - existing - len(set(rules.excluded))
    if p == 0 and not existing:
        raise InputError(tr("{P} is 0, but must be at least 1."))
    if p < required:
        raise InfeasibleError(
            trn(
                "{P} is {p}, but the plan must hold {count:,} required site. Raise {P} to {count}.",
                "{P} is {p}, but the plan must hold {count:,} required sites. Raise {P} to {count}.",
                required,
                p=p,
            )
        )
    if p > available == 0:
        raise InfeasibleError(tr("{P} is {p}, but every site is either existing or excluded. Add candidates.", p=p))
    if p > available:
        raise InfeasibleError(
            trn(
                "{P} is {p}, but there is only {count:,} site that is neither existing nor excluded. Lower {P} to "
                "{count}, or add candidates.",
                "{P} is {p}, but there are only {count:,} sites that are neither existing nor excluded. Lower {P} to "
                "{count}, or add candidates.",
                available,
                p=p,
            )
        )
