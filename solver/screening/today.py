"""Today's lots and the new sites in one layer, as locate and invest take them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..errors import InputError
from ..geometry.shapes import of_one_kind
from ..layer import Layer
from ..study.places import CANDIDATE, EXISTING, Places, name_field
from ..wording import some


def with_lots(lots: Places, sites: Layer, measures: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, np.ndarray]:
    """The own fields of both, our fields, and the shapes. The lots come first, and keep their ids for a calibration."""
    if shared := sorted(set(lots.labels) & set(measures["site_id"])):
        raise InputError(f"Today's lots and the new sites both have the ids {some(shared)}. Give the lots other ids.")
    theirs, name, other = sites.table, name_field(lots.layer), name_field(sites)
    if name is not None and other is not None and name not in theirs:
        theirs = theirs.rename(columns={other: name})
    own = pd.concat([lots.layer.table, theirs], ignore_index=True)
    for field in lots.layer.table.columns.intersection(theirs.columns):
        if lots.layer.table[field].dtype.kind != theirs[field].dtype.kind:  # a field holds one type
            own[field] = own[field].astype(object).where(own[field].isna(), own[field].astype(str))
    ours = pd.concat([pd.DataFrame({"site_id": lots.labels}), measures.dropna(axis=1, how="all")], ignore_index=True)
    ours["status"] = [EXISTING] * len(lots) + [CANDIDATE] * len(sites)
    if "status" in own and set(own["status"].dropna()) <= {EXISTING}:
        own = own.drop(columns="status")
    return own, ours, of_one_kind(np.r_[lots.layer.shapes, sites.shapes])
