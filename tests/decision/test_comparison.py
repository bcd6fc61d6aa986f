"""Alternatives that differ in lots or in prices, compared against a hand calculation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

import parkride
from parkride import Feedback, api
from parkride.solver.decision.alternative import Alternative
from parkride.solver.decision.comparison import compare
from parkride.solver.decision.forecast import Forecast
from parkride.solver.jobs.stages import build_model


@pytest.fixture(scope="module")
def model():
    city = parkride.examplecity()
    study = {name: city[name] for name in ("ZONES", "OD", "CANDIDATES", "CONGESTION")}
    return build_model(api.prepare("evaluate", {**study, "CHEAPER_ONLY": False, "THETA": 0.2}), Feedback())[1]


def forecast(alternative):
    return Forecast.of_alternative(alternative, None, Feedback())


def test_a_fee_at_a_lot_changes_users_revenue_and_surplus_as_the_logit_formula_says(model):
    costs, site = model.costs, 4
    dearer = model.with_costs(replace(costs, site_fee=costs.site_fee + 2), model.logit, np.zeros(25), Feedback())
    change = compare(forecast(Alternative.of(model, [site])), forecast(Alternative.of(dearer, [site])))

    before = 0.2 * (costs.drive - costs.access[:, site, None] - costs.ride[site])
    cars = [(costs.trips * expit(utility)).sum(axis=1) for utility in (before, before - 0.2 * 2)]
    surplus = (costs.trips * (np.logaddexp(0, before - 0.2 * 2) - np.logaddexp(0, before))).sum() / 0.2
    assert change.users == pytest.approx(cars[1].sum() - cars[0].sum()) and change.users < -100
    assert change.users_by_zone[costs.skims.origins] == pytest.approx(cars[1] - cars[0])
    assert change.lot_revenue == pytest.approx(5 * cars[1].sum() - 3 * cars[0].sum())
    assert change.consumer_surplus == pytest.approx(surplus)


def test_a_new_lot_takes_some_of_its_cars_from_the_old_one(model):
    today = Alternative.of(model, [4])
    change = compare(forecast(today), forecast(today.toggled(5)))
    assert np.flatnonzero(change.users_by_site).tolist() == [4, 5]
    assert change.users_by_site[4] < 0 < change.users == pytest.approx(change.users_by_site.sum())
