"""A job's road or rail network as a NetworkX graph, for `parkride.road_graph` and `parkride.rail_graph`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from ..feedback import Feedback
from ..layer import Layer
from ..messages import NOTHING
from ..parameters import ALGORITHMS
from ..parameters.kinds import Algorithm
from ..routing.export import rail_digraph, road_digraph
from ..study.osm_rail import open_stations
from ..study.places import Places, site_places, zone_places
from ..study.rail import read_rail
from ..study.roads import read_roads
from . import assumptions
from .job import Job
from .reading import referred_ids

if TYPE_CHECKING:
    import networkx as nx


def requiring_only(network: str) -> Algorithm:
    """Return a variant of `locate` that requires only the layer "ROADS" or "RAIL", and has that layer's CRS."""
    locate = ALGORITHMS["locate"]
    declared = tuple(replace(one, required=one.name == network) for one in locate.parameters)
    return replace(locate, parameters=declared, crs_from=(network,))


def road_graph(job: Job, feedback: Feedback) -> nx.DiGraph:
    """Read a job's roads, and build the graph on which its drives are routed, in the CRS of its outputs."""
    settings = job.settings
    graph = road_digraph(
        read_roads(settings["ROADS"], assumptions.road_reading(settings, False), feedback),
        None if settings["CONGESTION"] is None else shapely.union_all(settings["CONGESTION"].shapes),
        *_places(job, feedback),
        assumptions.driving(settings),
        assumptions.path_cost(settings),
        lambda shapes: _reprojected(shapes, job, feedback),
        feedback,
    )
    graph.graph["crs"] = job.crs
    return graph


def rail_graph(job: Job, feedback: Feedback) -> nx.DiGraph:
    """Read a job's rail lines, and build the graph on which its rides are routed, in the CRS of its outputs."""
    settings = job.settings
    graph = rail_digraph(
        read_rail(settings["RAIL"], assumptions.rail_reading(settings, False), feedback),
        None if settings["STATIONS"] is None else open_stations(settings["STATIONS"], settings["RAIL_TRACK"], feedback),
        *_places(job, feedback),
        assumptions.riding(settings),
        lambda shapes: _reprojected(shapes, job, feedback),
        feedback,
    )
    graph.graph["crs"] = job.crs
    return graph


def _places(job: Job, feedback: Feedback) -> tuple[Places | None, Places | None]:
    """Read the zones and the sites, if they are given, with the ids that the study's tables use."""
    settings = job.settings
    zones, sites = settings["ZONES"], settings["CANDIDATES"]
    return (
        None if zones is None else zone_places(zones, settings["ZONE_ID_FIELD"], referred_ids(job, "zone"), feedback),
        None if sites is None else site_places(sites, settings["SITE_ID_FIELD"], feedback, referred_ids(job, "site")),
    )


def _reprojected(shapes: np.ndarray, job: Job, feedback: Feedback) -> np.ndarray:
    """Move geometries from the job's local frame to the CRS of its outputs."""
    layer = Layer(NOTHING, pd.DataFrame(index=range(len(shapes))), shapes)
    return shapes if job.frame is None else job.frame.leave(layer, job.crs, job.transform, feedback).shapes
