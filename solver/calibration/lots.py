"""Today's lots, whose users can be worked out quickly under any behaviour."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..choice.factored import loads_of
from ..choice.pairs import Pairs, utility_range
from ..costs.generalised import TravelCosts
from ..feedback import Feedback
from .behaviour import Behaviour


class Lots:
    def __init__(self, costs: TravelCosts, sites: np.ndarray, feedback: Feedback) -> None:
        self.costs, self.sites, self.feedback = costs, sites, feedback
        served = np.isfinite(costs.ride[sites]).any(axis=0)
        origin, destination = np.nonzero((costs.trips > 0) & np.isfinite(costs.drive) & served)
        self._at = origin, destination
        self._trips, self._drive = costs.trips[self._at], costs.drive[self._at]

    def pairs(self, behaviour: Behaviour) -> Pairs:
        """With all the sites of the study."""
        costs = replace(self.costs, prices=behaviour.priced(self.costs.prices))
        drive, logit = self._drive - costs.short_trip(self._at), behaviour.logit(costs.prices.minute)
        extent = utility_range(drive, costs.access, costs.ride, logit)
        return Pairs(self._trips, drive, self._at[0], self._at[1], costs.access, costs.ride.T, logit, extent)

    def flows(self, behaviour: Behaviour, constants: np.ndarray | None = None) -> np.ndarray:
        """[origins, lots], with no limit on any lot. `constants` are utilities."""
        prices = np.zeros(len(self.sites)) if constants is None else -constants
        return loads_of(self.pairs(behaviour).through(self.sites), prices, self.feedback).flows

    def demand(self, behaviour: Behaviour, constants: np.ndarray | None = None) -> np.ndarray:
        return self.flows(behaviour, constants).sum(axis=0)
