"""Loading the drivers on the open sites, by whichever implementation is faster for the problem."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..feedback import Feedback
from .factored import FactoredLoading, is_worth_factoring
from .loads import Loading, Loads
from .logit import site_share
from .pairs import Pairs
from .plain import PlainLoading


def loading_of(pairs: Pairs, feedback: Feedback, repeated: bool = True) -> Loading:
    """Return a loading of these pairs with all their sites open. `repeated` lets a plain loading cache its weights."""
    return FactoredLoading(pairs, feedback) if is_worth_factoring(pairs) else PlainLoading(pairs, feedback, repeated)


def loads_of(pairs: Pairs, prices: np.ndarray, feedback: Feedback) -> Loads:
    """Load the pairs once, at these shadow prices of their sites."""
    return loading_of(pairs, feedback, repeated=False).loads(prices)


def site_flows(pairs: Pairs, prices: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the users of each pair, for one site after another."""
    inclusive = loads_of(pairs, prices, Feedback()).inclusive
    for site, price in enumerate(prices):
        utility = pairs.through(np.array([site])).utilities()[0] - price
        served, users = np.flatnonzero(utility > -np.inf), np.zeros(len(pairs))
        users[served] = pairs.trips[served] * site_share(utility[served], inclusive[served], pairs.logit.nesting)
        yield users
