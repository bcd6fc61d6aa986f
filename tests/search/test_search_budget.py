"""Budgets on random small problems, against a plain enumeration that shares no code."""

import itertools
from dataclasses import dataclass

import numpy as np
import pytest

from parkride import Feedback
from parkride.solver import Problem, Rules, solve
from parkride.solver.investment.schedule import spend
from parkride.solver.search.options import Options
from parkride.solver.search.parameters import SampleSizes, SearchParameters, TreeParameters

SITES, STEP = 6, 20


@dataclass
class Case:
    trips: np.ndarray
    utility: np.ndarray
    nesting: float
    problem: Problem
    options: Options

    def attraction(self, stalls):
        multiplier = 1.0 * (stalls > 0)
        while True:
            weights = (multiplier * np.exp(self.utility)) ** (1 / self.nesting)
            total = weights.sum(axis=1, keepdims=True)
            cars = self.trips @ (weights / np.where(total > 0, total + total ** (1 - self.nesting), 1))
            lower = np.minimum(multiplier * (stalls / np.maximum(cars, 1e-200)) ** self.nesting, 1)
            if np.allclose(lower, multiplier, rtol=1e-10, atol=0):
                return cars
            multiplier = lower

    def users(self, added):
        return self.attraction(self.options.stalls + added).sum()

    def cost(self, added):
        return added / STEP @ self.options.step_cost + self.options.site_cost[added > 0].sum()

    def allows(self, added):
        options, built = self.options, added > 0
        return (
            self.cost(added) <= options.budget
            and built.sum() <= options.count
            and built[options.least > 0].all()
            and not np.triu(options.conflict, 1)[np.ix_(built, built)].any()
            and ((added <= STEP * options.most) & (added % STEP == 0)).all()
        )

    def optimum(self):
        """More stalls never cost users, so only programmes that cannot grow are tried."""
        every = map(np.array, itertools.product(*(range(0, STEP * most + 1, STEP) for most in self.options.most)))
        steps = STEP * np.eye(SITES)
        return max(self.users(x) for x in every if self.allows(x) and not any(self.allows(x + one) for one in steps))


def random_case(seed):
    rng = np.random.default_rng(seed)
    trips, nesting, cheaper_only = rng.uniform(5, 60, 14), [1, 0.6, 0.3][seed % 3], seed % 4 == 0
    saving = rng.normal(-1.2, 1.5, (14, SITES)) + cheaper_only
    problem = Problem.from_costs(trips, np.full(14, 30.0), 30 - saving, 1.0, cheaper_only, nesting=nesting)
    exists, close = np.arange(SITES) < seed % 5, np.zeros((SITES, SITES), dtype=bool)
    close[4, 5] = close[5, 4] = seed % 2
    options = Options(
        fixed=np.flatnonzero(exists),
        stalls=exists * rng.integers(5, 70, SITES).astype(float),
        most=rng.integers(np.arange(SITES) == 3, 4, SITES),
        step=np.full(SITES, float(STEP)),
        step_cost=STEP * rng.uniform(1, 3, SITES),
        site_cost=rng.uniform(0, 40, SITES) * (seed % 3 > 0),
        least=((np.arange(SITES) == 3) & (seed % 7 == 0)).astype(int),
        conflict=close | np.eye(SITES, dtype=bool),
        budget=rng.uniform(100, 700 if seed % 6 == 0 else 300),
        count=2 if seed % 5 == 2 else SITES,
        is_count_exact=False,
        capacity_rule="fill",
    )
    return Case(trips, np.where((saving > 0) | (not cheaper_only), saving, -np.inf), nesting, problem, options)


