"""A calibration's lots found among a study's sites, and the constants that follow for every site."""

from __future__ import annotations

import numpy as np

from ..costs.generalised import TravelCosts
from ..decision.model import LotEvidence
from ..errors import InputError
from ..feedback import Feedback
from ..geometry.frame import FAR_KM, km_between
from ..messages import tr, trn
from ..study.places import Sites
from ..study.statuses import CANDIDATE, EXISTING
from ..wording import some
from .constants import area_constants, new_site_constants
from .file import Calibration
from .lots import Lots

SAME_PLACE_KM = 0.5


def find_lots(calibration: Calibration, sites: Sites, degrees: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return each lot's position among the sites, which lie at these `degrees`; -1 if it is not among them."""
    names, km = np.array(list(calibration.lots), dtype=object), _km(calibration, degrees)
    if km.min() > FAR_KM:
        raise InputError(
            tr(
                "The calibration is for other lots, the nearest of them {km:,.0f} km from these sites. Calibrate on "
                "this city's lots, or clear {CALIBRATION} and set {BEHAVIOUR} to {BEHAVIOUR:commuters}.",
                km=km.min(),
            )
        )
    found = sites.ids.find(names)
    moved = (found >= 0) & (km[found, np.arange(len(names))] > SAME_PLACE_KM)
    found[moved] = -1
    if (found < 0).all() and (km.min(axis=0) < 0.01).all():
        raise InputError(
            tr(
                "The calibration is for lots with other ids, such as {ids}, though there are sites in the same places. "
                "Set {SITE_ID_FIELD} as it was in the calibration.",
                ids=some(names, 3),
            )
        )
    if moved.any():
        feedback.warn(
            trn(
                "{count:,} site ({sites}) has the id of a lot in the calibration, but lies over {km:g} km from it. It "
                "is taken as a new site.",
                "{count:,} sites ({sites}) have the ids of lots in the calibration, but lie over {km:g} km from them. "
                "They are taken as new sites.",
                int(moved.sum()),
                sites=some(names[moved]),
                km=SAME_PLACE_KM,
            )
        )
    if (found < 0).any():
        feedback.warn(
            trn(
                "{count:,} of the calibration's {total:,} lots is not among the sites ({lots}), so the forecast is "
                "for a city without it. To keep it, add it to the layer with the status 'existing'.",
                "{count:,} of the calibration's {total:,} lots are not among the sites ({lots}), so the forecast is "
                "for a city without them. To keep them, add them to the layer with the status 'existing'.",
                int((found < 0).sum()),
                total=len(names),
                lots=some(names[found < 0]),
            )
        )
    return found


def warn_of_lots_not_kept(found: np.ndarray, sites: Sites, feedback: Feedback) -> None:
    """Warn if a search for sites would be free to close some of the calibration's lots."""
    lots = found[found >= 0]
    if (sites.status[lots] == EXISTING).any():
        lots = lots[sites.status[lots] == CANDIDATE]
    if len(lots):
        feedback.warn(
            tr(
                "Today's lots ({lots}) are taken as candidates that may stay closed. To keep them open, give them the "
                "status 'existing' and set {SITE_STATUS_FIELD}, or turn on {ALL_EXISTING}.",
                lots=some(sites.names[lots]),
            )
        )


def warn_of_unknown_lots(found: np.ndarray, sites: Sites, all_open: bool, feedback: Feedback) -> None:
    """Warn of lots that were closed in the calibration, since they take cars from those that were counted."""
    is_today = (sites.status == EXISTING) | (all_open and not (sites.status != CANDIDATE).any())
    unknown = sites.labels[np.setdiff1d(np.flatnonzero(is_today), found)]
    if len(unknown):
        feedback.warn(
            trn(
                "The calibration was made without {count:,} open site ({sites}), so the counted lots lose cars to it. "
                "If it is a lot today, give it the status 'existing' in {SITE_STATUS_FIELD} and calibrate again.",
                "The calibration was made without {count:,} open sites ({sites}), so the counted lots lose cars to "
                "them. If they are lots today, give them the status 'existing' in {SITE_STATUS_FIELD} and calibrate "
                "again.",
                len(unknown),
                sites=some(unknown),
            )
        )


def lot_evidence(
    calibration: Calibration, found: np.ndarray, degrees: np.ndarray, costs: TravelCosts, fill: bool, feedback: Feedback
) -> LotEvidence:
    """The constant and the count of every site. `found` comes from `find_lots`, and `fill` says whether lots fill."""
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
    """The distance from each site to each lot."""
    return km_between(degrees, np.array([(lot.longitude, lot.latitude) for lot in calibration.lots.values()]))
