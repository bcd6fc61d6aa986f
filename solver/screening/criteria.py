"""The limits that a candidate site must meet, and the reasons for rejecting one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.shapes import SLACK
from ..messages import Message, parameter, tr, trn
from ..wording import sentences


class Criterion(Enum):
    """A ground for rejecting a site. The first four are the article's."""

    SERVICE_RADIUS = auto()
    TRANSPORT = auto()
    COMMUNITY = auto()
    ECONOMY = auto()
    CENTRE = auto()
    RING = auto()

    @property
    def label(self) -> Message:
        """The criterion's name within a sentence."""
        return {
            Criterion.SERVICE_RADIUS: tr("service radius"),
            Criterion.TRANSPORT: tr("transport"),
            Criterion.COMMUNITY: tr("community"),
            Criterion.ECONOMY: tr("economy"),
            Criterion.CENTRE: tr("centre"),
            Criterion.RING: tr("ring"),
        }[self]


@dataclass(frozen=True)
class Criteria:
    """The limits that a site must meet. Except in `ring`, 0 means no limit."""

    min_trips: float
    max_rail_distance: float  # metres
    max_road_distance: float  # metres
    avoid_distance: float  # metres
    ring: tuple[float, float]  # the least and greatest distance from the congested area, in km
    min_stalls: float
    max_land_cost: float
    max_centrality: float  # percent


@dataclass(frozen=True, eq=False)
class Screening:
    """The outcome of screening.

    Attributes
    ----------
    passes : numpy.ndarray of bool, shape (sites,)
        Whether each site meets every limit.
    reasons : numpy.ndarray of str, shape (sites,)
        A sentence of the form "Criterion: explanation." for each test that the site fails, or "" if it passes.
    rejections : dict of Criterion to int
        The number of sites that fail each criterion, largest first. Criteria that no site fails are left out.
    """

    passes: np.ndarray
    reasons: np.ndarray
    rejections: dict[Criterion, int]


class _Test(NamedTuple):
    """One test of every site. `explain` words the reason from the site's value in `column`."""

    criterion: Criterion
    column: str
    fails: pd.Series
    explain: Callable[[float], Message]


def check_measured(table: pd.DataFrame, criteria: Criteria, feedback: Feedback) -> None:
    """Check that every limit that is set has a measure to be compared with.

    Parameters
    ----------
    table : pandas.DataFrame
        The sites' measures, as `measure` returns them.
    criteria : Criteria
        The limits.
    feedback : Feedback
        Is warned of a limit whose measure is unknown at some sites.

    Raises
    ------
    InputError
        If a limit's measure is unknown at every site.
    """
    for limit, name, column, problem in (
        (
            criteria.min_trips,
            "MIN_TRIPS",
            "trips_near",
            tr(
                "{MIN_TRIPS} is set, but the trips near the sites are unknown. Give {ZONES} with either {OD} or "
                "{ZONE_ORIGINS_FIELD}, or set the limit to 0."
            ),
        ),
        (
            criteria.avoid_distance,
            "AVOID_DISTANCE",
            "avoid_m",
            tr("{AVOID_DISTANCE} is set, but there are no areas to avoid. Give {AVOID}, or set the distance to 0."),
        ),
        (
            criteria.min_stalls,
            "MIN_STALLS",
            "stalls",
            tr(
                "{MIN_STALLS} is set, but the size of the sites is unknown. Give polygons as {CANDIDATES}, choose a "
                "field with {SITE_AREA_FIELD}, or set the limit to 0."
            ),
        ),
        (
            criteria.max_land_cost,
            "MAX_LAND_COST",
            "land_cost",
            tr(
                "{MAX_LAND_COST} is set, but the land cost of the sites is unknown. Give sites that have an area, with "
                "either {LAND_PRICE} or {SITE_PRICE_FIELD}, or set the limit to 0."
            ),
        ),
        (
            criteria.max_centrality,
            "MAX_CENTRALITY",
            "centrality",
            tr(
                "{MAX_CENTRALITY} is set, but the centrality of the sites is unknown. Give {ZONES} with either {OD} or "
                "{ZONE_DESTINATIONS_FIELD}, or set the limit to 0."
            ),
        ),
    ):
        unknown = table[column].isna()
        if limit and unknown.all():
            raise InputError(problem)
        if limit and unknown.any():
            feedback.warn(
                trn(
                    "{limit} is not applied to {count:,} site whose value of '{field}' is unknown.",
                    "{limit} is not applied to {count:,} sites whose value of '{field}' is unknown.",
                    unknown.sum(),
                    limit=parameter(name),
                    field=column,
                )
            )


