"""The connected road network."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.crossings import crossing_pairs, joined_at_crossings
from ..geometry.grades import separated
from ..geometry.links import Links
from ..geometry.noding import NEAR_MISS, join_lines
from ..study.directions import BACKWARD, BOTH, FORWARD
from ..study.osm import off_the_ground, tag
from ..study.problems import InputProblem
from ..study.roads import Roads
from ..wording import counted

DRAWING_GAP = 25.0  # metres
HAND_DRAWN_LINKS = 20_000  # a larger network is not searched for crossings, unless the user asks


def arcs(links: Links, direction: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each way in which a link may be travelled: its link, tail and head, and 1 if it runs against the line, else 0.

    `direction` is by feature.
    """
    ways = np.where(links.closes_gap, BOTH, direction[links.feature])
    along, against = np.flatnonzero(ways & FORWARD), np.flatnonzero(ways & BACKWARD)
    return (
        np.r_[along, against],
        np.r_[links.tail[along], links.head[against]],
        np.r_[links.head[along], links.tail[against]],
        np.repeat([0, 1], [len(along), len(against)]),
    )


def connected_roads(roads: Roads, drawing_gap: float | None, feedback: Feedback) -> tuple[Links, InputProblem]:
    """The links of the longest part of the network in which one can drive from anywhere to anywhere; the rest.

    With `drawing_gap`, roads join where they cross too, and where they end within so many metres of another.
    """
    links = _noded(roads, drawing_gap, feedback)
    link, tail, head, _ = arcs(links, roads.direction)
    length = links.length
    in_main = _main_part(tail, head, length[link], links.node_count)
    is_open = np.bincount(link, minlength=len(links)) > 0
    keep = in_main[links.tail] & in_main[links.head] & is_open
    if not keep.any():
        raise InputError(
            f"No road of the {roads.layer.name} can be driven there and back. If each road is drawn once, set "
            "ROAD_DIRECTION to both; otherwise check ROAD_DIRECTION_FIELD."
        )
    feedback.info(
        f"Road network: {counted(int(keep.sum()), 'link')}, {length[keep].sum() / 1000:,.0f} km, with "
        f"{counted(int((links.closes_gap & keep).sum()), 'near miss', 'near misses')} joined."
    )
    cut_off = links.take(~keep & is_open & ~links.closes_gap)
    if len(cut_off):
        share = cut_off.length.sum() / length.sum()
        feedback.warn(
            f"{roads.layer.name}: left out {counted(len(cut_off), 'link')} ({100 * share:.1f} % of the length) on "
            "islands or one-way dead ends. The layer of input problems shows them."
            + (
                " Roads join only where they share a vertex, unless JOIN_CROSSINGS is on."
                if share > 0.3 and drawing_gap is None
                else ""
            )
        )
    rows = roads.layer.table.index.to_numpy()[cut_off.feature]
    reason = "Not connected both ways to the main road network"
    return links.take(keep), InputProblem.on_lines("road", rows, cut_off.shapes, reason)


def _noded(roads: Roads, drawing_gap: float | None, feedback: Feedback) -> Links:
    layer = roads.layer
    links = join_lines(layer.shapes, max(drawing_gap or 0, NEAR_MISS), feedback)
    at_grade = ~roads.is_motorway & ~off_the_ground(layer)
    if roads.grades is not None:
        links, places = separated(links, layer.shapes, roads.grades)
        feedback.info(f"{layer.name}: at {counted(places, 'place')}, roads meet on the map but do not join.")
        at_grade &= roads.grades.are_at_grade
    is_noded = roads.grades is not None or len(links) > HAND_DRAWN_LINKS or tag(layer, "osm_id")[0] is not None
    if drawing_gap is None and is_noded:
        return links
    pairs = crossing_pairs(links, at_grade, feedback)
    if drawing_gap is not None:
        feedback.info(f"{layer.name}: joined {counted(pairs.shape[1], 'pair')} of links that cross.")
        return joined_at_crossings(links, pairs) if pairs.size else links
    if len(np.unique(pairs)) > 0.3 * len(links):
        feedback.warn(
            f"{layer.name}: {len(np.unique(pairs)):,} of {counted(len(links), 'link')} cross another without a shared "
            "vertex, and are taken as bridges. If those are junctions, turn on JOIN_CROSSINGS."
        )
    elif len(links) <= HAND_DRAWN_LINKS / 10:
        gaps = int(join_lines(layer.shapes, DRAWING_GAP, feedback).closes_gap.sum() - links.closes_gap.sum())
        if gaps > 0.1 * len(links):
            feedback.warn(
                f"{layer.name}: roads end just short of another in {counted(gaps, 'place')}, and are not joined. If "
                "those are junctions, turn on JOIN_CROSSINGS."
            )
    return links


def _main_part(tail: np.ndarray, head: np.ndarray, length: np.ndarray, size: int) -> np.ndarray:
    """Which nodes are in the strongly connected part with the most road."""
    if not len(tail):
        return np.zeros(size, dtype=bool)
    part = connected_components(csr_matrix((np.ones(len(tail)), (tail, head)), (size, size)), connection="strong")[1]
    return part == np.bincount(part[tail], length * (part[tail] == part[head])).argmax()
