"""A study made ready to solve: its costs, its drivers' choices and its rules."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ..cache import NO_CACHE, StageCache
from ..choice.logit import Logit
from ..choice.problem import Problem
from ..costs.explain import why_nobody_switches
from ..costs.generalised import TravelCosts
from ..errors import InputError
from ..feedback import Feedback
from ..messages import NOTHING, Message, tr
from ..search.concentration.heuristic import Concentration
from ..search.plan import Plan
from ..search.rules import Rules
from ..search.solve import solve
from ..study.places import Sites
from ..study.problems import InputProblem
from ..study.statuses import EXCLUDED, EXISTING, REQUIRED
from ..study.study import Study
from ..wording import sentences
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
    """How the user wants plans to be searched for; see `solve`."""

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
    """A study with its networks and prices, the drivers' choice at those prices, and the rules for a plan."""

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
        """The stalls that each site has if it is open; inf for no limit."""
        return self.rules.stalls(self.problem.site_count)

    @property
    def fills(self) -> bool:
        """Whether lots fill up and turn drivers away."""
        return self.rules.capacity_rule == "fill"

    @property
    def input_problems(self) -> list[InputProblem]:
        return self.study.problems + self.costs.skims.problems

    def with_capacity(self, capacity: float) -> Model:
        """The same with another CAPACITY."""
        return replace(self, rules=replace(self.rules, capacity=self.study.sites.capacity(capacity)))

    def with_stalls(self, stalls: np.ndarray) -> Model:
        """The same with these stalls at each site."""
        return replace(self, rules=replace(self.rules, capacity=stalls))

    def with_costs(self, costs: TravelCosts, logit: Logit, constants: np.ndarray, feedback: Feedback) -> Model:
        """The same with other costs or drivers, and with these utilities added to the sites' constants."""
        lots = replace(self.lots, constants=self.lots.constants + constants)
        return replace(
            self, costs=costs, lots=lots, problem=choice_problem(costs, logit, lots.constants, NO_CACHE, feedback)
        )

    def rate(self, users: float) -> float:
        """These users in percent of all car trips."""
        return 100 * users / self.study.total_trips

    @property
    def has_users(self) -> bool:
        return bool(np.delete(self.problem.alone, list(self.rules.excluded)).max(initial=0) >= NOBODY)

    def require_users(self) -> None:
        """Raise an InputError that says why, if no plan could draw anybody."""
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
    """Build the `Problem` for these costs, with `constants` added to the sites' utilities."""
    access = costs.access - constants / logit.theta
    return cache.stage("choice", problem_of)(costs.trips, costs.break_even, access, costs.ride, logit, feedback)


def problem_of(
    trips: np.ndarray, drive: np.ndarray, access: np.ndarray, ride: np.ndarray, logit: Logit, feedback: Feedback
) -> Problem:
    """Call `Problem.from_legs` with the parameters in `logit`."""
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


def is_sharp(theta: float, value_of_time: float) -> bool:
    """Whether drivers react to a minute about three times as sharply as in regional travel models, or more."""
    return theta * value_of_time / 60 > 0.09


def sensitivity(theta: float, value_of_time: float) -> Message:
    """State THETA in a unit that does not depend on the currency, beside what others have found."""
    fact = tr(
        "The drivers' sensitivity to travel time is {sensitivity:.2g} per minute in the logit model. For comparison, "
        "three US regional models use 0.027 to 0.032.",
        sensitivity=theta * value_of_time / 60,
    )
    is_far = is_sharp(theta, value_of_time)
    return sentences(fact, tr("Your drivers react much more sharply to a saving.") if is_far else NOTHING)
