"""Why nobody would park and ride: a typical trip's two costs, term by term."""

from __future__ import annotations

import numpy as np

from ..messages import Message, joined, parameter, tr
from ..wording import listed, sentences, with_commas
from .generalised import TravelCosts
from .terms import TERMS, Leg, Term

SAMPLE = 20_000  # pairs


def why_nobody_switches(costs: TravelCosts, cheaper_only: bool) -> Message:
    """Itemise the costs of the trip with the median extra cost of park-and-ride, and say which inputs to check."""
    origin, destination = np.nonzero(np.isfinite(costs.drive) & (costs.trips > 0))
    step = len(origin) // SAMPLE + 1
    origin, destination = origin[::step], destination[::step]
    through = costs.access[origin] + costs.ride.T[destination]
    extra = through.min(axis=1) - costs.break_even[origin, destination]
    possible = np.flatnonzero(np.isfinite(extra))
    if not len(possible):
        return tr(
            "No trip can park and ride, because none can be made both by car and through a site. Check the other "
            "warnings, raise {MAX_WALK} or {MAX_SNAP}, or set {DISTANCE} to {DISTANCE:euclidean}."
        )
    by_extra = possible[np.argsort(extra[possible])]
    weight = np.cumsum(costs.trips[origin, destination][by_extra])
    typical = by_extra[np.searchsorted(weight, weight[-1] / 2)]
    i, j, k = origin[typical], destination[typical], through[typical].argmin()
    cells = {Leg.DRIVE: (i, j), Leg.ACCESS: (i, k), Leg.RIDE: (k, j), Leg.TRIP: (i, j)}
    amounts = [(term, float(costs.term(term)[cells[term.leg]])) for term in TERMS]
    by_car = [(term, cost) for term, cost in amounts if term.leg is Leg.DRIVE]
    by_rail = [(term, cost) for term, cost in amounts if term.leg is not Leg.DRIVE]
    if extra[by_extra[0]] >= 0 and cheaper_only:
        opening = tr("No trip is cheaper by park-and-ride, so no site draws anybody.")
        closing = tr("To let some drivers switch even where it costs more, turn {CHEAPER_ONLY} off.")
    else:
        opening = tr("No site that may open draws anybody, because park-and-ride is too unattractive.")
        closing = tr("Check {THETA}, {PR_CONSTANT} and the sites' status too.")
    zones, skims = costs.study.zones.labels, costs.skims
    trip = tr(
        "Take a typical trip, from zone {origin} to zone {destination}.",
        origin=zones[skims.origins[i]],
        destination=zones[skims.destinations[j]],
    )
    largest = max((item for item in by_rail if _parameters(item[0])), key=lambda item: item[1])[0]
    advice = tr(
        "Check that all prices are in one currency (the defaults are in yuan), that {DESTINATION_FEE} is what parking "
        "really costs, and that the drives include congestion ({CONGESTION} or {ROAD_TIME_FIELD}). The largest cost of "
        "park-and-ride depends on {parameters}.",
        parameters=listed(map(parameter, _parameters(largest))),
    )
    lines = [
        sentences(opening, trip),
        tr("Driving costs {total:.2f}: {items}.", total=_total(by_car), items=_items(by_car)),
        tr(
            "Park-and-ride by its best site, {site}, costs {total:.2f}: {items}.",
            site=costs.study.sites.labels[k],
            total=_total(by_rail),
            items=_items(by_rail),
        ),
        sentences(advice, closing),
    ]
    return joined("\n", lines)


def _parameters(term: Term) -> list[str]:
    return [*term.inputs, *(one.parameter for one in term.coefficients)]


def _total(amounts: list[tuple[Term, float]]) -> float:
    return sum(cost for _, cost in amounts)


def _items(amounts: list[tuple[Term, float]]) -> Message:
    return with_commas(tr("{item} {cost:.2f}", item=term.label, cost=cost) for term, cost in amounts if cost)
