"""Checks on the arrays and numbers that make a problem."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..messages import Message, tr
from ..wording import sentences
from .logit import Logit

MAX_PAIRS = 25_000_000
MAX_SITES = 5_000
MAX_ROUTES = 10_000_000_000  # pairs x sites: never stored, but each is visited a few times
BYTES_PER_PAIR = 120


def numbers(name: str, values: ArrayLike, shape: tuple[int | None, ...]) -> np.ndarray:
    """Convert the argument called `name` to floats of this shape, in which None stands for any length."""
    try:
        array = np.asarray(values)
        fits = array.ndim == len(shape) and all(want in (None, got) for want, got in zip(shape, array.shape))
        if fits:
            return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(tr("{name} must be an array of numbers.", name=name)) from error
    wanted = " x ".join(tr("any") if length is None else str(length) for length in shape)
    raise InputError(
        tr("{name} has the shape {shape}, but must be {wanted}.", name=name, shape=array.shape, wanted=wanted)
    )


def refuse(name: str, values: np.ndarray, wrong: np.ndarray, rule: Message) -> None:
    """Raise an error that names the first wrong value and states the rule, if there is such a value."""
    if wrong.any():
        at = np.unravel_index(np.argmax(wrong), wrong.shape)
        element = f"{name}[{', '.join(map(str, at))}]"
        raise InputError(sentences(tr("{element} is {value:g}.", element=element, value=values[at]), rule))


def check_trips(trips: np.ndarray, drive_cost: np.ndarray) -> None:
    refuse("trips", trips, ~np.isfinite(trips) | (trips < 0), tr("Trips must be finite and not negative."))
    _refuse_costs("drive_cost", drive_cost, drive_cost == -np.inf)


def check_leg(name: str, cost: np.ndarray) -> None:
    _refuse_costs(name, cost, ~(cost > -np.inf))


def _refuse_costs(name: str, cost: np.ndarray, wrong: np.ndarray) -> None:
    refuse(name, cost, wrong, tr("A cost must be a number, or inf where there is no route."))


def check_size(pairs: int, sites: int) -> None:
    """Refuse a problem that has no sites, or is past the size limit."""
    if sites == 0:
        raise InputError(tr("There are no candidate sites."))
    if pairs > MAX_PAIRS or sites > MAX_SITES or pairs * sites > MAX_ROUTES:
        raise InputError(
            tr(
                "The problem is too large: {pairs:,} pairs of zones and {sites:,} sites make {routes:,} routes and "
                "need about {memory:.1f} GB. The limits are {most_pairs:,} pairs, {most_sites:,} sites and "
                "{most_routes:,} routes. Merge zones, or screen the candidates first.",
                pairs=pairs,
                sites=sites,
                routes=pairs * sites,
                memory=(pairs * BYTES_PER_PAIR + 40 * sites**2) / 1e9,
                most_pairs=MAX_PAIRS,
                most_sites=MAX_SITES,
                most_routes=MAX_ROUTES,
            )
        )


def checked_logit(theta: float, cheaper_only: bool, nesting: float, pr_constant: float) -> Logit:
    if not 0 < theta < math.inf:
        raise InputError(tr("{THETA} is {value:g}, but must be above 0.", value=theta))
    if not 0 < nesting <= 1:
        raise InputError(tr("{NESTING} is {value:g}, but must be above 0 and at most 1.", value=nesting))
    if not math.isfinite(pr_constant):
        raise InputError(tr("{PR_CONSTANT} is {value:g}, but must be a finite number.", value=pr_constant))
    return Logit(float(theta), bool(cheaper_only), float(nesting), float(pr_constant))