@pytest.mark.parametrize("seed", range(36))
def test_the_best_programme_is_found_and_proven(seed):
    case = random_case(seed)
    found = spend(case.problem, case.options, 0, Feedback())
    assert case.allows(found.added)
    assert found.after.users == pytest.approx(case.optimum(), abs=1e-3)
    assert found.after.users == pytest.approx(case.users(found.added), abs=1e-3)
    assert found.proven
    for site in np.flatnonzero(found.added > STEP * case.options.least):
        assert case.users(found.added - STEP * (np.arange(SITES) == site)) < case.users(found.added) - 1e-7
    built = [found.added * np.isin(np.arange(SITES), found.sites[:count]) for count in range(len(found.sites) + 1)]
    assert found.gains == pytest.approx(np.diff([case.users(added) for added in built]), abs=1e-3)


@pytest.mark.parametrize("seed", range(36, 60))
def test_the_bound_holds_without_a_proof(seed):
    case = random_case(seed)
    found = spend(
        case.problem, case.options, 0, Feedback(), SearchParameters(tree=TreeParameters(small_problem_work=0))
    )
    assert case.allows(found.added)
    assert found.after.users - 1e-3 <= case.optimum() <= found.upper_bound + 1e-3


@pytest.mark.parametrize("largest", [150, 5000])
@pytest.mark.parametrize("seed", range(18))
def test_new_sites_beside_many_lots_have_a_valid_bound(seed, largest):
    parameters = SearchParameters(SampleSizes(many_lots=1, many_lots_weights=1))
    case, stalls = random_case(seed), np.random.default_rng(seed).uniform(10, largest, SITES)
    plan = solve(
        case.problem, 2, 0, rules=Rules(capacity=stalls, capacity_rule="fill", existing=(0, 1)), parameters=parameters
    )

    def users(sites):
        return case.attraction(stalls * np.isin(np.arange(SITES), [0, 1, *sites])).sum()

    best = max(map(users, itertools.combinations(range(2, SITES), 2)))
    assert len(plan.sites) == 4
    assert plan.users == pytest.approx(users(plan.sites), abs=1e-3)
    assert 0.99 * best <= plan.users <= best + 1e-3 <= plan.upper_bound + 2e-3


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(40))
def test_extreme_weights_do_not_overflow(seed):
    rng, options = np.random.default_rng(seed), random_case(seed).options
    saving = rng.normal(0, 25, (3, SITES))
    problem = Problem.from_costs(np.full(3, 60.0), np.full(3, 300.0), 300 - saving, 1.0, seed % 2, nesting=0.05)
    schedule = spend(problem, options, 0, Feedback())
    assert (
        schedule.today.users - 1e-6
        <= schedule.after.users
        <= schedule.upper_bound
        <= 180 + 1e-3 + STEP * options.most.sum()
    )


@pytest.mark.parametrize("seed", range(1, 41))
def test_several_required_sites(seed):
    """Each site has drivers of its own, so a programme's users can be written down."""
    rng, count = np.random.default_rng(seed), 5
    problem = Problem.from_costs(rng.uniform(20, 90, count), np.full(count, 10.0), np.where(np.eye(count), 8, 12), 1.0)
    options = Options(
        fixed=np.zeros(0, dtype=int),
        stalls=np.zeros(count),
        step=np.full(count, float(STEP)),
        least=np.array([1, 1, 0, 0, 0]),
        most=np.full(count, 4),
        step_cost=rng.integers(2, 8, count) * np.array([1.0, 3, 1, 1, 1]),
        site_cost=rng.integers(0, 8, count) * np.array([0.0, 0, 1, 1, 1]),
        conflict=np.eye(count, dtype=bool),
        budget=float(rng.integers(32, 50)),
        count=count,
        is_count_exact=False,
        capacity_rule="fill",
    )
    every = np.indices((5,) * count).reshape(count, -1).T
    costs = every @ options.step_cost + (every > 0) @ options.site_cost
    allowed = every[(every >= options.least).all(axis=1) & (costs <= options.budget)]
    found = spend(problem, options, 0, Feedback())
    assert found.proven and found.after.users == pytest.approx(np.minimum(STEP * allowed, problem.alone).sum(1).max())
