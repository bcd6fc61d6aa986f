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
from ..tables.cells import column, distinct_texts
from ..tables.fields import matching_fields
from .attributes import optional_field

FieldPair = tuple["str | None", "str | None"]

# As HERE, TomTom, GMNS, AequilibraE, OSMnx, Visum, EMME, Cube, pgRouting and national road databases call them.
_USUAL = {
    "NODE": "ref_in_id/nref_in_id f_jnctid/t_jnctid from_node_id/to_node_id a_node/b_node from_node/to_node u/v "
    "fromnodeno/tonodeno inode/jnode a/b source/target fnode/tnode snodeid/enodeid start_node/end_node "
    "nodeidfrom/nodeidto 起点编号/终点编号 起始节点/终止节点",
    "LEVEL": "f_zlev/t_zlev f_zlevel/t_zlevel ref_zlevel/nref_zlevel f_elev/t_elev from_elev/to_elev f_level/t_level "
    "from_level/to_level from_zlev/to_zlev zlev_f/zlev_t nodelevelf/nodelevelt start_level/end_level "
    "start_grade_separation/end_grade_separation",
}
LEAST_AGREEMENT = 0.5  # of the ends that meet another, so many must share an id with one


def read_grades(layer: Layer, nodes: FieldPair, levels: FieldPair, feedback: Feedback) -> Grades | None:
    """From the fields that the user chose, or else from those with usual names. None if there are none."""
    node_fields, level_fields = _fields(layer, nodes, "NODE", feedback), _fields(layer, levels, "LEVEL", feedback)
    node_codes, level_codes = (_codes(layer, fields) for fields in (node_fields, level_fields))
    if node_fields and not any(nodes) and _agreement(layer.shapes, node_codes) < LEAST_AGREEMENT:
        feedback.warn(
            f"{layer.name}: '{node_fields[0]}' and '{node_fields[1]}' differ where most roads meet, so they were not "
            "used as node ids. If they are, set ROAD_FROM_NODE_FIELD and ROAD_TO_NODE_FIELD."
        )
        node_fields, node_codes = [], _codes(layer, [])
    for fields, what in ((node_fields, "node ids"), (level_fields, "levels")):
        if fields:
            feedback.info(f"{layer.name}: roads join only where the {what} in '{fields[0]}' and '{fields[1]}' agree.")
    return Grades(node_codes, level_codes) if node_fields or level_fields else None


def _fields(layer: Layer, given: FieldPair, kind: str, feedback: Feedback) -> list[Hashable]:
    names = f"ROAD_FROM_{kind}_FIELD", f"ROAD_TO_{kind}_FIELD"
    if all(given):
        return [optional_field(layer, field, name, feedback) for field, name in zip(given, names)]
    if any(given):
        raise InputError(f"Only one of {names[0]} and {names[1]} is set. Set both, or neither.")
    for pair in _USUAL[kind].split():
        found = [matching_fields(layer, [[name], [name[:10]]]) for name in pair.split("/")]  # a shapefile cuts names
        if all(found):
            return [fields[0] for fields in found]
    return []


def _codes(layer: Layer, fields: list[Hashable]) -> np.ndarray:
    """[2, features]: the same number for the same value in either field."""
    if not fields:
        return np.full((2, len(layer)), UNKNOWN)
    (first, first_labels), (last, last_labels) = (distinct_texts(column(layer, field)) for field in fields)
    labels = np.r_[first_labels, last_labels]
    codes = np.where(labels == "", UNKNOWN, pd.factorize(labels)[0])
    return np.array([codes[first], codes[len(first_labels) + last]])


def _agreement(shapes: np.ndarray, nodes: np.ndarray) -> float:
    """Of the ends that lie on another feature's end, the share that have an id in common with one."""
    known = (nodes != UNKNOWN).all(axis=0)
    xy, nodes = end_points(shapes)[:, known].round(1), nodes[:, known]
    place = pd.factorize((xy[..., 0] + 1j * xy[..., 1]).ravel())[0].astype(np.int64)
    meets = np.bincount(place)[place] > 1
    pairs = pd.Series((place * (nodes.max(initial=0) + 1) + np.tile(nodes, 2)).ravel())
    is_shared = pairs.duplicated(keep=False).to_numpy().reshape(2, -1).any(axis=0)
    return float(is_shared[meets].mean()) if meets.any() else 1.0
