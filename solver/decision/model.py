"""A study made ready to solve: its costs, its drivers' choices and its rules."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ..cache import StageCache
from ..choice.pairs import Logit
from ..choice.problem import Problem
from ..costs.explain import why_nobody_switches
from ..costs.generalised import TravelCosts
from ..errors import InputError
from ..feedback import Feedback
from ..search.concentration.heuristic import Concentration
from ..search.plan import Plan
from ..search.rules import Rules
from ..search.solve import solve
from ..study.places import Sites
from ..study.problems import InputProblem
from ..study.statuses import EXCLUDED, EXISTING, REQUIRED
from ..study.study import Study
from .spread import Spread

NOBODY = 1e-9  # users


@dataclass(frozen=True)
class Limits:
    """The rules as the user gives them. 0 stands for no limit."""

    capacity: float  # of the sites that have none of their own
    capacity_rule: str
    min_spacing: float
    budget: float

    def rules(self, sites: Sites) -> Rules:
        return Rules(
            capacity=sites.capacity(self.capacity),
            capacity_rule=self.capacity_rule,
            positions=sites.xy / 1000,
            min_spacing=self.min_spacing,
            required=sites.having(REQUIRED),
            existing=sites.having(EXISTING),
            excluded=sites.having(EXCLUDED),
            build_cost=sites.build_cost,
            budget=self.budget or None,
            names=sites.names.tolist(),
        )


@dataclass(frozen=True)
class SearchOptions:
    method: str = "auto"
    time_limit: float = 10
    seed: int = 0
    concentration: Concentration = field(default_factory=Concentration)


@dataclass(frozen=True, eq=False)
class LotEvidence:
    """What a calibration says of each site."""

    constants: np.ndarray  # utility
    counts: np.ndarray  # NaN without one

    @classmethod
    def none(cls, site_count: int) -> LotEvidence:
        return cls(np.zeros(site_count), np.full(site_count, np.nan))


@dataclass(frozen=True, eq=False)
class Model:
    costs: TravelCosts
    problem: Problem
    rules: Rules
    search: SearchOptions
    lots: LotEvidence
    spread: Spread | None

    @property
    def study(self) -> Study:
        return self.costs.study

    @property
    def logit(self) -> Logit:
        return self.problem.pairs.logit

    @property
    def stalls(self) -> np.ndarray:
        """Each site's, if it is open."""
        return self.rules.stalls(self.problem.site_count)

    @property
    def fills(self) -> bool:
        return self.rules.capacity_rule == "fill"

    @property
    def input_problems(self) -> list[InputProblem]:
        return self.study.problems + self.costs.skims.problems

    def with_capacity(self, capacity: float) -> Model:
        """The same with another CAPACITY."""
        return replace(self, rules=replace(self.rules, capacity=self.study.sites.capacity(capacity)))

    def rate(self, users: float) -> float:
        return 100 * users / self.study.total_trips

    @property
    def has_users(self) -> bool:
        return bool(np.delete(self.problem.alone, list(self.rules.excluded)).max(initial=0) >= NOBODY)

    def require_users(self) -> None:
        """Stop, saying why, if no plan could draw anybody."""
        if not self.has_users:
            raise InputError(why_nobody_switches(self.costs, self.logit.cheaper_only))

    def solve(self, p: int, feedback: Feedback, starts: Iterable[Iterable[int]] = (), advise: bool = True) -> Plan:
        return solve(
            self.problem,
            p,
            self.search.time_limit,
            self.search.seed,
            rules=self.rules,
            method=self.search.method,
            concentration=self.search.concentration,
            starts=starts,
            advise=advise,
            feedback=feedback,
        )


def choice_problem(
    costs: TravelCosts, logit: Logit, constants: np.ndarray, cache: StageCache, feedback: Feedback
) -> Problem:
    """The fourth stage: how the drivers choose at these costs, and with these constants for the sites."""
    drive, access = costs.drive - costs.short_trip(), costs.access - constants / logit.theta
    return cache.stage("choice", problem_of)(costs.trips, drive, access, costs.ride, logit, feedback)


def problem_of(
    trips: np.ndarray, drive: np.ndarray, access: np.ndarray, ride: np.ndarray, logit: Logit, feedback: Feedback
) -> Problem:
    return Problem.from_legs(
        trips,
        drive,
        access,
        ride,
        logit.theta,
        logit.cheaper_only,
        nesting=logit.nesting,
        pr_constant=logit.pr_constant,
        feedback=feedback,
    )


def sensitivity(theta: float, value_of_time: float, formula: str = ", THETA x VALUE_OF_TIME / 60,") -> str:
    """THETA in a unit that does not depend on the currency, beside what others have found."""
    per_minute = theta * value_of_time / 60
    return (
        f"The drivers' sensitivity{formula} is {per_minute:.2g} per minute of travel. Three US regional models use "
        "0.027 to "
        "0.032" + ("; your drivers react much more sharply to a saving." if per_minute > 0.09 else ".")
    )
