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
from ..layer import Layer
from ..messages import tr, trn
from ..study.directions import BACKWARD, BOTH, FORWARD
from ..study.osm import off_the_ground, tag
from ..study.problems import Cause, InputProblem
from ..study.roads import Roads
from ..wording import sentences

DRAWING_GAP = 25.0  # metres; many gaps this small suggest roads that were drawn by hand
HAND_DRAWN_LINKS = 20_000  # a larger network is not searched for crossings, unless the user asks


def arcs(links: Links, direction: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """List each direction in which a link may be travelled. `direction` has a value for each feature.

    Returns
    -------
    link, tail, head : ndarray of int
        Each arc's link, and the nodes at which it starts and ends.
    way : ndarray of int
        0 for an arc along its link's line, and 1 for an arc against it.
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
    """Join the roads into a network, and keep the longest part in which every node can be reached from every other.

    Parameters
    ----------
    roads : Roads
    drawing_gap : float or None
        If given, roads also join where they cross, and where they end within so many metres of another.
    feedback : Feedback

    Returns
    -------
    links : Links
        The links of that part.
    problem : InputProblem
        The links that were left out.

    Raises
    ------
    InputError
        If no road can be driven there and back.
    """
    links = _noded(roads, drawing_gap, feedback)
    link, tail, head, _ = arcs(links, roads.direction)
    length = links.length
    in_main = _main_part(tail, head, length[link], links.node_count)
    is_open = np.bincount(link, minlength=len(links)) > 0
    keep = in_main[links.tail] & in_main[links.head] & is_open
    if not keep.any():
        raise InputError(
            tr(
                "{layer}: there is no road on which a car can drive away and return to where it started. If each road "
                "is drawn once, set {ROAD_DIRECTION} to {ROAD_DIRECTION:both}. Otherwise, check "
                "{ROAD_DIRECTION_FIELD}.",
                layer=roads.layer.name,
            )
        )
    size = trn(
        "Road network: {count:,} link, {km:,.0f} km.",
        "Road network: {count:,} links, {km:,.0f} km.",
        int(keep.sum()),
        km=length[keep].sum() / 1000,
    )
    gaps = trn(
        "{count:,} small gap between roads was closed.",
        "{count:,} small gaps between roads were closed.",
        int((links.closes_gap & keep).sum()),
    )
    feedback.info(sentences(size, gaps))
    cut_off = links.take(~keep & is_open & ~links.closes_gap)
    if len(cut_off):
        share = cut_off.length.sum() / length.sum()
        warning = trn(
            "{layer}: {count:,} link ({percent:.1f} % of the length) was left out, because it is cut off from the "
            "main network or is a one-way dead end. The layer of input problems shows it.",
            "{layer}: {count:,} links ({percent:.1f} % of the length) were left out, because they are cut off from "
            "the main network or are on one-way dead ends. The layer of input problems shows them.",
            len(cut_off),
            layer=roads.layer.name,
            percent=100 * share,
        )
        if share > 0.3 and drawing_gap is None:
            hint = tr("Roads join only where they share a vertex, unless {JOIN_CROSSINGS} is on.")
            warning = sentences(warning, hint)
        feedback.warn(warning)
    rows = roads.layer.table.index.to_numpy()[cut_off.feature]
    reason = tr("Not connected in both directions to the main road network")
    return links.take(keep), InputProblem.on_lines("road", rows, cut_off.shapes, Cause.CUT_OFF, reason)


def _noded(roads: Roads, drawing_gap: float | None, feedback: Feedback) -> Links:
    """Split the roads into links that meet at nodes."""
    layer = roads.layer
    links = join_lines(layer.shapes, max(drawing_gap or 0, NEAR_MISS), feedback)
    at_grade = ~roads.is_motorway & ~off_the_ground(layer)
    if roads.grades is not None:
        links, places = separated(links, layer.shapes, roads.grades)
        feedback.info(
            trn(
                "{layer}: at {count:,} place, roads meet on the map but do not join.",
                "{layer}: at {count:,} places, roads meet on the map but do not join.",
                places,
                layer=layer.name,
            )
        )
        at_grade &= roads.grades.are_at_grade
    is_noded = roads.grades is not None or len(links) > HAND_DRAWN_LINKS or tag(layer, "osm_id")[0] is not None
    if drawing_gap is None:
        if not is_noded:
            _warn_of_missing_junctions(layer, links, at_grade, feedback)
        return links
    pairs = crossing_pairs(links, at_grade, feedback)
    feedback.info(
        trn(
            "{layer}: {count:,} pair of links was joined where they cross.",
            "{layer}: {count:,} pairs of links were joined where they cross.",
            pairs.shape[1],
            layer=layer.name,
        )
    )
    return joined_at_crossings(links, pairs) if pairs.size else links


def _warn_of_missing_junctions(layer: Layer, links: Links, at_grade: np.ndarray, feedback: Feedback) -> None:
    """Warn if so many roads cross or nearly touch without joining that they were probably drawn by hand."""
    crossing = len(np.unique(crossing_pairs(links, at_grade, feedback)))
    if crossing > 0.3 * len(links):
        feedback.warn(
            trn(
                "{layer}: {count:,} link out of {total:,} crosses another without a shared vertex, and is treated as a "
                "bridge. If that is a junction, turn on {JOIN_CROSSINGS}.",
                "{layer}: {count:,} links out of {total:,} cross another without a shared vertex, and are treated as "
                "bridges. If those are junctions, turn on {JOIN_CROSSINGS}.",
                crossing,
                layer=layer.name,
                total=len(links),
            )
        )
    elif len(links) <= HAND_DRAWN_LINKS / 10:
        gaps = int(join_lines(layer.shapes, DRAWING_GAP, feedback).closes_gap.sum() - links.closes_gap.sum())
        if gaps > 0.1 * len(links):
            feedback.warn(
                trn(
                    "{layer}: in {count:,} place, a road ends just short of another and is not joined to it. If that "
                    "is a junction, turn on {JOIN_CROSSINGS}.",
                    "{layer}: in {count:,} places, a road ends just short of another and is not joined to it. If those "
                    "are junctions, turn on {JOIN_CROSSINGS}.",
                    gaps,
                    layer=layer.name,
                )
            )


def _main_part(tail: np.ndarray, head: np.ndarray, length: np.ndarray, size: int) -> np.ndarray:
    """Return a mask of the nodes in the strongly connected component with the greatest length of road."""
    if not len(tail):
        return np.zeros(size, dtype=bool)
    part = connected_components(csr_matrix((np.ones(len(tail)), (tail, head)), (size, size)), connection="strong")[1]
    return np.asarray(part == np.bincount(part[tail], length * (part[tail] == part[head])).argmax())
