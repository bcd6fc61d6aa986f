"""How a recommended plan fares over the scenarios, beside each scenario's own best plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ..choice.equilibrium import ROUGH
from ..decision.alternative import Alternative
from ..decision.forecast import Forecast
from ..decision.model import Model
from ..decision.spread import TAILS
from ..feedback import Feedback
from ..messages import Message, tr
from ..wording import some, with_commas
from .scenarios import FACTORS, Ranges, Scenario, Scenarios

Planner = Callable[[Model, np.ndarray, Feedback], np.ndarray]
"""From a scenario's model and today's stalls to the stalls that its best plan adds at each site."""

NEIGHBOUR_KM = 5.0
RARELY, SOMETIMES, NEARLY_ALWAYS = 20, 60, 80  # percent of the scenarios
ASSUMPTIONS = {
    "destination_fee": tr("the parking fee at the destination"),
    "value_of_time": tr("the value of time"),
    "trips": tr("the number of trips"),
    "behaviour": tr("how drivers choose"),
    "sites": tr("the forecast error at each site"),
}
SITE_DRAWS = 10


@dataclass(frozen=True, eq=False)
class Robustness:
    """The users that a plan adds, over S scenarios and K sites.

    Attributes
    ----------
    forecast : float
        The gain with every assumption as given.
    gains, best_gains : ndarray, shape (S,)
        The gain of the plan in each scenario, and that of the scenario's own best plan.
    built : ndarray, shape (S, K)
        Where each scenario's best plan builds.
    neighbours : ndarray, shape (K, K)
        For each site: itself, and the sites near it at which the plan does not build.
    swings : dict
        The lowest and highest gain as one assumption varies alone, by its key in `ASSUMPTIONS`, widest first.
    """

    forecast: float
    gains: np.ndarray
    best_gains: np.ndarray
    built: np.ndarray
    neighbours: np.ndarray
    swings: dict[str, tuple[float, float]]

    @property
    def range(self) -> tuple[float, float]:
        """The range that holds the gain in 8 of 10 scenarios."""
        low, high = np.quantile(self.gains, TAILS).tolist()
        return low, high

    @property
    def middle_gain(self) -> float | None:
        """The median gain, if the forecast lies above the range."""
        return float(np.median(self.gains)) if self.forecast > self.range[1] + 0.5 else None

    @property
    def loss(self) -> float:
        """The median regret: how far the gain falls short of each scenario's own best, in percent of that."""
        return float(100 * np.median(1 - (self.gains + 1e-9) / (self.best_gains + 1e-9)))

    @property
    def chosen(self) -> np.ndarray:
        """The percentage of the scenarios that build at each site."""
        return np.asarray(100 * self.built.mean(axis=0))

    @property
    def chosen_nearby(self) -> np.ndarray:
        """The percentage that build at each site or at one of its `neighbours`."""
        return np.asarray(100 * (self.built.astype(float) @ self.neighbours.T > 0).mean(axis=0))

    def substitutes(self, site: int) -> np.ndarray:
        """The neighbours that take a site's place, if it is often passed over but its area hardly ever is."""
        if not self.chosen[site] < SOMETIMES < NEARLY_ALWAYS <= self.chosen_nearby[site]:
            return np.zeros(0, dtype=int)
        others = np.flatnonzero(self.neighbours[site] & (self.chosen > 0))
        return np.array(sorted(set(others.tolist()) - {site}, key=lambda other: -self.chosen[other]), dtype=int)


