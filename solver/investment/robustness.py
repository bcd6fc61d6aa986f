"""How a recommended plan fares over the scenarios, beside each scenario's own best plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..choice.problem import Problem
from ..decision.forecast import Forecast
from ..decision.spread import TAILS
from ..feedback import Feedback
from ..search.expansion.equilibria import Equilibria
from ..wording import some
from .scenarios import Guesses, Ranges, Scenarios

Planner = Callable[[Problem, np.ndarray, Feedback], np.ndarray]
"""From a scenario and today's stalls to the stalls that its best plan adds at each site."""

NEIGHBOUR_KM = 5.0
RARELY, SOMETIMES, NEARLY_ALWAYS = 20, 60, 80  # percent
GUESSES = {
    "destination_fee": "the parking fee at the destination",
    "value_of_time": "the value of time",
    "trips": "the number of trips",
    "behaviour": "how drivers choose",
    "sites": "each site's own error",
}
SITE_DRAWS = 10


@dataclass(frozen=True, eq=False)
class Robustness:
    forecast: float  # the gain with all guesses as given
    gains: np.ndarray  # of the recommended plan, in each scenario
    best_gains: np.ndarray
    built: np.ndarray  # [scenarios, sites]
    neighbours: np.ndarray  # [sites, sites]: each of the plan's sites, and those near it that the plan leaves alone
    swings: dict[str, tuple[float, float]]  # the gain over each guess's range, with the others as given; widest first

    @property
    def range(self) -> tuple[float, float]:
        low, high = np.quantile(self.gains, TAILS).tolist()
        return low, high

    @property
    def middle_gain(self) -> float | None:
        """The median, where the forecast lies above the range."""
        return float(np.median(self.gains)) if self.forecast > self.range[1] + 0.5 else None

    @property
    def loss(self) -> float:
        """Against each scenario's own best plan: the median, in percent of that plan's gain."""
        return float(100 * np.median(1 - (self.gains + 1e-9) / (self.best_gains + 1e-9)))

    @property
    def chosen(self) -> np.ndarray:
        return 100 * self.built.mean(axis=0)

    @property
    def chosen_nearby(self) -> np.ndarray:
        """How often the site is chosen, or a neighbour that stands in for it."""
        return 100 * (self.built.astype(float) @ self.neighbours.T > 0).mean(axis=0)

    def stand_ins(self, site: int) -> np.ndarray:
        """If the site is often passed over but its group hardly ever: the others, the most chosen first."""
        if not self.chosen[site] < SOMETIMES < NEARLY_ALWAYS <= self.chosen_nearby[site]:
            return np.zeros(0, dtype=int)
        others = np.flatnonzero(self.neighbours[site] & (self.chosen > 0))
        return np.array(sorted(set(others.tolist()) - {site}, key=lambda other: -self.chosen[other]), dtype=int)


def put_to_the_test(
    forecast: Forecast, added: np.ndarray, planner: Planner, ranges: Ranges, count: int, seed: int, feedback: Feedback
) -> Robustness:
    """`added` is the stalls that the recommended plan adds at each site."""
    still = feedback.part(0, 0).quiet()
    scenarios, rng = Scenarios(forecast, ranges, still), np.random.default_rng(seed)

    def gains(problem: Problem, *plans: np.ndarray) -> list[float]:
        equilibria = Equilibria(problem.pairs, still, np.zeros(len(added)))
        today = equilibria.at(scenarios.stalls)
        return [max(equilibria.at(scenarios.stalls + plan, today).users - today.users, 0.0) for plan in plans]

    def gain(guesses: Guesses) -> float:
        return gains(scenarios.problem(guesses), added)[0]

    # What the sample of destinations gets wrong as given, it gets wrong in every scenario.
    as_given = gain(scenarios.as_given)
    scale = (forecast.users_added + 1e-9) / (as_given + 1e-9)

    def scaled(gain: float) -> float:
        return float(min(scale * gain, added.sum()))

    found, built, draws = [], [], scenarios.drawn(rng, count)
    for done, guesses in enumerate(draws):
        feedback.progress(0.9 * done / count)
        problem = scenarios.problem(guesses)
        own = planner(problem, scenarios.stalls, still)
        recommended, best = gains(problem, added, own)
        found.append((scaled(recommended), scaled(recommended) + scale * max(best - recommended, 0)))
        built.append((own if best > recommended or not own.any() else added) > 0)
    swings = {}
    for name in GUESSES:
        if name == "sites":
            values = [gain(scenarios.as_given._replace(sites=one.sites)) for one in scenarios.drawn(rng, SITE_DRAWS)]
        else:
            ends = 1 + np.array([-1, 1]) * getattr(ranges, name) / 100
            values = [as_given, *(gain(scenarios.as_given._replace(**{name: end})) for end in ends)]
        swings[name] = (scaled(min(values)), scaled(max(values)))
    xy = forecast.model.study.sites.xy / 1000
    neighbours = (cdist(xy, xy) <= NEIGHBOUR_KM) & (added == 0) | np.eye(len(xy), dtype=bool)
    widest = dict(sorted(swings.items(), key=lambda swing: swing[1][0] - swing[1][1]))
    own_gains, best_gains = np.array(found).T
    return Robustness(forecast.users_added, own_gains, best_gains, np.array(built), neighbours, widest)


def in_words(robustness: Robustness, sites: np.ndarray, labels: np.ndarray) -> list[str]:
    """`sites` are those at which the recommended plan builds."""
    (low, high), (guess, swing) = robustness.range, next(iter(robustness.swings.items()))
    found = [f"In four fifths of the scenarios the plan adds {low:,.0f} to {high:,.0f} users."]
    if round(low) == round(high):
        found = [f"The plan adds {low:,.0f} users in nearly every scenario. A real lot can still be further off."]
    if round(robustness.loss):
        found.append(f"It typically falls {robustness.loss:.0f} % short of a plan made for that scenario.")
    if round(swing[0]) != round(swing[1]):
        found.append(
            f"The guess that matters most is {GUESSES[guess]}: alone, it moves the gain from {swing[0]:,.0f} to "
            f"{swing[1]:,.0f}."
        )
    if robustness.middle_gain is not None:
        found.append(
            f"The forecast of {robustness.forecast:,.0f} lies above that range, because the plan is cut to fit the "
            f"guesses as given. The middle scenario gives {robustness.middle_gain:,.0f}."
        )
    if len(weak := sites[robustness.chosen_nearby[sites] < RARELY]):
        found.append(
            f"Under {RARELY} % of the scenarios build at or near {some(labels[weak], 8)}: other places would do about "
            "as well."
        )
    for site in sites:
        if len(others := robustness.stand_ins(site)):
            share = f"only {robustness.chosen[site]:.0f} %" if robustness.chosen[site] else "none"
            found.append(
                f"{labels[site]} is chosen in {share} of the scenarios, but it or a "
                f"neighbour ({', '.join(labels[others[:4]])}) is in {robustness.chosen_nearby[site]:.0f} %: the area "
                "is surer than the site."
            )
    return found
