"""Colours that readers with any kind of colour vision can tell apart: those of Okabe and Ito, and of Paul Tol."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..solver.decision.forecast import Forecast

BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
INK, GREY, PALE = "#22303c", "#7b8794", "#d5dae0"
SITES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, "#332288", "#999933", "#882255")


def site_colours(forecast: Forecast, earlier: Mapping[str, str] | None = None) -> dict[str, str]:
    """Choose a colour for each open site. Sites that must share a colour are as far apart as possible.

    Parameters
    ----------
    forecast : Forecast
        The plan whose sites are coloured.
    earlier : mapping, optional
        The result of an earlier call. The sites in it keep their colours.

    Returns
    -------
    dict of str to str
        A colour such as "#0072b2" for each site's id, in the order of the plan.
    """
    xy = forecast.model.study.sites.xy[forecast.plan.sites]
    chosen = np.array(
        [SITES.index(earlier[label]) if earlier and label in earlier else -1 for label in forecast.labels], dtype=int
    )
    for at in sorted(np.flatnonzero(chosen < 0), key=(~forecast.is_new).__getitem__):  # new sites choose first
        nearest = np.full(len(SITES), np.inf)
        np.minimum.at(nearest, chosen[chosen >= 0], np.hypot(*(xy[chosen >= 0] - xy[at]).T))
        uses = np.bincount(chosen[chosen >= 0], minlength=len(SITES))
        chosen[at] = np.where(uses == uses.min(), nearest, -1).argmax()
    return {label: SITES[colour] for label, colour in zip(forecast.labels, chosen)}
