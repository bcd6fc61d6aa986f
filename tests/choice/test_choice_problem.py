"""Problems from arrays: their shares, their flows and the checks on them."""

import numpy as np
import pytest
from scipy.special import expit, logsumexp

from parkride.solver import Problem, Rules, evaluate
from parkride.solver.choice import balancing, plain
from parkride.solver.choice.additions import Additions
from parkride.solver.choice.weights import WeightMatrix
from parkride.solver.errors import InputError
from parkride.solver.feedback import Feedback


def legs(seed, zones=30, sites=12, drive=14):
    rng = np.random.default_rng(seed)
    arrays = [
        rng.uniform(0, top, shape)
        for top, shape in [(drive, (zones, zones)), (15, (zones, sites)), (15, (sites, zones))]
    ]
    for array in arrays:
        array[rng.random(array.shape) < 0.1] = np.inf
    return rng.integers(0, 20, (zones, zones)).astype(float), *arrays


def flattened(trips, drive, access, ride):
    return trips.ravel(), drive.ravel(), (access[:, None, :] + ride.T).reshape(trips.size, -1)


def plain_flows(arrays, theta, cheaper_only, nesting, constant, sites, fee=0.0):
    """Users [pairs, sites] by the model's formulas, on dense arrays and in logarithms."""
    trips, drive, through = flattened(*arrays)
    with np.errstate(invalid="ignore", divide="ignore"):
        saving = drive[:, None] - through[:, sites]
        option = np.isfinite(saving) & ((saving > 0) | (not cheaper_only))
        scaled = np.where(option, theta * (saving - constant - fee) / nesting, -np.inf)
        total = logsumexp(scaled, axis=1, keepdims=True)
        return trips[:, None] * np.nan_to_num(expit(nesting * total) * np.exp(scaled - total))


def dense_flows(problem, plan, pairs):
    flows = np.zeros((pairs, len(plan.sites)))
    for at, (site, index, users) in enumerate(problem.flows(plan)):
        assert site == plan.sites[at] and (users > 0).all()
        flows[index, at] = users
    return flows


def test_two_sites_by_hand():
    problem = Problem.from_costs([60, 40], [10, np.nan], [[10 - np.log(2), 10 - np.log(3), 10], [1, 1, 1]], theta=1)
    plan = evaluate(problem, [0, 1, 2])
    assert plan.sites.tolist() == [1, 0, 2]
    assert plan.attraction == pytest.approx([30, 20, 0])
    assert problem.alone == pytest.approx([40, 45, 0])
    assert problem.total_trips == 100


@pytest.mark.parametrize("theta", [0.5, 60])
@pytest.mark.parametrize("nesting", [1, 0.4, 0.01])
@pytest.mark.parametrize("cheaper_only", [True, False])
def test_legs_and_costs_give_the_plain_formula(theta, nesting, cheaper_only):
    arrays, settings = legs(1), {"nesting": nesting, "pr_constant": 0.7}
    for problem in (
        Problem.from_legs(*arrays, theta, cheaper_only, **settings),
        Problem.from_costs(*flattened(*arrays), theta, cheaper_only, **settings),
    ):
        plan = evaluate(problem, [0, 3, 4, 9])
        expected = plain_flows(arrays, theta, cheaper_only, nesting, 0.7, plan.sites)
        assert plan.attraction == pytest.approx(expected.sum(axis=0))
        np.testing.assert_allclose(dense_flows(problem, plan, len(expected)), expected, atol=1e-8)
        assert problem.alone[5] == pytest.approx(plain_flows(arrays, theta, cheaper_only, nesting, 0.7, [5]).sum())


@pytest.mark.parametrize("theta", [0.1, 1, 60])
@pytest.mark.parametrize("nesting", [1, 0.4, 0.02])
@pytest.mark.parametrize("cheaper_only", [True, False])
def test_fill_is_an_equilibrium(theta, nesting, cheaper_only):
    for seed in range(3):
        arrays = legs(seed, drive=25)
        problem = Problem.from_legs(*arrays, theta, cheaper_only, nesting=nesting)
        rng = np.random.default_rng(seed)
        stalls = problem.alone * 10 ** rng.uniform(-1 - seed, 0, 12)
        stalls[:2] = 0, np.inf
        plan = evaluate(problem, range(8), Rules(capacity=stalls, capacity_rule="fill"))
        stalls, fee = stalls[plan.sites], np.where(plan.sites == 0, np.inf, plan.shadow_fee)
        expected = plain_flows(arrays, theta, cheaper_only, nesting, 0, plan.sites, fee)
        drawn, full = expected.sum(axis=0), fee > 0
        assert full.sum() > 1 and (fee >= 0).all()
        assert drawn[full] == pytest.approx(stalls[full], rel=1e-6)
        assert (drawn[~full] <= stalls[~full] * (1 + 1e-6)).all()
        assert plan.attraction == pytest.approx(drawn, rel=1e-6)
        assert plan.multiplier == pytest.approx(np.exp(-theta * fee))
        assert np.isnan(plan.shadow_fee[plan.sites == 0]).all()
        np.testing.assert_allclose(dense_flows(problem, plan, len(expected)), expected, atol=1e-7)


