"""`solve` at its edges: extreme utilities, ties, starts, Cancel and mistakes."""

import csv
import itertools

import numpy as np
import pytest

from parkride.solver import Concentration, Problem, Rules, evaluate, solve
from parkride.solver.errors import Cancelled, InfeasibleError, InputError
from parkride.solver.feedback import Feedback
from parkride.solver.search import sensitivity


def town(seed, pairs=60, sites=10, theta=0.8, cheaper_only=True, **settings):
    rng = np.random.default_rng(seed)
    cost = np.linalg.norm(rng.uniform(0, 10, (pairs, 1, 2)) - rng.uniform(0, 10, (sites, 2)), axis=2)
    return Problem.from_costs(
        rng.uniform(1, 50, pairs), rng.uniform(2, 7, pairs), cost, theta, cheaper_only, **settings
    )


def best_by_evaluation(problem, p, rules):
    plans = (evaluate(problem, sites, rules) for sites in itertools.combinations(range(problem.site_count), p))
    stalls = rules.stalls(problem.site_count)
    return max((plan.users for plan in plans if (plan.attraction <= stalls[plan.sites]).all()), default=None)


@pytest.mark.parametrize(("theta", "nesting"), [(80, 1), (300, 1), (20, 0.1), (1, 0.01)])
@pytest.mark.parametrize("rule", [None, "reject", "fill"])
def test_utilities_of_several_hundred(theta, nesting, rule):
    problem = town(1, 30, 7, theta, cheaper_only=False, nesting=nesting)
    rules = Rules(capacity=0.3 * problem.total_trips, capacity_rule=rule) if rule else Rules()
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        plan = solve(problem, 3, 0, rules=rules, advise=False)
    assert plan.proven and plan.users == pytest.approx(best_by_evaluation(problem, 3, rules))


@pytest.mark.parametrize("method", ["auto", "concentration"])
@pytest.mark.parametrize("rule", ["reject", "fill"])
def test_when_nobody_switches_any_plan_is_the_best(method, rule):
    problem = Problem.from_costs([5, 5], [1, 1], np.full((2, 30), 9.0))
    plan = solve(problem, 10, rules=Rules(capacity=3, capacity_rule=rule), method=method)
    assert (len(plan.sites), plan.users, plan.gap, plan.proven) == (10, 0, 0, True)


@pytest.mark.parametrize("method", ["auto", "concentration"])
def test_plans_with_nothing_to_choose(method):
    problem = town(2, sites=4)
    assert solve(problem, 4, method=method).users == pytest.approx(evaluate(problem, range(4)).users)
    plan = solve(problem, 2, rules=Rules(required=[0, 3], existing=[1]), method=method)
    assert sorted(plan.sites) == [0, 1, 3] and plan.proven
    with pytest.raises(InfeasibleError, match="exists"):
        solve(problem, 1, rules=Rules(required=[0], capacity=0.1), method=method)


def test_of_twin_sites_the_first_is_taken_whatever_the_noise():
    for noise in (-1e-11, 1e-11):
        problem = Problem.from_costs([10, 9], [5, 5], [[9, 1, 1 + noise, 9], [9, 9, 9, 1]])
        assert solve(problem, 2, starts=[[2, 3]]).sites.tolist() == [1, 3]


def test_the_same_seed_gives_the_same_plan_and_a_start_is_never_lost():
    problem = town(3, 1500, 60)
    rules = Rules(capacity=0.85 * solve(problem, 8, 0).attraction.max())
    first, again = (solve(problem, 8, 0, seed=5, rules=rules, advise=False) for _ in range(2))
    assert first.sites.tolist() == again.sites.tolist() and first.upper_bound == again.upper_bound
    starts = [[0], [1, 1, 99], range(20), first.sites]
    weak = {"method": "concentration", "concentration": Concentration(1, 1, 1)}
    assert solve(problem, 8, 0, rules=rules, starts=starts, advise=False, **weak).users >= first.users


