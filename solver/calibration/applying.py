"""A calibration's lots found among a study's sites, and the constants that follow for every site."""

from __future__ import annotations

import numpy as np

from ..costs.generalised import TravelCosts
from ..decision.model import LotEvidence
from ..errors import InputError
from ..feedback import Feedback
from ..geometry.frame import FAR_KM, km_between
from ..study.places import Sites
from ..study.statuses import CANDIDATE, EXISTING
from ..wording import counted, some
from .constants import area_constants, new_site_constants
from .file import Calibration
from .lots import Lots

SAME_PLACE_KM = 0.5


def find_lots(calibration: Calibration, sites: Sites, degrees: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Each lot's place among the sites, which lie at these `degrees`; -1 where it is none of them."""
    names, km = np.array(list(calibration.lots), dtype=object), _km(calibration, degrees)
    if km.min() > FAR_KM:
        raise InputError(
            f"The CALIBRATION is for other lots, the nearest of them {km.min():,.0f} km from these sites. Calibrate "
            "on this city's lots, or clear CALIBRATION and set BEHAVIOUR to commuters."
        )
    found = sites.ids.find(names)
    moved = (found >= 0) & (km[found, np.arange(len(names))] > SAME_PLACE_KM)
    found[moved] = -1
    if (found < 0).all() and (km.min(axis=0) < 0.01).all():
        raise InputError(
            f"The CALIBRATION is for lots with other ids, such as {some(names, 3)}, though sites stand in their "
            "places. Set SITE_ID_FIELD as it was in the calibration."
        )
    if moved.any():
        feedback.warn(
            f"The CALIBRATION has other lots under {counted(int(moved.sum()), 'id')} of these sites "
            f"({some(names[moved])}), over {SAME_PLACE_KM:g} km away. Those sites are taken as new ones."
        )
    if (found < 0).any():
        feedback.warn(
            f"{int((found < 0).sum()):,} of the CALIBRATION's {counted(len(names), 'lot')} are not among the sites "
            f"({some(names[found < 0])}), so the forecast is for a city without them. To keep them, add them to the "
            "layer with the status 'existing'."
        )
    return found


def warn_of_lots_not_kept(found: np.ndarray, sites: Sites, feedback: Feedback) -> None:
    """For the algorithms that choose sites."""
    lots = found[found >= 0]
    if (sites.status[lots] == EXISTING).any():
        lots = lots[sites.status[lots] == CANDIDATE]
    if len(lots):
        feedback.warn(
            f"Today's lots ({some(sites.names[lots])}) are taken as candidates that may stay closed. To keep them "
            "open, give them the status 'existing' and set SITE_STATUS_FIELD, or set ALL_EXISTING."
        )


def warn_of_unknown_lots(found: np.ndarray, sites: Sites, all_open: bool, feedback: Feedback) -> None:
    """Lots that were closed in the calibration take cars from those that were counted."""
    is_today = (sites.status == EXISTING) | (all_open and not (sites.status != CANDIDATE).any())
    unknown = sites.labels[np.setdiff1d(np.flatnonzero(is_today), found)]
    if len(unknown):
        feedback.warn(
            f"The CALIBRATION was made without {counted(len(unknown), 'open site')} ({some(unknown)}), so the counted "
            "lots lose cars to them. If they are lots today, calibrate again with the status 'existing' for them in "
            "SITE_STATUS_FIELD."
        )


def lot_evidence(
    calibration: Calibration, found: np.ndarray, degrees: np.ndarray, costs: TravelCosts, fill: bool, feedback: Feedback
) -> LotEvidence:
    lots, behaviour, here = calibration.lots.values(), calibration.behaviour, found >= 0
    counts = np.array([np.nan if lot.count is None else lot.count for lot in lots], dtype=float)
    minutes = np.array([lot.constant_if_lots_fill if fill else lot.constant for lot in lots], dtype=float)
    area = area_constants(_km(calibration, degrees), counts, np.array([lot.modelled for lot in lots]))
    pairs = Lots(costs, found[here], feedback).pairs(behaviour)
    constants = new_site_constants(
        pairs, found[here], -behaviour.sensitivity_per_minute * minutes[here], area, feedback
    )
    by_site = np.full(len(degrees), np.nan)
    by_site[found[here]] = counts[here]
    return LotEvidence(constants, by_site)


def _km(calibration: Calibration, degrees: np.ndarray) -> np.ndarray:
    """[sites, lots]"""
    return km_between(degrees, np.array([(lot.longitude, lot.latitude) for lot in calibration.lots.values()]))
