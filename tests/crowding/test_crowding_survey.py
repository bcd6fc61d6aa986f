import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from parkride.solver.crowding import fit_survey, paris_penalty, simulate_survey, true_penalty
from parkride.solver.crowding.probit import normal_cdf2
from parkride.solver.errors import InputError
from parkride.solver.feedback import Feedback
from parkride.solver.layer import Layer

SURVEY = simulate_survey(600, seed=1)


def fit(table, feedback=None, **options):
    return fit_survey(Layer("Survey", table), feedback or Feedback(), **options)


def log_likelihood(table, betas, rho):
    """The model as the manual states it, by numerical integration over the first answer's error."""
    nodes, weights = np.polynomial.legendre.leggauss(80)
    own, offered = table["density"].map(betas).to_numpy(), table["offered"].map(betas).to_numpy()
    minutes = table["minutes"].to_numpy()
    first, second = (own * minutes - offered * (minutes + table[bid].to_numpy()) for bid in ("bid1", "bid2"))
    low, high = np.where(table["yes1"], -first, -9), np.where(table["yes1"], 9, -first)
    errors = low + (high - low) * (nodes[:, None] + 1) / 2
    yes_again = norm.cdf((second + rho * errors) / np.sqrt(1 - rho**2))
    return np.log(
        weights @ (norm.pdf(errors) * np.where(table["yes2"], yes_again, 1 - yes_again)) * (high - low) / 2
    ).sum()


@pytest.mark.parametrize(("h", "k", "rho"), [(0, 0, 0.5), (0, -1, -0.9), (1.3, -0.4, 0.99), (-2, -1, -0.3), (2, 10, 0)])
def test_the_bivariate_normal(h, k, rho):
    expected = quad(lambda x: norm.pdf(x) * norm.cdf((k - rho * x) / np.sqrt(1 - rho**2)), -9, h)[0]
    assert normal_cdf2(np.array(h), np.array(k), np.array(rho)) == pytest.approx(expected, abs=1e-8)


def test_the_estimate_is_the_peak_of_the_stated_likelihood():
    result = fit(SURVEY)
    best = np.append(result.disutilities, result.rho)

    def at(parameters):
        return log_likelihood(SURVEY, dict(zip(result.levels, parameters)), parameters[-1])

    assert at(best) == pytest.approx(result.log_likelihood, abs=1e-4)
    for step in 1e-3 * np.eye(len(best)):
        assert max(at(best + step), at(best - step)) < at(best)


def test_six_thousand_answers_recover_the_truth():
    result = fit(simulate_survey(6000, seed=0))
    for density in (1, 2, 4, 6):
        assert result.penalty(density) == pytest.approx(true_penalty(density), rel=0.03)
    assert result.rho == pytest.approx(0.5, abs=0.1)
    assert result.answers == 6000
    assert result.table().set_index("density").loc[1, ["multiplier", "low", "high"]].tolist() == [1, 1, 1]
    assert (result.slope, result.intercept) == pytest.approx(tuple(np.polyfit(result.levels, result.multipliers, 1)))


def test_intervals_are_as_wide_as_the_spread_over_surveys():
    fits = [fit(simulate_survey(500, seed)) for seed in range(50)]
    for estimates, intervals in (
        ([one.penalty(4) for one in fits], [one.penalty_interval(4) for one in fits]),
        ([one.multipliers[-1] for one in fits], [one.intervals[-1] for one in fits]),
    ):
        assert np.diff(intervals).mean() == pytest.approx(2 * 1.96 * np.std(estimates), rel=0.25)


def test_the_simulated_survey_follows_the_questionnaire():
    assert SURVEY["source"].str.contains("simulated").all()
    assert set(SURVEY["bid1"]) == {6, 9, 12, 15}
    assert ((SURVEY["bid2"] > SURVEY["bid1"]) == SURVEY["yes1"]).all()
    assert (SURVEY["offered"] < SURVEY["density"]).all()
    pd.testing.assert_frame_equal(SURVEY, simulate_survey(600, seed=1))


def test_words_decimal_commas_and_own_field_names():
    untidy = SURVEY.assign(
        yes1=SURVEY["yes1"].map({1: " Yes", 0: "NO"}),
        yes2=SURVEY["yes2"] == 1,
        density=[str(level).replace(".", ",") for level in SURVEY["density"]],
    ).rename(columns={"minutes": "Q3", "bid1": "Bid 1"})
    np.testing.assert_allclose(fit(untidy, fields={"minutes": "q3"}).multipliers, fit(SURVEY).multipliers)


def test_blanks_are_counted():
    feedback = Feedback()
    table = SURVEY.assign(
        minutes=SURVEY["minutes"].where(SURVEY.index != 4), yes2=SURVEY["yes2"].where(SURVEY.index > 1)
    )
    assert fit(table, feedback).answers == 599
    assert "1 row was left out" in feedback.warnings[0] and "row 5" in feedback.warnings[0]
    assert "2 rows have no second answer, so only their first answers were used" in feedback.warnings[1]


def test_first_answers_alone_give_a_plain_probit():
    result = fit(SURVEY.assign(yes2=None))
    betas = dict(zip(result.levels, result.disutilities))
    gain = SURVEY["density"].map(betas) * SURVEY["minutes"] - SURVEY["offered"].map(betas) * (
        SURVEY["minutes"] + SURVEY["bid1"]
    )
    assert result.log_likelihood == pytest.approx(norm.logcdf(gain * (2 * SURVEY["yes1"] - 1)).sum())
    assert np.isnan(result.rho)


def at_six_all_say_yes(answer):
    return SURVEY[answer].where(SURVEY["density"] != 6, 1)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (SURVEY.assign(yes1=1, yes2=1), "every answer is yes"),
        (SURVEY.assign(yes1=0, yes2=0), "every answer is no"),
        (SURVEY.assign(density=1, offered=1), "only one crowding level"),
        (SURVEY[(SURVEY["density"] != 1) & (SURVEY["offered"] != 1)], "no answers at the base level"),
        (SURVEY.assign(density=SURVEY["density"] + SURVEY.index / 1000), "Round 'density'"),
        (SURVEY.assign(bid1=0, bid2=0), "vary too little"),
        (SURVEY.assign(yes1=at_six_all_say_yes("yes1"), yes2=at_six_all_say_yes("yes2")), "answers at 6 passengers/m²"),
        (SURVEY.assign(yes1=1 - SURVEY["yes1"], yes2=1 - SURVEY["yes2"]), "Check that 1 means yes"),
        (SURVEY.assign(density=SURVEY["offered"], offered=SURVEY["density"]), "swap the two fields"),
        (SURVEY.assign(yes1=SURVEY["yes1"] + 1), "'2' is neither yes nor no"),
        (SURVEY.assign(density=50), "50 in row 1 is over the limit of 12"),
        (SURVEY.drop(columns="bid2"), "no field 'bid2'.*SURVEY_BID2_FIELD"),
        (SURVEY[:0], "no row"),
    ],
)
def test_a_survey_that_cannot_identify_the_model_says_why(table, message):
    with pytest.raises(InputError, match=message):
        fit(table)


def test_paris():
    densities = [0, 1, 1.5, 2, 4, 6, 7]
    assert [paris_penalty(density) for density in densities] == pytest.approx([1, 1, 1.025, 1.05, 1.31, 1.57, 1.7])
    with pytest.raises(InputError, match="DENSITY"):
        paris_penalty(-1)
