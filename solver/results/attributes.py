"""Joining the result fields to the fields of the user's layer."""

from __future__ import annotations

import pandas as pd

# File formats keep these for themselves. A copied fid would also reorder the rows of a GeoPackage.
RESERVED = ("fid", "ogc_fid", "geom", "geometry")


def with_own_attributes(own: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """Return the user's fields, then the results. A user's field whose name clashes, ignoring case, gets a number."""
    taken = {name.casefold() for name in (*ours.columns, *RESERVED)}
    theirs = {str(name).casefold() for name in own.columns}
    names = []
    for label in map(str, own.columns):
        name, number = label, 1
        while name.casefold() in taken or (number > 1 and name.casefold() in theirs):
            number += 1
            name = f"{label}_{number}"
        taken.add(name.casefold())
        names.append(name)
    return pd.concat([own.reset_index(drop=True).set_axis(names, axis=1), ours.reset_index(drop=True)], axis=1)