@pytest.mark.parametrize("method", ["auto", "concentration"])
def test_cancel_is_heard_from_the_first_check_to_the_last(method):
    problem, rules = town(4), Rules(capacity=250, capacity_rule="fill")

    def run(cancel_at):
        checks, progress = itertools.count(1), []
        feedback = Feedback(on_progress=progress.append, is_cancelled=lambda: next(checks) == cancel_at)
        solve(problem, 4, rules=rules, method=method, feedback=feedback)
        return next(checks) - 1, progress

    checks, progress = run(None)
    assert checks > 20 and progress[-1] == 1
    for cancel_at in (1, checks // 3, 2 * checks // 3, checks):
        with pytest.raises(Cancelled):
            run(cancel_at)


def test_the_log_says_what_fill_would_give():
    problem = Problem.from_costs([100, 10], [9, 9], [[0, 20], [20, 0]])
    for advise in (True, False):
        feedback = Feedback()
        assert solve(problem, 1, rules=Rules(capacity=50), advise=advise, feedback=feedback).sites.tolist() == [1]
        assert any("fill" in line and "50 users rather than 10" in line for line in feedback.log) == advise


def test_broken_rules_are_told_in_words():
    rules = Rules(
        positions=np.array([[0, 0], [1, 0], [2, 0], [9, 0]]),
        min_spacing=1.5,
        required=[0],
        existing=[1],
        excluded=[3],
        build_cost=np.array([5, 100, 5, 5]),
        budget=9,
        names="ABCD",
    )
    assert rules.broken([0, 1]) == []
    assert rules.broken([1, 2, 3]) == [
        "Site A is required but not open.",
        "Site D is excluded but open.",
        "Sites B and C are 1.00 km apart; MIN_SPACING is 1.5 km.",
        "The sites cost 10 to build; BUDGET is 9.",
    ]


@pytest.mark.parametrize(
    ("settings", "rules", "error", "message"),
    [
        ({"p": 11}, {}, InfeasibleError, "Lower P to 10"),
        ({"p": 9}, {"existing": [0], "excluded": [1]}, InfeasibleError, "Lower P to 8"),
        ({"p": 1}, {"required": [0, 1]}, InfeasibleError, "Raise P to 2"),
        ({}, {"required": [0, 1], "build_cost": np.full(10, 4), "budget": 7}, InfeasibleError, "BUDGET to 8"),
        ({"p": 0}, {}, InputError, "P is 0"),
        ({"p": 2.5}, {}, InputError, "P is 2.5"),
        ({"seed": -1}, {}, InputError, "SEED"),
        ({"time_limit": -1}, {}, InputError, "TIME_LIMIT"),
        ({"method": "best"}, {}, InputError, "METHOD"),
        ({}, {"capacity": -1}, InputError, "capacity"),
        ({}, {"capacity": [1, 2]}, InputError, "capacity has the shape"),
        ({}, {"capacity_rule": "cap"}, InputError, "CAPACITY_RULE"),
        ({}, {"min_spacing": 1}, InputError, "positions"),
        ({}, {"budget": 1}, InputError, "build cost"),
        ({}, {"required": [10]}, InputError, "numbered 0 to 9"),
        ({}, {"required": [1], "excluded": [1]}, InputError, "only one of"),
    ],
)
def test_mistakes_name_the_cause(settings, rules, error, message):
    with pytest.raises(error, match=message):
        solve(town(5), **{"p": 2, **settings}, rules=Rules(**rules))


@pytest.mark.parametrize("seed", range(3))
def test_the_three_stages_are_the_articles(seed):
    problem, feedback = town(seed, 80, 30, theta=3), Feedback()
    rules = Rules(
        capacity=0.2 * problem.total_trips, positions=np.random.default_rng(0).random((30, 2)), min_spacing=0.25
    )
    plan = solve(problem, 6, seed=seed, rules=rules, method="concentration", advise=False, feedback=feedback)
    stages = plan.stages
    first, second, third = ([row for row in stages.rows if row.stage == stage] for stage in (1, 2, 3))
    assert (len(first), len(second), len(third)) == (10, 5, 5)

    kept = [set(row.sites) for row in first if row.kept]
    assert sorted(row.users for row in first if row.kept) == sorted(row.users for row in first)[-4:]
    assert set(stages.concentration_set) == set.union(*kept) and set(stages.fixed) == set.intersection(*kept)
    assert set(stages.free) == set(stages.concentration_set) - set(stages.fixed)

    def users(sites):
        result = None if rules.broken(sites) else evaluate(problem, sites)
        return result.users if result and result.attraction.max() <= rules.capacity else 0

    def best_exchange(sites, among, size):
        leaving, entering = (itertools.combinations(part, size) for part in (sites & among, among - sites))
        return max((users(sites - set(out) | set(new)) for out, new in itertools.product(leaving, entering)), default=0)

    for row in stages.rows:
        assert row.users == pytest.approx(users(row.sites))
        among, size = (set(stages.free), 2) if row.stage == 2 else (set(range(30)), 1)
        assert best_exchange(set(row.sites), among, size) <= row.users * (1 + 1e-8)
    assert all(set(stages.fixed) <= set(row.sites) <= set(stages.concentration_set) for row in second)
    assert second[0].users >= max(row.users for row in first)
    assert all(after.users >= before.users for before, after in zip(second, third))
    assert [row.sites for row in third if row.kept] == [tuple(sorted(plan.sites))]
    assert plan.users == max(row.users for row in third)
    assert sum(line.startswith(("    1", "    2", "    3")) for line in feedback.log) == 20


@pytest.mark.parametrize("settings", [{}, {"nesting": 0.4}, {"theta": 200, "cheaper_only": False}])
@pytest.mark.parametrize("capacity", [None, 200, 450, np.array([0, 1, 1, 1, 1, 1, 1, 1, 1, 1]) * 1e4])
def test_lost_users_are_those_of_closing_each_site(settings, capacity):
    problem, rules = town(6, **settings), Rules(capacity=capacity, capacity_rule="fill")
    plan = evaluate(problem, range(5), rules)
    expected = [plan.users - evaluate(problem, set(plan.sites) - {site}, rules).users for site in plan.sites]
    assert sensitivity.lost_users(problem, plan, rules, Feedback()) == pytest.approx(expected, abs=1e-5)


def test_best_exchanges_are_the_best_that_keep_the_rules():
    problem, rng = town(7), np.random.default_rng(7)
    cost = rng.uniform(1, 5, 10)
    rules = Rules(
        capacity=420, positions=rng.random((10, 2)), min_spacing=0.2, required=[0], build_cost=cost, budget=10
    )
    plan = solve(problem, 3, rules=rules)
    expected = {}
    for site, leaving in itertools.product(set(range(10)) - set(plan.sites), plan.sites):
        sites = set(plan.sites) - {leaving} | {site}
        if not rules.broken(sites):
            after = evaluate(problem, sites)
            found = (after.users - plan.users, leaving, after.attraction.max() > 420)
            expected[site] = max(found, expected.get(site, found))
    exchanges = sensitivity.best_exchanges(problem, plan, rules, Feedback())
    assert exchanges.keys() == expected.keys() != set()
    for site, exchange in exchanges.items():
        assert (exchange.change, exchange.replaces, exchange.overflows) == pytest.approx(expected[site])


def test_a_sample_does_not_claim_a_better_plan_than_the_best():
    problem = town(8, 300)
    exchanges = sensitivity.best_exchanges(problem, solve(problem, 4), Rules(), Feedback(), sample_size=150)
    assert max(exchange.change for exchange in exchanges.values()) <= 0


def test_public_instances_reach_their_known_optima(data):
    with (data / "max_capture" / "hm14_optima.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))[::23]
    for row in rows:
        with np.load(data / "max_capture" / f"{row['instance']}.npz") as arrays:
            drive = float(row["alpha"]) * arrays["outside_cost"]
            problem = Problem.from_costs(arrays["demand"], drive, arrays["site_cost"], float(row["beta"]), False)
        plan = solve(problem, int(row["p"]), time_limit=np.inf)
        assert plan.proven and plan.users == pytest.approx(float(row["optimal_value"]), rel=1e-8)


def test_a_plan_is_found_where_only_sites_that_huddle_fit():
    problem = town(3, 1500, 60)
    capacity = 0.7 * solve(problem, 8, 0).attraction.max()
    plan = solve(problem, 8, 0, rules=Rules(capacity=capacity), advise=False)
    assert len(plan.sites) == 8 and plan.attraction.max() <= capacity