@pytest.mark.parametrize("kept", [0, 10**9])
def test_fill_over_many_blocks(kept, monkeypatch):
    monkeypatch.setattr(plain, "KEPT_WEIGHTS", kept)
    arrays = legs(2, zones=170)
    plan = evaluate(Problem.from_legs(*arrays, 0.5, False), range(12), Rules(capacity=9000, capacity_rule="fill"))
    assert plan.shadow_fee.max() > 0
    expected = plain_flows(arrays, 0.5, False, 1, 0, plan.sites, plan.shadow_fee)
    assert plan.attraction == pytest.approx(expected.sum(axis=0))


@pytest.mark.parametrize("nesting", [1, 0.5])
@pytest.mark.parametrize(("drive", "sparse"), [(10, True), (30, False)])
def test_openings_agree_with_evaluating_each_plan(nesting, drive, sparse):
    problem = Problem.from_legs(*legs(3, zones=90, sites=25, drive=drive), 0.5, nesting=nesting)
    table = WeightMatrix(problem.pairs, np.arange(25)[::-1], Feedback())
    additions, opened, candidates = Additions(table), np.array([2, 7]), np.array([20, 1, 9])
    assert (additions.work < 25 * len(problem.pairs)) == sparse
    curve = table.curve(opened)
    gains, (loads, own) = additions.gains(curve, candidates), additions.loads(curve, table.weights(opened), candidates)
    for at, site in enumerate(candidates):
        plan = evaluate(problem, [*opened, site])
        attraction = dict(zip(plan.sites, plan.attraction))
        assert curve.users + gains[at] == pytest.approx(plan.users)
        assert [*loads[:, at], own[at]] == pytest.approx([attraction[each] for each in (*opened, site)])


def test_a_sample_stands_for_all_pairs():
    problem = Problem.from_legs(*legs(4, zones=100), 0.5)
    sample = problem.pairs.sample(problem.potential, 1500)
    assert 1200 < len(sample) <= 1500 < len(problem.pairs)
    sites = np.arange(12)
    assert WeightMatrix(sample, sites, Feedback()).curve(sites).users == pytest.approx(
        evaluate(problem, sites).users, rel=0.02
    )


def test_reject_leaves_a_lot_over_its_capacity_and_no_sites_draw_nobody():
    problem = Problem.from_legs(*legs(5))
    plan = evaluate(problem, [4], Rules(capacity=1))
    assert plan.users == pytest.approx(problem.alone[4]) and np.isnan(plan.shadow_fee).all()
    empty = evaluate(problem, [], Rules(capacity=1, capacity_rule="fill"))
    assert empty.users == 0 and not list(problem.flows(empty))


def test_a_problem_keeps_its_own_copy():
    arrays = legs(6)
    problem = Problem.from_legs(*arrays)
    before = evaluate(problem, [1, 2]).users
    for array in arrays:
        array[:] = 0
    assert evaluate(problem, [1, 2]).users == before > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"trips": [1, -2]}, r"trips\[1\] is -2"),
        ({"trips": [np.nan, 1]}, r"trips\[0\] is nan"),
        ({"trips": ["a", "b"]}, "trips must be an array of numbers"),
        ({"drive_cost": [1, 2, 3]}, r"drive_cost has the shape \(3,\), but must be 2"),
        ({"drive_cost": [1, -np.inf]}, r"drive_cost\[1\]"),
        ({"site_cost": [[1], [np.nan]]}, r"site_cost\[1, 0\] is nan"),
        ({"site_cost": [1, 2]}, "must be 2 x any"),
        ({"site_cost": [[], []]}, "no candidate sites"),
        ({"theta": 0}, "THETA"),
        ({"nesting": 1.5}, "NESTING"),
        ({"pr_constant": np.nan}, "PR_CONSTANT"),
    ],
)
def test_wrong_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Problem.from_costs(**{"trips": [1, 2], "drive_cost": [5, 5], "site_cost": [[1], [2]], **change})


def test_a_problem_past_the_limit_is_refused_before_it_is_read():
    square = np.broadcast_to(1.0, (100_000, 100_000))
    with pytest.raises(InputError, match=r"too large: 10,000,000,000 pairs.*GB"):
        Problem.from_legs(square, square, square[:, :10], square[:10])


def test_an_equilibrium_that_has_not_converged_says_so(monkeypatch):
    problem, rules = Problem.from_legs(*legs(2), 0.5, False), Rules(capacity=100, capacity_rule="fill")
    feedback = Feedback()
    assert evaluate(problem, range(12), rules, feedback=feedback).residual <= 1e-10 and not feedback.warnings
    monkeypatch.setattr(balancing, "MAX_ROUNDS", 1)
    plan = evaluate(problem, range(12), rules, feedback=feedback)
    drawn = np.array([users.sum() for _, _, users in problem.flows(plan)])
    assert plan.residual == pytest.approx(np.abs(np.log(drawn / 100)).max()) and plan.residual > 0.01
    assert "did not converge" in feedback.warnings[0]
