"""Advice on which limits to relax when no site passes the screening."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..messages import Message, parameter, tr, trn
from ..wording import listed, sentences
from .criteria import Criteria

ENOUGH = 10  # a useful number of sites to choose from


class _Limit(NamedTuple):
    """The limit that the parameter `name` sets on one column of the measures."""

    name: str
    value: float
    column: str
    is_maximum: bool
    decimals: int = 0  # in the advice

    def change_for(self, measure: float) -> dict[str, object]:
        """Return the fields of a message that relaxes this limit just enough to admit a site with this measure."""
        rounded = np.ceil if self.is_maximum else np.floor
        needed = rounded(measure * 10**self.decimals) / 10**self.decimals
        return {"limit": parameter(self.name), "now": f"{self.value:,.10g}", "needed": f"{needed:,.10g}"}


def how_to_relax(table: pd.DataFrame, criteria: Criteria) -> Message:
    """Describe the smallest change of the limits that would let a site pass.

    The smallest change is the one that affects the fewest limits, and then changes them least in relative terms. If
    it affects one limit only, the advice also gives the value at which up to ten sites would pass.

    Parameters
    ----------
    table : pandas.DataFrame
        The measures of the sites, none of which passes.
    criteria : Criteria
        The present limits.

    Returns
    -------
    Message
        One or two sentences.
    """
    inner, outer = criteria.ring
    limits = (
        _Limit("MIN_TRIPS", criteria.min_trips, "trips_near", is_maximum=False),
        _Limit("MAX_RAIL_DISTANCE", criteria.max_rail_distance or np.inf, "rail_m", is_maximum=True),
        _Limit("MAX_ROAD_DISTANCE", criteria.max_road_distance or np.inf, "road_m", is_maximum=True),
        _Limit("AVOID_DISTANCE", criteria.avoid_distance, "avoid_m", is_maximum=False),
        _Limit("MIN_STALLS", criteria.min_stalls, "stalls", is_maximum=False),
        _Limit("MAX_LAND_COST", criteria.max_land_cost or np.inf, "land_cost", is_maximum=True),
        _Limit("MAX_CENTRALITY", criteria.max_centrality or np.inf, "centrality", is_maximum=True),
        _Limit("RING_FROM", inner, "ring_km", is_maximum=False, decimals=2),
        _Limit("RING_TO", outer, "ring_km", is_maximum=True, decimals=2),
    )
    table = table[table["avoid_m"] != 0]
    if table.empty:
        return tr("Every site touches an area to avoid. Remove some areas from {AVOID}, or use other sites.")
    values = table[[limit.column for limit in limits]].to_numpy(dtype=float)
    given = np.array([limit.value for limit in limits])
    sign = np.array([1 if limit.is_maximum else -1 for limit in limits])
    with np.errstate(invalid="ignore"):
        fails = sign * (values - given) > 0
        excess = np.where(fails, np.abs(values - given) / (np.maximum(values, given) + 1e-300), 0).sum(axis=1)
    best = int(np.lexsort((excess, fails.sum(axis=1)))[0])

    failed = np.flatnonzero(fails[best])
    if len(failed) != 1:
        # Translators: an item in a list of changes, such as "MIN_STALLS from 100 to 80".
        changes = [tr("{limit} from {now} to {needed}", **limits[at].change_for(values[best, at])) for at in failed]
        return tr("For one site to pass, change all of these limits: {changes}.", changes=listed(changes))
    (at,) = failed
    advice = _relax_one(limits[at], values[best, at], 1)
    alike = np.flatnonzero((fails == fails[best]).all(axis=1))
    nearest = alike[np.argsort(excess[alike])][:ENOUGH]
    if len(nearest) > 1:
        return sentences(advice, _relax_one(limits[at], values[nearest[-1], at], len(nearest)))
    return advice


def _relax_one(limit: _Limit, measure: float, sites: int) -> Message:
    """Advise relaxing one limit as far as `measure`, which lets this many sites pass."""
    if limit.is_maximum:
        return trn(
            "For {count:,} site to pass, raise {limit} from {now} to {needed}.",
            "For {count:,} sites to pass, raise {limit} from {now} to {needed}.",
            sites,
            **limit.change_for(measure),
        )
    return trn(
        "For {count:,} site to pass, lower {limit} from {now} to {needed}.",
        "For {count:,} sites to pass, lower {limit} from {now} to {needed}.",
        sites,
        **limit.change_for(measure),
    )
