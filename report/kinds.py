"""The kinds of report, by the type of a result's findings. A new algorithm adds one entry to the table here.

This module imports the findings of every algorithm, so import it only once there is a result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ..solver.decision.steps import Decision
from ..solver.jobs.findings import Calibrated, Crowding, Evaluated, Findings, Located
from ..solver.jobs.job import Result
from ..solver.messages import Message, tr
from ..solver.results.projects import Investment
from . import calibration, crowding, plans, projects, sites
from .markup import Html
from .words import Headline

F = TypeVar("F", bound=Findings)


@dataclass(frozen=True)
class Kind(Generic[F]):
    """How the results with one type of findings are presented.

    Attributes
    ----------
    findings : type
        The type of `Result.findings`.
    headline : callable
        Returns the answer. It must not import Matplotlib.
    in_short : callable
        Returns a few words that tell one run from another. It must not import Matplotlib either.
    sections : callable
        Yields the report's blocks, up to the annexes.
    title : Message
        The report's title, unless the user gives one.
    """

    findings: type[F]
    headline: Callable[[Result[F]], Headline]
    in_short: Callable[[Result[F]], Message]
    sections: Callable[[Result[F]], Iterator[Html]]
    title: Message


_KINDS = (
    Kind(Located, sites.advice, sites.in_short, sites.advice_sections, tr("Where to build park-and-ride lots")),
    Kind(Evaluated, sites.outcome, sites.in_short, sites.outcome_sections, tr("How many cars would park and ride")),
    Kind(Decision, plans.headline, plans.in_short, plans.sections, tr("Park-and-ride plans compared")),
    Kind(Investment, projects.headline, projects.in_short, projects.sections, tr("Where to spend on park-and-ride")),
    Kind(
        Calibrated,
        calibration.headline,
        calibration.in_short,
        calibration.sections,
        tr("How well the model matches the cars counted"),
    ),
    Kind(Crowding, crowding.headline, crowding.in_short, crowding.sections, tr("How much riders mind crowding")),
)
KINDS: dict[type, Kind[Any]] = {kind.findings: kind for kind in _KINDS}
