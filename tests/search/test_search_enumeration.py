"""Random small problems under every combination of rules, against a plain enumeration that shares no code."""

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np
import pytest

from parkride.solver import Concentration, Problem, Rules, evaluate, solve
from parkride.solver.errors import InfeasibleError
from parkride.solver.search.by_weights import WeightSearch
from parkride.solver.search.parameters import DEFAULTS, SampleSizes, SearchParameters

SITES = 9
COMBINATIONS = list(itertools.product([None, "reject", "fill"], *[[False, True]] * 5))


@dataclass
class Case:
    trips: np.ndarray
    utility: np.ndarray
    nesting: float
    problem: Problem
    rules: Rules
    p: int

    def attraction(self, sites, multiplier=1.0):
        weights = (multiplier * np.exp(self.utility[:, sites])) ** (1 / self.nesting)
        total = weights.sum(axis=1, keepdims=True)
        return self.trips @ (weights / np.where(total > 0, total + total ** (1 - self.nesting), 1))

    def users(self, sites):
        """None if a lot overflows under reject."""
        attraction = self.attraction(sites)
        if self.rules.capacity is None:
            return attraction.sum()
        stalls = self.rules.capacity[sites]
        if self.rules.capacity_rule == "reject":
            return attraction.sum() if (attraction <= stalls).all() else None
        multiplier = np.ones(len(sites))
        while True:
            lower = np.minimum(multiplier * (stalls / np.maximum(attraction, 1e-200)) ** self.nesting, 1) * (stalls > 0)
            if np.allclose(lower, multiplier, rtol=1e-9, atol=0):
                return attraction.sum()
            multiplier, attraction = lower, self.attraction(sites, lower)

    def plans(self):
        rules = self.rules
        always = {*rules.required, *rules.existing}
        for built in itertools.combinations(
            set(range(self.problem.site_count)) - {*rules.existing, *rules.excluded}, self.p
        ):
            sites = sorted([*built, *rules.existing])
            apart = all(
                np.linalg.norm(rules.positions[a] - rules.positions[b]) >= rules.min_spacing or {a, b} <= always
                for a, b in itertools.combinations(sites, 2)
            )
            affordable = rules.budget is None or rules.build_cost[list(built)].sum() <= rules.budget
            if apart and affordable and always <= set(sites):
                yield sites

    def optimum(self):
        """Fill never adds users, so plans are tried from the most unlimited users down."""
        best = None
        for unlimited, sites in sorted(((self.attraction(s).sum(), s) for s in self.plans()), reverse=True):
            if best is not None and unlimited <= best:
                break
            users = self.users(sites)
            best = users if best is None else max(best, users or 0)
        return best


def make_case(seed, rule, spaced, budgeted, marked, nested, cheaper_only, pairs=40, sites=SITES):
    rng = np.random.default_rng([seed, spaced, budgeted, marked, nested, cheaper_only])
    positions, homes = rng.uniform(0, 10, (sites, 2)), rng.uniform(0, 10, (pairs, 2))
    cost = np.linalg.norm(homes[:, None] - positions, axis=2) + rng.uniform(0, 2, (pairs, sites))
    cost[rng.random(cost.shape) < 0.1] = np.inf
    trips, drive = rng.uniform(0, 100, pairs), rng.uniform(3, 8, pairs)
    theta, constant, nesting = rng.choice([0.2, 0.6, 1.0]), rng.uniform(-1, 2), rng.uniform(0.3, 0.9) if nested else 1
    saving = drive[:, None] - cost
    utility = np.where((saving > 0) | (not cheaper_only), theta * (saving - constant), -np.inf)
    problem = Problem.from_costs(trips, drive, cost, theta, cheaper_only, nesting=nesting, pr_constant=constant)
    p = int(rng.integers(2, 6))
    rules = Rules(positions=positions, min_spacing=rng.uniform(1, 3.5) * spaced)
    if rule:
        capacity = rng.uniform(0.3, 1.4, sites) * trips.sum() * 0.6 / p
        capacity[rng.integers(sites)] = rng.choice([0, np.inf])
        rules = replace(rules, capacity=capacity, capacity_rule=rule)
    if budgeted:
        rules = replace(
            rules, build_cost=rng.integers(0, 10, sites).astype(float), budget=float(rng.integers(2, 6) * p)
        )
    if marked:
        required, existing, excluded = rng.permutation(sites)[:3, None].tolist()
        rules = replace(rules, required=required, existing=existing, excluded=excluded)
    return Case(trips, utility, nesting, problem, rules, p)


