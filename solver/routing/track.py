"""Rail features joined into lines, and the stops on them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ..feedback import Feedback
from ..geometry.batches import distinct_pairs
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
        return np.asarray(self.line_of_node[self.links.tail])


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
    line_of_node = np.full(links.node_count, -1)
    line = pd.factorize(clusters(links.node_count, links.tail, links.head)[links.tail])[0]
    line_of_node[links.tail] = line_of_node[links.head] = line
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
    links, line = track.links, track.line
    is_nonstop = track.nonstop[links.feature]
    found = (
        _nearest_ends(links, np.flatnonzero(is_nonstop), xy, reach + SLACK),
        _nearest_points(links, np.flatnonzero(~is_nonstop), xy, reach + SLACK),
    )
    stop, link, measure, distance = map(np.concatenate, zip(*found))
    if only_line is not None:
        stop, link, measure, distance = (
            part[line[link] == only_line[stop]] for part in (stop, link, measure, distance)
        )
    keep = is_nonstop[link]
    if not keep.all():
        # A link's end is not a stop if the next link passes nearer, or riders could skip the track between the two.
        keep |= distance <= _nearest_beside(links, stop, link, measure, distance) + 1e-6

    cut, node = links.cut(link[keep], measure[keep])
    line_of_node = np.r_[track.line_of_node, np.empty(cut.node_count - links.node_count, dtype=int)]
    line_of_node[node] = line[link[keep]]
    stop, node = distinct_pairs(stop[keep], node)
    return replace(track, links=cut, line_of_node=line_of_node), stop, node


def _nearest_ends(links: Links, rows: np.ndarray, xy: np.ndarray, reach: float) -> tuple[np.ndarray, ...]:
    """Pair the stops with those links in `rows` that end within reach, at the nearer end.

    Returns the stop, the link, the metres along the link, and the metres from the stop.
    """
    ends = end_points(links.shapes[rows])
    near = cKDTree(xy).sparse_distance_matrix(
        cKDTree(ends.reshape(-1, 2), balanced_tree=False), reach, output_type="ndarray"
    )
    stop, item = distinct_pairs(near["i"], near["j"] % max(len(rows), 1))
    to_ends = np.linalg.norm(ends[:, item] - xy[stop], axis=2)
    return stop, rows[item], to_ends.argmin(axis=0) * links.length[rows[item]], to_ends.min(axis=0)


def _nearest_points(links: Links, rows: np.ndarray, xy: np.ndarray, reach: float) -> tuple[np.ndarray, ...]:
    """Do as `_nearest_ends`, but for the nearest point anywhere along each link."""
    points = shapely.points(xy)
    stop, item, distance = pairs_within(shapely.STRtree(links.shapes[rows]), points, reach)
    return stop, rows[item], shapely.line_locate_point(links.shapes[rows[item]], points[stop]), distance


def _nearest_beside(
    links: Links, stop: np.ndarray, link: np.ndarray, measure: np.ndarray, distance: np.ndarray
) -> np.ndarray:
    """For each position at a node, return the least distance from its stop to a link of that node; otherwise inf."""
    nodes = np.array([links.tail[link], links.head[link], links.node_at(link, measure)])
    pair = pd.factorize((stop.astype(np.int64) * (links.node_count + 1) + nodes).ravel())[0].reshape(3, -1)
    nearest = np.full(pair.max() + 1, np.inf)
    np.minimum.at(nearest, pair[:2].ravel(), np.tile(np.where(links.closes_gap[link], np.inf, distance), 2))
    return np.asarray(nearest[pair[2]])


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
