"""A study made ready to solve: its costs, its drivers' choices and its rules."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..choice.problem import Problem
from ..costs.build import build_costs
from ..costs.explain import why_nobody_switches
from ..costs.generalised import TravelCosts
from ..errors import InputError
from ..feedback import Feedback
from ..parameters.kinds import Settings
from ..search.concentration.heuristic import Concentration
from ..search.plan import Plan
from ..search.rules import Rules
from ..search.solve import solve
from ..study.places import EXCLUDED, EXISTING, REQUIRED
from ..study.study import Study, read_study

NOBODY = 1e-9  # users
EVERY_SITE = slice(None)


@dataclass(frozen=True, eq=False)
class Model:
    costs: TravelCosts
    problem: Problem
    rules: Rules
    total_trips: float

    @classmethod
    def build(cls, settings: Settings, feedback: Feedback) -> Model:
        study = read_study(settings, feedback.part(0, 0.1))
        costs = build_costs(study, feedback.part(0.1, 0.85))
        problem = choice_problem(costs, settings["THETA"], settings["PR_CONSTANT"], feedback.part(0.85, 1))
        feedback.info(sensitivity(settings["THETA"], settings["VALUE_OF_TIME"]))
        return cls(costs, problem, study_rules(study), float(study.trips.sum()))

    @property
    def study(self) -> Study:
        return self.costs.study

    def with_capacity(self, capacity: float) -> Model:
        """The same with another CAPACITY."""
        return replace(self, rules=replace(self.rules, capacity=self.study.sites.capacity(capacity)))

    def rate(self, users: float) -> float:
        return 100 * users / self.total_trips

    @property
    def has_users(self) -> bool:
        return bool(np.delete(self.problem.alone, list(self.rules.excluded)).max(initial=0) >= NOBODY)

    def require_users(self) -> None:
        """Stop, saying why, if no plan could draw anybody."""
        if not self.has_users:
            raise InputError(why_nobody_switches(self.costs))

    def solve(self, p: int, feedback: Feedback, starts: Iterable[Iterable[int]] = (), advise: bool = True) -> Plan:
        """The best plan by the study's search settings; by the default ones where it has none."""
        settings = self.study.settings
        stages = [settings[name] for name in ("HC_RUNS", "HC_KEEP", "HC_RESTARTS") if name in settings]
        return solve(
            self.problem,
            p,
            settings.get("TIME_LIMIT", 10),
            settings.get("SEED", 0),
            rules=self.rules,
            method=settings.get("METHOD", "auto"),
            concentration=Concentration(*stages),
            starts=starts,
            advise=advise,
            feedback=feedback,
        )


def choice_problem(
    costs: TravelCosts, theta: float, pr_constant: float, feedback: Feedback, sites: np.ndarray | slice = EVERY_SITE
) -> Problem:
    settings = costs.study.settings
    return Problem.from_legs(
        costs.trips,
        costs.drive,
        costs.access[:, sites],
        costs.ride[sites],
        theta,
        settings["CHEAPER_ONLY"],
        nesting=settings["NESTING"],
        pr_constant=pr_constant,
        feedback=feedback,
    )


def study_rules(study: Study) -> Rules:
    sites, settings = study.sites, study.settings
    return Rules(
        capacity=sites.capacity(settings["CAPACITY"]),
        capacity_rule=settings["CAPACITY_RULE"],
        positions=sites.xy / 1000,
        min_spacing=settings.get("MIN_SPACING", 0),
        required=sites.having(REQUIRED),
        existing=sites.having(EXISTING),
        excluded=sites.having(EXCLUDED),
        build_cost=sites.build_cost,
        budget=settings.get("BUDGET") or None,
        names=sites.labels.tolist(),
    )


def sensitivity(theta: float, value_of_time: float) -> str:
    """THETA in a unit that does not depend on the currency, beside what others have found."""
    per_minute = theta * value_of_time / 60
    return (
        f"THETA x VALUE_OF_TIME / 60 is {per_minute:.2g} per minute of travel. Two US regional models use 0.013 and "
        "0.03" + ("; your drivers react much more sharply to a saving." if per_minute > 0.09 else ".")
    )