def check_is_valid(case, plan, optimum):
    assert sorted(plan.sites) in list(case.plans())
    assert plan.users == pytest.approx(case.users(sorted(plan.sites)), rel=1e-6)
    assert plan.upper_bound >= optimum * (1 - 1e-6)
    assert not plan.proven or plan.users == pytest.approx(optimum, rel=1e-6)


def check_auto(case, must_prove=True, parameters=DEFAULTS):
    optimum = case.optimum()
    try:
        plan = solve(case.problem, case.p, 0, rules=case.rules, advise=False, parameters=parameters)
    except InfeasibleError as error:
        assert error.proven == (optimum is None) if must_prove else optimum is None or not error.proven
        return
    assert plan.proven or not must_prove
    check_is_valid(case, plan, optimum)


@pytest.mark.parametrize("combination", COMBINATIONS, ids=str)
def test_auto_proves_the_optimum(combination):
    for seed in range(2):
        check_auto(make_case(seed, *combination))


@pytest.mark.parametrize("combination", COMBINATIONS, ids=str)
def test_the_tree_alone_finds_the_optimum(combination, monkeypatch):
    """With the local search switched off, a bound that is too low would lose the best plan."""
    monkeypatch.setattr(WeightSearch, "find", lambda self, fallback, starts: setattr(self, "_last", fallback))
    for seed in range(2, 4):
        check_auto(make_case(seed, *combination))


@pytest.mark.parametrize("combination", COMBINATIONS[32:64:3], ids=str)
def test_the_tree_alone_under_reject_with_enough_sites_for_tangents(combination, monkeypatch):
    monkeypatch.setattr(WeightSearch, "find", lambda self, fallback, starts: setattr(self, "_last", fallback))
    check_auto(replace(make_case(6, *combination, sites=17), p=4))


@pytest.mark.parametrize("combination", COMBINATIONS[::5], ids=str)
def test_bounds_tuned_on_a_sample_hold_for_all_pairs(combination):
    samples = SampleSizes(small_problem=0, local_search=150, polish=300, root_bound=200)
    check_auto(make_case(4, *combination, pairs=80), must_prove=False, parameters=SearchParameters(samples))


@pytest.mark.parametrize("combination", COMBINATIONS[::7], ids=str)
def test_concentration_meets_the_rules_and_has_a_valid_bound(combination):
    case = make_case(5, *combination)
    optimum = case.optimum()
    settings = {
        "rules": case.rules,
        "method": "concentration",
        "concentration": Concentration(4, 2, 2),
        "advise": False,
    }
    if optimum is None:
        with pytest.raises(InfeasibleError):
            solve(case.problem, case.p, 0, **settings)
    else:
        check_is_valid(case, solve(case.problem, case.p, 0, **settings), optimum)


@pytest.mark.parametrize("seed", range(6))
def test_advice_names_the_nearest_values_that_work(seed):
    case = make_case(seed, None, True, True, False, False, True)
    case = replace(case, p=5, rules=replace(case.rules, min_spacing=0, budget=None))

    def works(p=5, **changes):
        return replace(case, p=p, rules=replace(case.rules, **changes)).optimum() is not None

    def advice(pattern, **changes):
        with pytest.raises(InfeasibleError, match="exists") as caught:
            solve(case.problem, 5, 0, rules=replace(case.rules, **changes))
        return float(re.search(pattern + r" to ([\d.]*\d)", str(caught.value))[1])

    p, spacing = int(advice("P", min_spacing=7)), advice("MIN_SPACING", min_spacing=7)
    assert works(p, min_spacing=7) and not works(p + 1, min_spacing=7)
    assert works(min_spacing=spacing) and not works(min_spacing=spacing + 0.01)
    budget = advice("BUDGET", budget=0.5)
    assert works(budget=budget) and not works(budget=budget - 0.01)
    stalls = advice("CAPACITY", capacity=10)
    assert works(capacity=np.full(SITES, stalls)) and not works(capacity=np.full(SITES, stalls - 1))


@pytest.mark.parametrize("seed", range(4))
def test_when_every_lot_fills_the_plan_in_most_demand_wins(seed):
    case = replace(make_case(seed, None, True, False, False, False, False), p=3)
    plan = solve(case.problem, case.p, 0, rules=replace(case.rules, capacity=1, capacity_rule="fill"))
    assert plan.users == case.p
    assert evaluate(case.problem, plan.sites).users == pytest.approx(case.optimum())
