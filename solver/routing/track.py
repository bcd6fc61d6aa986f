"""Rail features joined into lines, and the stops on them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..feedback import Feedback
from ..geometry.links import Links, end_points
from ..geometry.noding import clusters, join_lines
from ..geometry.shapes import SLACK, pairs_within
from ..study.rail import Rail

STATION_REACH = 100.0  # metres from a station to the lines that it serves


@dataclass(frozen=True, eq=False)
class Track:
    """The links of the rail network, and the line on which each node lies."""

    links: Links
    line_of_node: np.ndarray
    nonstop: np.ndarray  # for each feature, whether trains stop only at its ends

    @property
    def line(self) -> np.ndarray:
        """Each link's line: a connected piece of track on which one rides without changing."""
        return self.line_of_node[self.links.tail]


def lay_track(rail: Rail, stations: np.ndarray | None, tolerance: float, feedback: Feedback) -> Track:
    """Join the features of each line, closing gaps of up to `tolerance` metres. `stations` holds their positions."""
    shapes = rail.layer.shapes
    nonstop = np.zeros(len(shapes), dtype=bool)
    if stations is not None:
        first, last = (_station_at(xy, stations) for xy in end_points(shapes))
        nonstop = ~np.isnan(rail.minutes) & (first >= 0) & (last >= 0) & (first != last)
    links = join_lines(shapes, tolerance, feedback, rail.line, nonstop)
    if stations is not None:
        links = _through_stations(links, rail, nonstop, stations)
    feedback.check()
    graph = nx.Graph(zip(links.tail.tolist(), links.head.tolist()))
    line_of_node = np.full(links.node_count, -1)
    for line, nodes in enumerate(nx.connected_components(graph)):
        line_of_node[list(nodes)] = line
    return Track(links, line_of_node, nonstop)


def _station_at(xy: np.ndarray, stations: np.ndarray) -> np.ndarray:
    """Return the nearest station to each position, or -1 if none is within reach."""
    distance, station = cKDTree(stations).query(xy)
    return np.where(distance <= STATION_REACH + SLACK, station, -1)


def _through_stations(links: Links, rail: Rail, nonstop: np.ndarray, stations: np.ndarray) -> Links:
    """Join the station-to-station features of a line at each station, even if their ends lie apart."""
    hops = links.take((nonstop & rail.named)[links.feature] & ~links.closes_gap)
    node = np.r_[hops.tail, hops.head]
    station = _station_at(end_points(hops.shapes).reshape(-1, 2), stations)
    platform = (np.tile(rail.line[hops.feature], 2).astype(np.int64) * len(stations) + station)[station >= 0]
    node = node[station >= 0]
    _, first, same = np.unique(platform, return_index=True, return_inverse=True)
    return links.renumbered(clusters(links.node_count, node, node[first][same]))


def add_stops(
    track: Track, xy: np.ndarray, reach: float, only_line: np.ndarray | None = None
) -> tuple[Track, np.ndarray, np.ndarray]:
    """Add a node wherever the track passes nearest to a stop, within `reach` metres.

    Returns the new track, and the stop and the node of each such pair. `only_line` limits each stop to one line.
    """
    links, points = track.links, shapely.points(xy)
    stop, link, distance = pairs_within(shapely.STRtree(links.shapes), points, reach + SLACK)
    if only_line is not None:
        stop, link, distance = (values[track.line[link] == only_line[stop]] for values in (stop, link, distance))
    shapes = links.shapes[link]
    measure = shapely.line_locate_point(shapes, points[stop])
    nonstop = track.nonstop[links.feature[link]]
    to_ends = links.distances_to_ends(link, points[stop])
    measure = np.where(nonstop, to_ends.argmin(axis=0) * shapely.length(shapes), measure)
    distance = np.where(nonstop, to_ends.min(axis=0), distance)

    # A link's end is not a stop if the next link passes nearer, or riders could skip the track between the two.
    nearest: dict[tuple[int, int], float] = {}
    on_track = np.where(links.closes_gap[link], np.inf, distance)
    for key, metres in zip(zip(np.tile(stop, 2), np.r_[links.tail[link], links.head[link]]), np.tile(on_track, 2)):
        nearest[key] = min(metres, nearest.get(key, np.inf))
    beside = np.array([nearest.get(key, np.inf) for key in zip(stop, links.node_at(link, measure))])
    keep = (distance <= reach + SLACK) & (nonstop | (distance <= beside + 1e-6))

    cut, node = links.cut(link[keep], measure[keep])
    line_of_node = np.r_[track.line_of_node, np.empty(cut.node_count - links.node_count, dtype=int)]
    line_of_node[node] = track.line[link[keep]]
    pairs = np.unique(np.c_[stop[keep], node], axis=0)
    return replace(track, links=cut, line_of_node=line_of_node), pairs[:, 0], pairs[:, 1]


def nearest_on_lines(track: Track, xy: np.ndarray, reach: float) -> tuple[np.ndarray, ...]:
    """Pair each place with each line within reach. Return the place, the line, the nearest point and its distance."""
    points, shapes = shapely.points(xy), track.links.shapes
    place, link, distance = pairs_within(shapely.STRtree(shapes), points, reach + SLACK)
    order = np.argsort(distance, kind="stable")
    best = order[np.unique(np.c_[place, track.line[link]][order], axis=0, return_index=True)[1]]
    place, link = place[best], link[best]
    feet = shapely.line_interpolate_point(shapes[link], shapely.line_locate_point(shapes[link], points[place]))
    return place, track.line[link], shapely.get_coordinates(feet), distance[best]


def meeting_points(track: Track, tolerance: float, feedback: Feedback) -> np.ndarray:
    """Return the positions at which two lines cross or touch, or start or stop running together, in shape (n, 2)."""
    shapes, line = track.links.shapes, track.line
    one, other, _ = pairs_within(shapely.STRtree(shapes), shapes, tolerance + SLACK)
    points = [np.empty((0, 2))]
    for a, b in zip(one[line[one] != line[other]], other[line[one] != line[other]]):
        feedback.check()
        vertices = shapely.get_coordinates(shapes[a])
        near = shapely.distance(shapely.points(vertices), shapes[b]) <= tolerance + SLACK
        amid = np.r_[False, near[:-1]] & np.r_[near[1:], False]
        crossings = shapely.get_parts(shapely.intersection(shapes[a], shapes[b]))
        points += [vertices[near & ~amid], shapely.get_coordinates(crossings[shapely.get_dimensions(crossings) == 0])]
    xy = np.concatenate(points)
    return xy[np.unique(xy.round(1), axis=0, return_index=True)[1]]
