"""The terms of the generalised costs, in one table.

The costs, the calibration, its file, the scenarios and the explanation of a trip all go by this table. To add a term,
declare its parameter in `parameters/study.py` and add a row here.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..geometry.shapes import SLACK
from ..messages import Message, tr
from ..routing.skims import Drives

if TYPE_CHECKING:
    from .generalised import TravelCosts


class Leg(Enum):
    """The part of a trip to which a term belongs. It gives the shape of the term's variable."""

    DRIVE = auto()  # driving all the way, [origins, destinations]
    ACCESS = auto()  # driving to a lot, [origins, sites]
    RIDE = auto()  # from the lot to the destination, [sites, destinations]
    TRIP = auto()  # park-and-ride costs that do not depend on the lot, [origins, destinations]


class Prior(NamedTuple):
    """The prior distribution and the limits of a calibrated parameter. Its mean is the built-in value."""

    key: str  # the value's name in a calibration file
    deviation: float  # the standard deviation, of the logarithm if `is_relative`
    lowest: float
    highest: float
    is_relative: bool = False


class Coefficient(NamedTuple):
    """A declared parameter that a term uses. With a prior, it is part of the behaviour and is fitted to counts."""

    parameter: str
    prior: Prior | None = None


@dataclass(frozen=True)
class Term:
    """One term of a cost: its coefficient times its variable.

    Attributes
    ----------
    label : Message
        What the explanation of a trip calls it.
    leg : Leg
    variable : callable
        From the `TravelCosts` (and the value of `shape`, if there is one) to an array or a number.
    is_in_minutes : bool
        Whether the product is in minutes, which the value of time turns into money. Fitted terms must be in minutes,
        so that a calibration is valid in any currency.
    coefficient : Coefficient, optional
        By default, 1.
    shape : Coefficient, optional
        A parameter on which the variable depends.
    inputs : tuple of str
        Other parameters that the user should check if this term is what keeps drivers from switching.
    """

    label: Message
    leg: Leg
    variable: Callable[..., np.ndarray | float]
    is_in_minutes: bool = False
    coefficient: Coefficient | None = None
    shape: Coefficient | None = None
    inputs: tuple[str, ...] = ()

    @property
    def coefficients(self) -> list[Coefficient]:
        return [one for one in (self.coefficient, self.shape) if one is not None]


def _fare(costs: TravelCosts, fares: tuple[tuple[float, float], ...]) -> np.ndarray:
    starts, prices = np.array(fares).T
    return np.asarray(prices[np.searchsorted(starts, costs.skims.rides.km + SLACK / 1000) - 1])


def _shortness(costs: TravelCosts, short_km: float) -> np.ndarray:
    """1 for a trip of no length, falling to 0 at `short_km`."""
    return np.asarray(np.maximum(1 - costs.skims.drives.km / short_km, 0))


def _driving(leg: Leg, drives: Callable[[TravelCosts], Drives], time: Coefficient | None = None) -> list[Term]:
    return [
        Term(tr("driving time"), leg, lambda costs: drives(costs).minutes, True, time),
        Term(tr("running the car"), leg, lambda costs: drives(costs).km, coefficient=Coefficient("CAR_COST")),
        Term(tr("tolls"), leg, lambda costs: drives(costs).toll),
    ]


TERMS = (
    *_driving(Leg.DRIVE, lambda costs: costs.skims.drives),
    Term(tr("fixed extra cost"), Leg.DRIVE, lambda _: 1.0, coefficient=Coefficient("DRIVE_EXTRA")),
    Term(tr("parking"), Leg.DRIVE, lambda costs: costs.destination_fee),
    *_driving(
        Leg.ACCESS,
        lambda costs: costs.skims.accesses,
        Coefficient("ACCESS_PENALTY", Prior("access_penalty", 0.3, lowest=0.3, highest=20, is_relative=True)),
    ),
    Term(tr("fixed extra cost"), Leg.ACCESS, lambda _: 1.0, coefficient=Coefficient("ACCESS_EXTRA")),
    Term(tr("parking"), Leg.ACCESS, lambda costs: costs.site_fee, inputs=("SITE_FEE",)),
    Term(
        tr("penalty on short trips"),
        Leg.TRIP,
        _shortness,
        is_in_minutes=True,
        coefficient=Coefficient("SHORT_TRIP_PENALTY", Prior("short_trip_minutes", 50, lowest=0, highest=1000)),
        shape=Coefficient("SHORT_TRIP_KM", Prior("short_trip_km", 0.2, lowest=2, highest=200, is_relative=True)),
    ),
    Term(
        tr("walking"),
        Leg.RIDE,
        lambda costs: costs.skims.rides.walk,
        is_in_minutes=True,
        coefficient=Coefficient("WALK_PENALTY"),
        inputs=("SITE_WALK", "EGRESS_WALK"),
    ),
    Term(tr("waiting"), Leg.RIDE, lambda costs: costs.skims.rides.wait, True, inputs=("WAIT", "RAIL_HEADWAY_FIELD")),
    Term(tr("schedule delay"), Leg.RIDE, lambda _: 1.0, True, Coefficient("SCHEDULE_DELAY")),
    Term(
        tr("riding"),
        Leg.RIDE,
        lambda costs: costs.skims.rides.minutes,
        is_in_minutes=True,
        coefficient=Coefficient("RIDE_PENALTY"),
        inputs=("RAIL_SPEED",),
    ),
    Term(tr("fare"), Leg.RIDE, _fare, shape=Coefficient("FARES")),
    Term(
        tr("changing lines"),
        Leg.RIDE,
        lambda costs: costs.skims.rides.changes,
        is_in_minutes=True,
        coefficient=Coefficient("TRANSFER_PENALTY", Prior("transfer_minutes", 10, lowest=0, highest=120)),
    ),
)

COEFFICIENTS = {one.parameter: one.prior for term in TERMS for one in term.coefficients}
"""The parameters that the terms use, each with its prior if it is fitted."""

FITTED = {name: prior for name, prior in COEFFICIENTS.items() if prior is not None}
