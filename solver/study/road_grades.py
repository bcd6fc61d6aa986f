"""The fields in which a road network gives the node id and the level of each link's two ends."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..geometry.grades import UNKNOWN, Grades
from ..geometry.links import end_points
from ..layer import Layer
from ..messages import parameter, tr
from ..tables.cells import column, distinct_texts
from ..tables.fields import matching_fields
from .attributes import optional_field

FieldPair = tuple["str | None", "str | None"]

# The field names of HERE, TomTom, GMNS, AequilibraE, OSMnx, Visum, EMME, Cube, pgRouting and national road databases.
_USUAL = {
    "NODE": "ref_in_id/nref_in_id f_jnctid/t_jnctid from_node_id/to_node_id a_node/b_node from_node/to_node u/v "
    "fromnodeno/tonodeno inode/jnode a/b source/target fnode/tnode snodeid/enodeid start_node/end_node "
    "nodeidfrom/nodeidto 起点编号/终点编号 起始节点/终止节点",
    "LEVEL": "f_zlev/t_zlev f_zlevel/t_zlevel ref_zlevel/nref_zlevel f_elev/t_elev from_elev/to_elev f_level/t_level "
    "from_level/to_level from_zlev/to_zlev zlev_f/zlev_t nodelevelf/nodelevelt start_level/end_level "
    "start_grade_separation/end_grade_separation",
}
LEAST_AGREEMENT = 0.5  # the lowest `_agreement` at which automatically found fields are trusted as node ids


def read_grades(layer: Layer, nodes: FieldPair, levels: FieldPair, feedback: Feedback) -> Grades | None:
    """Read the node ids and the levels of the roads' ends.

    Parameters
    ----------
    layer : Layer
        The roads, in the local frame.
    nodes, levels : tuple of (str or None)
        The fields that the user chose for the start and the end. If both are None, usual names are looked for.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    Grades or None
        None if the layer has neither node ids nor levels.

    Raises
    ------
    InputError
        If only one field of a pair is chosen, or a chosen field is missing.
    """
    node_fields, level_fields = _fields(layer, nodes, "NODE", feedback), _fields(layer, levels, "LEVEL", feedback)
    node_codes, level_codes = (_codes(layer, fields) for fields in (node_fields, level_fields))
    if node_fields and not any(nodes) and _agreement(layer.shapes, node_codes) < LEAST_AGREEMENT:
        feedback.warn(
            tr(
                "{layer}: the fields '{start}' and '{end}' were not used as node ids, because most roads that meet "
                "have no value in common. If they are node ids, set {ROAD_FROM_NODE_FIELD} and {ROAD_TO_NODE_FIELD}.",
                layer=layer.name,
                start=node_fields[0],
                end=node_fields[1],
            )
        )
        node_fields, node_codes = [], _codes(layer, [])
    if node_fields:
        feedback.info(
            tr(
                "{layer}: roads join only where the node ids in '{start}' and '{end}' agree.",
                layer=layer.name,
                start=node_fields[0],
                end=node_fields[1],
            )
        )
    if level_fields:
        feedback.info(
            tr(
                "{layer}: roads join only where the levels in '{start}' and '{end}' agree.",
                layer=layer.name,
                start=level_fields[0],
                end=level_fields[1],
            )
        )
    return Grades(node_codes, level_codes) if node_fields or level_fields else None


def _fields(layer: Layer, given: FieldPair, kind: str, feedback: Feedback) -> list[Hashable]:
    """Return the start and end fields for the `kind` "NODE" or "LEVEL", or an empty list if there are none."""
    names = f"ROAD_FROM_{kind}_FIELD", f"ROAD_TO_{kind}_FIELD"
    if all(given):
        return [optional_field(layer, field, name, feedback) for field, name in zip(given, names)]
    if any(given):
        raise InputError(
            tr(
                "Only one of {start} and {end} is set. Set both, or neither.",
                start=parameter(names[0]),
                end=parameter(names[1]),
            )
        )
    for pair in _USUAL[kind].split():
        found = [matching_fields(layer, [[name], [name[:10]]]) for name in pair.split("/")]  # a shapefile cuts names
        if all(found):
            return [fields[0] for fields in found]
    return []


def _codes(layer: Layer, fields: list[Hashable]) -> np.ndarray:
    """Number the values of both fields, so that equal values get equal codes. The shape is (2, features)."""
    if not fields:
        return np.full((2, len(layer)), UNKNOWN)
    (first, first_labels), (last, last_labels) = (distinct_texts(column(layer, field)) for field in fields)
    labels = np.r_[first_labels, last_labels]
    codes = np.where(labels == "", UNKNOWN, pd.factorize(labels)[0])
    return np.array([codes[first], codes[len(first_labels) + last]])


def _agreement(shapes: np.ndarray, nodes: np.ndarray) -> float:
    """Among the ends that touch another feature's end, return the share that have a node id in common with it."""
    known = (nodes != UNKNOWN).all(axis=0)
    xy, nodes = end_points(shapes)[:, known].round(1), nodes[:, known]
    place = pd.factorize((xy[..., 0] + 1j * xy[..., 1]).ravel())[0].astype(np.int64)
    meets = np.bincount(place)[place] > 1
    pairs = pd.Series((place * (nodes.max(initial=0) + 1) + np.tile(nodes, 2)).ravel())
    is_shared = pairs.duplicated(keep=False).to_numpy().reshape(2, -1).any(axis=0)
    return float(is_shared[meets].mean()) if meets.any() else 1.0
