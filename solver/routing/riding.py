"""Rides on the rail network: walks, waits, changes of line and time on board."""

from __future__ import annotations

import numpy as np

from ..cache import NO_CACHE, StageCache
from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr
from ..study.problems import InputProblem
from ..study.rail import Rail
from .graph import Network
from .journeys import Journeys, least_cost_rides
from .options import Riding
from .rail_layout import TRANSFER_REACH, RailLayout, lay_out
from .skims import Rides

__all__ = ["TRANSFER_REACH", "rail_network", "rail_rides"]


def rail_rides(
    rail: Rail,
    station_layer: Layer | None,
    sites: np.ndarray,
    zones: np.ndarray,
    riding: Riding,
    feedback: Feedback,
    cache: StageCache = NO_CACHE,
) -> tuple[Rides, list[InputProblem]]:
    """Find the least-cost ride from each site to each zone.

    Parameters
    ----------
    rail : Rail
        The lines, with their times, waits and directions.
    station_layer : Layer or None
        The stations. Without them, people board at each line's nearest point and change where lines meet.
    sites, zones : ndarray, shape (n, 2)
        Their positions, in metres.
    riding : Riding
    feedback : Feedback
    cache : StageCache, optional
        Keeps the layout and the rides as separate stages, so that a new penalty repeats only the search.

    Returns
    -------
    rides : Rides, shape (sites, zones)
    problems : list of InputProblem
        The stations and lines that nobody can use.
    """
    layout = cache.stage("rail layout", lay_out)(
        rail, station_layer, sites, zones, riding.join_tolerance, riding.max_walk, feedback.part(0, 0.3)
    )
    reused = tr("The rides are those of the last run, since nothing that they depend on has changed.")
    return cache.stage("rides", _route, reused)(rail, layout, riding, feedback.part(0.3, 1)), layout.problems


def rail_network(rail: Rail, layout: RailLayout, riding: Riding) -> tuple[Network, Journeys]:
    """Return the graph from the sites to the zones, and its builder, which tells the rider's state at each node."""
    journeys = Journeys(layout.track, rail, layout.stop, layout.node, riding)
    return journeys.network(layout.shape, layout.access, layout.transfers, layout.egress), journeys


def _route(rail: Rail, layout: RailLayout, riding: Riding, feedback: Feedback) -> Rides:
    return least_cost_rides(rail_network(rail, layout, riding)[0], riding.router, feedback)
