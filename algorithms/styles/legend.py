"""What the layers of one result share: each site's colour and name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...report.palette import PALE, site_colours
from ...solver.decision.forecast import Forecast
from ...solver.study.places import name_field

MANY_LOTS = 20  # beside new sites, existing lots are all grey if there are more than this
FEW_FLOWS, FLOWS_SHOWN = 400, 60  # above the first number of flows, only the largest are drawn


@dataclass(frozen=True)
class Legend:
    """The colours and names of a plan's sites, and what else its styles need to know."""

    colours: Mapping[str, str] = field(default_factory=dict)  # by the id of each open site, in order of rank
    names: Mapping[str, str] = field(default_factory=dict)
    name_field: str = ""  # among the sites' own fields
    has_many_flows: bool = False
    added: frozenset[str] = frozenset()  # the ids of new sites, where lots exist today
    warnings: tuple[str, ...] = ()  # that one layer carries into later runs

    @staticmethod
    def of(forecast: Forecast | None, earlier: Legend | None = None) -> Legend:
        """Return the legend of a forecast. Sites keep the colours that they have in `earlier`."""
        if forecast is None:
            return Legend()
        own = name_field(forecast.model.study.sites.layer)
        colours = site_colours(forecast, earlier.colours if earlier else None)
        names, flows = dict(zip(forecast.labels, forecast.names)), np.count_nonzero(forecast.zone_users)
        added = frozenset(() if forecast.today is None else forecast.labels[forecast.is_new])
        if added and len(colours) - len(added) > MANY_LOTS and earlier is None:  # the explorer's colours must stay
            colours = {site: colour if site in added else PALE for site, colour in colours.items()}
        return Legend(colours, names, "" if own is None else str(own), bool(flows > FEW_FLOWS), added)
