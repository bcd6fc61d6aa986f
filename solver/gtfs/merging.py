"""Merge several feeds into one network. Riders can change between feeds at stations that are close together."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..connections import FIELD, connections_text, parse_connections
from ..layer import Layer
from ..tables import texts


def merged(feeds: list[tuple[Layer, Layer]]) -> tuple[Layer, Layer]:
    """Merge the layers of several feeds.

    A line name or stop id that an earlier feed already uses gets a suffix such as " (feed 2)". The suffix is part of an
    identifier, so it is not translated.

    Parameters
    ----------
    feeds : list of (Layer, Layer)
        The rail layer and the station layer of each feed, as `import_routes` returns them.

    Returns
    -------
    rail, stations : Layer
        The rows of all feeds, in the order given.
    """
    rails: list[pd.DataFrame] = []
    stops: list[pd.DataFrame] = []
    for number, (rail, stations) in enumerate(feeds, 1):
        lines = _distinct_names(rail.table["line"], [table["line"] for table in rails], number)
        ids = _distinct_names(stations.table["stop_id"], [table["stop_id"] for table in stops], number)
        ends = {end: rail.table[end].map(ids) for end in ("from_stop", "to_stop")}
        changes = [
            connections_text(
                [one._replace(line=lines[one.line], stop=ids[one.stop]) for one in parse_connections(text)]
            )
            for text in texts(rail, FIELD)
        ]
        renamed = {"line": rail.table["line"].map(lines), FIELD: pd.Series(changes, dtype=object), **ends}
        rails.append(rail.table.assign(**renamed))
        stops.append(stations.table.assign(stop_id=stations.table["stop_id"].map(ids)))
    rail, stations = (
        Layer(layers[0].name, pd.concat(tables, ignore_index=True), np.concatenate([one.shapes for one in layers]))
        for tables, layers in zip((rails, stops), zip(*feeds))
    )
    return rail, stations


def _distinct_names(names: pd.Series, earlier: list[pd.Series], number: int) -> dict[str, str]:
    """Map each name to itself, or to a numbered name if an earlier feed uses it."""
    taken = set().union(*earlier)
    return {name: f"{name} (feed {number})" if name in taken else name for name in names}
