"""The matrix products of CHEAPER_ONLY off, against the formula worked out in logarithms."""

import itertools

import numpy as np
import pytest
from scipy.special import expit, logsumexp

from parkride import Feedback
from parkride.solver import Problem, Rules, evaluate, solve
from parkride.solver.choice import factored
from parkride.solver.choice.closing import closing_losses, estimated_losses
from parkride.solver.choice.loading import loads_of
from parkride.solver.choice.plain import PlainLoading
from parkride.solver.search.parameters import BoundParameters, SampleSizes, SearchParameters

# Nesting, THETA, and the cost of the longest drive to a lot. The last two have weights far beyond a float's range.
SETTINGS = [(1, 0.1, 30), (0.3, 0.1, 30), (0.1, 0.09, 60), (0.05, 0.1, 400), (0.05, 0.8, 300), (1, 0.8, 1500)]


@pytest.fixture(autouse=True)
def factor_everything(monkeypatch):
    monkeypatch.setattr(factored, "LEAST_WEIGHTS", 0)


class City:
    def __init__(self, seed, nesting, theta, farthest, sites=12):
        rng = np.random.default_rng(seed)
        homes, lots = rng.random((40, 2)), rng.random((sites, 2))
        access = farthest * np.linalg.norm(homes[:, None] - lots, axis=2)
        ride = np.where(rng.random((sites, 9)) < 0.4, np.inf, rng.uniform(5, 25, (sites, 9)))
        access[0], ride[:, 0] = np.inf, np.inf
        best = (access[:, :, None] + ride).min(axis=1)
        drive = np.where(np.isinf(best), 30, best + rng.normal(-2, 1.5, best.shape) / theta)
        self.trips, self.nesting = rng.uniform(0, 90, drive.shape) * (rng.random(drive.shape) < 0.8), nesting
        self.utility = theta * (drive[:, None] - access[:, :, None] - ride - 1)
        self.problem = Problem.from_legs(self.trips, drive, access, ride, theta, False, nesting=nesting, pr_constant=1)
        assert factored.is_worth_factoring(self.problem.pairs)

    def flows(self, sites, prices=0.0):
        """[origins, sites]"""
        scaled = (self.utility[:, sites] - np.reshape(prices, (-1, 1))) / self.nesting
        with np.errstate(all="ignore"):
            total = logsumexp(scaled, axis=1, keepdims=True)
            return np.nansum(self.trips[:, None] * expit(self.nesting * total) * np.exp(scaled - total), axis=2)


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("seed", range(3))
def test_flows_single_sites_and_losses(seed, setting):
    city, sites = City(seed, *setting), np.array([0, 3, 4, 7, 9])
    pairs, prices = city.problem.pairs.through(sites), np.array([0, 0.4, 0, 2, 0])
    assert loads_of(pairs, prices, Feedback()).flows == pytest.approx(city.flows(sites, prices), abs=1e-9)
    assert city.problem.alone == pytest.approx([city.flows([site]).sum() for site in range(12)], rel=1e-8)
    lost = [city.flows(sites).sum() - city.flows(np.delete(sites, at)).sum() for at in range(5)]
    assert closing_losses(pairs, Feedback()) == pytest.approx(lost, abs=1e-3)


def test_some_pairs_really_take_the_exact_path(monkeypatch):
    taken = []
    monkeypatch.setattr(
        factored, "PlainLoading", lambda pairs, *rest: taken.append(len(pairs)) or PlainLoading(pairs, *rest)
    )
    pairs = City(0, 0.05, 0.8, 300).problem.pairs
    factored.FactoredLoading(pairs, Feedback()).loads(np.zeros(12))
    assert 0 < taken[-1] < len(pairs)


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("seed", range(5))
def test_full_lots_are_just_full_by_the_formula(seed, setting):
    city = City(seed, *setting)
    stalls = city.flows(np.arange(12)).sum(axis=0) * np.random.default_rng(seed).uniform(0.1, 1.6, 12)
    stalls[5] = 0
    plan = evaluate(city.problem, range(12), Rules(stalls, "fill"))
    prices = city.problem.shadow_prices(plan)
    drawn = city.flows(plan.sites, prices).sum(axis=0)
    assert drawn == pytest.approx(plan.attraction, rel=1e-7, abs=1e-9)
    assert drawn[prices > 0] == pytest.approx(stalls[plan.sites][prices > 0], rel=1e-7)
    assert (drawn <= stalls[plan.sites] * (1 + 1e-7)).all()


def test_losses_among_full_lots_are_close_to_those_of_a_new_equilibrium():
    city = City(0, 0.3, 0.1, 30)
    rules = Rules(city.flows(np.arange(12)).sum(axis=0) * np.tile([0.7, 2, 2], 4), "fill")
    plan = evaluate(city.problem, range(12), rules)
    pairs, prices = city.problem.pairs.through(plan.sites), city.problem.shadow_prices(plan)
    lost = [plan.users - evaluate(city.problem, set(range(12)) - {site}, rules).users for site in plan.sites]
    assert estimated_losses(pairs, prices, rules.capacity[plan.sites], Feedback()) == pytest.approx(lost, rel=0.1)


@pytest.mark.parametrize("existing", [(), (1, 8)])
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_from_a_sample_is_never_below_the_optimum(seed, setting, existing):
    samples = SampleSizes(small_problem=600, local_search=600, polish=600, root_bound=600)
    bounds = BoundParameters(contenders_per_site=-2)  # so that some sites are left out of the tuning
    city = City(seed, *setting)
    plans = itertools.combinations(set(range(12)) - set(existing), 3)
    best = max(city.flows([*existing, *plan]).sum() for plan in plans)
    plan = solve(
        city.problem, 3, 0, rules=Rules(existing=existing), parameters=SearchParameters(samples, bounds=bounds)
    )
    assert plan.users == pytest.approx(city.flows(plan.sites).sum())
    assert plan.users * (1 - 1e-9) <= best <= plan.upper_bound * (1 + 1e-9) < 1.3 * best


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_two_loadings_agree(setting):
    pairs, prices = City(1, *setting).problem.pairs, np.array([0, 0.4, np.inf, 2] * 3)
    plain, fast = PlainLoading(pairs, Feedback(), True), factored.FactoredLoading(pairs, Feedback())
    for expected, found in zip(plain.loads(prices), fast.loads(prices)):
        assert found == pytest.approx(expected, abs=1e-8)
