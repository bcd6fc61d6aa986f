"""The title of a result, its answer and its short name, ready to be shown. Nothing here imports Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..solver.jobs.job import Result
from ..solver.messages import tr
from ..solver.wording import sentences
from .words import Headline, gain_range, middle_scenario

if TYPE_CHECKING:
    from ..solver.jobs.findings import Findings
    from .kinds import Kind


def kind_of(result: Result[Findings]) -> Kind[Any]:
    """Return the kind of report that goes with a result's findings. KeyError is raised if they have no report."""
    from .kinds import KINDS  # importing every algorithm's findings would slow down the start of QGIS

    return KINDS[type(result.findings)]


def title(result: Result[Findings]) -> str:
    """Return the title of a result's report.

    Parameters
    ----------
    result : Result
        The result of an algorithm that has a report.

    Returns
    -------
    str
        The user's TITLE, or else the usual title of this kind of report.
    """
    return str(result.settings.get("TITLE") or kind_of(result).title.render())


def headline(result: Result[Findings]) -> Headline:
    """Return the answer of a result, for a reader who does not have the report at hand.

    Parameters
    ----------
    result : Result
        The result of an algorithm that has a report.

    Returns
    -------
    Headline
        The answer and its details, as plain strings in which parameters are called by their labels. The details
        include the range over the scenarios, if any were run.
    """
    answer, details = kind_of(result).headline(result)
    if (robustness := result.robustness) is not None:
        spread = tr(
            "In 8 of 10 scenarios with other assumptions, the number of additional cars is {range}.",
            range=gain_range(robustness),
        )
        details = sentences(details, spread, middle_scenario(robustness))
    return Headline(str(answer), str(details))


def in_short(result: Result[Findings]) -> str:
    """Return a few words that tell one run from another.

    Parameters
    ----------
    result : Result
        The result of an algorithm that has a report.

    Returns
    -------
    str
        A phrase such as "2 sites, 2,292 cars".
    """
    return str(kind_of(result).in_short(result))