def screen(table: pd.DataFrame, criteria: Criteria, feedback: Feedback) -> Screening:
    """Test every site against the limits. A site passes any test for which its measure is unknown.

    Parameters
    ----------
    table : pandas.DataFrame
        The sites' measures, as `measure` returns them.
    criteria : Criteria
        The limits.
    feedback : Feedback
        Lets the user cancel.

    Returns
    -------
    Screening

    Raises
    ------
    InputError
        If the ring's inner limit is beyond its outer limit.
    """
    tests = _tests(table, criteria)
    fails = np.column_stack([test.fails for test in tests])
    values = table[[test.column for test in tests]].to_numpy(dtype=float)
    passes, reasons = fails.sum(axis=1) == 0, np.full(len(table), "", dtype=object)
    for site in np.flatnonzero(~passes):
        feedback.check()
        reasons[site] = str(sentences(*(tests[at].explain(values[site, at]) for at in np.flatnonzero(fails[site]))))
    counts = {
        criterion: int(fails[:, [test.criterion is criterion for test in tests]].any(axis=1).sum())
        for criterion in Criterion
    }
    rejections = {criterion: count for criterion, count in sorted(counts.items(), key=lambda item: -item[1]) if count}
    return Screening(passes, reasons, rejections)


def _tests(table: pd.DataFrame, criteria: Criteria) -> list[_Test]:
    """Apply each limit, in the order in which the reasons are listed."""
    inner, outer = criteria.ring
    if inner > outer:
        raise InputError(
            tr(
                "{RING_FROM} ({inner:g} km) is greater than {RING_TO} ({outer:g} km). Swap the two values.",
                inner=inner,
                outer=outer,
            )
        )

    def above(column: str, limit: float, tolerance: float) -> pd.Series:
        return table[column] > (limit or np.inf) + tolerance

    outside_ring = (table["ring_km"] < inner - SLACK / 1000) | (table["ring_km"] > outer + SLACK / 1000)
    return [
        _Test(
            Criterion.SERVICE_RADIUS,
            "trips_near",
            table["trips_near"] < criteria.min_trips,
            lambda trips: trn(
                "Service radius: only {count:,} car trip starts within it.",
                "Service radius: only {count:,} car trips start within it.",
                round(trips),
            ),
        ),
        _Test(
            Criterion.TRANSPORT,
            "rail_m",
            above("rail_m", criteria.max_rail_distance, SLACK),
            lambda metres: tr("Transport: the site is {metres:,.0f} m from rail.", metres=metres),
        ),
        _Test(
            Criterion.TRANSPORT,
            "road_m",
            above("road_m", criteria.max_road_distance, SLACK),
            lambda metres: tr("Transport: the site is {metres:,.0f} m from the nearest road.", metres=metres),
        ),
        _Test(
            Criterion.COMMUNITY,
            "avoid_m",
            table["avoid_m"] == 0,
            lambda _: tr("Community: the site is in an area to avoid, or touches one."),
        ),
        _Test(
            Criterion.COMMUNITY,
            "avoid_m",
            table["avoid_m"].between(1e-9, criteria.avoid_distance - SLACK),
            lambda metres: tr("Community: the site is only {metres:,.0f} m from an area to avoid.", metres=metres),
        ),
        _Test(
            Criterion.ECONOMY,
            "stalls",
            table["stalls"] < criteria.min_stalls,
            lambda stalls: trn(
                "Economy: there is room for only {count:,} stall.",
                "Economy: there is room for only {count:,} stalls.",
                round(stalls),
            ),
        ),
        _Test(
            Criterion.ECONOMY,
            "land_cost",
            above("land_cost", criteria.max_land_cost, 0),
            lambda cost: tr("Economy: the land costs {cost:,.0f}.", cost=cost),
        ),
        _Test(
            Criterion.CENTRE,
            "centrality",
            above("centrality", criteria.max_centrality, 0),
            lambda percent: tr("Centre: the site's centrality is {percent:.0f} %.", percent=percent),
        ),
        _Test(
            Criterion.RING,
            "ring_km",
            outside_ring & (table["ring_km"] == 0),
            lambda _: tr("Ring: the site is inside the congested area."),
        ),
        _Test(
            Criterion.RING,
            "ring_km",
            outside_ring & (table["ring_km"] > 0),
            lambda km: tr("Ring: the site is {km:.2f} km from the congested area.", km=km),
        ),
    ]