def assess_robustness(
    forecast: Forecast, added: np.ndarray, planner: Planner, ranges: Ranges, count: int, seed: int, feedback: Feedback
) -> Robustness:
    """Try a plan in `count` scenarios, and plan again in each.

    Parameters
    ----------
    forecast : Forecast
        The recommended plan with every assumption as given.
    added : ndarray
        The stalls that it adds at each site; inf for a lot without a limit.
    planner : Planner
    ranges : Ranges
    count, seed : int
    feedback : Feedback

    Returns
    -------
    Robustness
    """
    quiet = feedback.part(0, 0).quiet()
    scenarios, rng = Scenarios(forecast, ranges, quiet), np.random.default_rng(seed)

    def gains(model: Model, *plans: np.ndarray) -> list[float]:
        today = Forecast.of_alternative(Alternative.filling(model, scenarios.stalls), None, quiet, precision=ROUGH)
        built = [Alternative.filling(model, scenarios.stalls + plan) for plan in plans]
        return [max(Forecast.of_alternative(one, today, quiet, today.plan, ROUGH).users_added, 0.0) for one in built]

    def gain(scenario: Scenario) -> float:
        return gains(scenarios.model(scenario), added)[0]

    # The sample of destinations errs in every scenario much as it does in the base one, so all are scaled alike.
    base_gain = gain(scenarios.base)
    scale = (forecast.users_added + 1e-9) / (base_gain + 1e-9)

    def scaled(gain: float) -> float:
        return float(min(scale * gain, added.sum()))

    found, built = [], []
    for done, scenario in enumerate(scenarios.drawn(rng, count)):
        feedback.progress(0.9 * done / count)
        model = scenarios.model(scenario)
        own = planner(model, scenarios.stalls, quiet)
        recommended, best = gains(model, added, own)
        found.append((scaled(recommended), scaled(recommended) + scale * max(best - recommended, 0)))
        built.append((own if best > recommended or not own.any() else added) > 0)
    varied = {}
    for name in FACTORS:
        ends = 1 + np.array([-1, 1]) * getattr(ranges, name) / 100
        varied[name] = [base_gain, *(gain(replace(scenarios.base, **{name: end})) for end in ends)]
    varied["sites"] = [gain(Scenario(one.sites)) for one in scenarios.drawn(rng, SITE_DRAWS)]
    swings = {name: (scaled(min(values)), scaled(max(values))) for name, values in varied.items()}
    xy = forecast.model.study.sites.xy / 1000
    neighbours = (cdist(xy, xy) <= NEIGHBOUR_KM) & (added == 0) | np.eye(len(xy), dtype=bool)
    widest = dict(sorted(swings.items(), key=lambda swing: swing[1][0] - swing[1][1]))
    own_gains, best_gains = np.array(found).T
    return Robustness(forecast.users_added, own_gains, best_gains, np.array(built), neighbours, widest)


def in_words(robustness: Robustness, sites: np.ndarray, names: np.ndarray) -> list[Message]:
    """Sum up the scenarios for the plan that builds at these sites."""
    (low, high), (key, (least, most)) = robustness.range, next(iter(robustness.swings.items()))
    found = [tr("In 8 of 10 scenarios the plan adds {low:,.0f} to {high:,.0f} users.", low=low, high=high)]
    if round(low) == round(high):
        found = [
            tr(
                "The plan adds {users:,.0f} users in nearly every scenario. Real use may still differ by more than "
                "the scenarios show.",
                users=low,
            )
        ]
    if round(robustness.loss):
        found.append(
            tr(
                "In a typical scenario, the plan adds {loss:.0f} % fewer users than the best plan for that scenario.",
                loss=robustness.loss,
            )
        )
    if round(least) != round(most):
        found.append(
            tr(
                "The assumption that matters most is {assumption}. If only that varies, the plan adds between "
                "{least:,.0f} and {most:,.0f} users.",
                assumption=ASSUMPTIONS[key],
                least=least,
                most=most,
            )
        )
    if robustness.middle_gain is not None:
        found.append(
            tr(
                "The forecast of {forecast:,.0f} lies above that range, because the plan was chosen to suit the "
                "study's main assumptions. The middle result of all the scenarios is {middle:,.0f}.",
                forecast=robustness.forecast,
                middle=robustness.middle_gain,
            )
        )
    if len(weak := sites[robustness.chosen_nearby[sites] < RARELY]):
        found.append(
            tr(
                "A site at or near {sites} is chosen in fewer than {share} % of the scenarios, so other places would "
                "do about as well.",
                share=RARELY,
                sites=some(names[weak], 8),
            )
        )
    return found + [
        tr(
            "{site} is chosen in {share:.0f} % of the scenarios, but it or a neighbour ({neighbours}) is chosen in "
            "{nearby:.0f} %, so the area is more certain than the exact site.",
            site=names[site],
            share=robustness.chosen[site],
            neighbours=with_commas(names[others[:4]]),
            nearby=robustness.chosen_nearby[site],
        )
        for site in sites
        if len(others := robustness.substitutes(site))
    ]
