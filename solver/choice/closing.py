"""The users lost if each open site alone closed."""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from ..feedback import Feedback
from .equilibrium import balancing_prices
from .factored import is_worth_factoring, loads_of
from .loading import inclusive_utility
from .origins import OriginLoading
from .pairs import Pairs

ROUNDS = 2  # of loading the origins that have changed, and estimating the prices


def closing_losses(pairs: Pairs, feedback: Feedback) -> np.ndarray:
    """All sites of `pairs` are open, and none has a limit."""
    nesting, losses = pairs.logit.nesting, np.zeros(pairs.site_count)
    if pairs.site_count > 1 and is_worth_factoring(pairs):
        return local_losses(pairs, losses, np.full(len(losses), np.inf), feedback)
    for rows, block in pairs.blocks() if pairs.site_count else ():
        feedback.progress(rows.start / len(pairs))
        utilities = block.utilities()
        inclusive = inclusive_utility(utilities, nesting)
        site, pair = np.nonzero(utilities > -np.inf)
        within = np.exp((utilities[site, pair] - inclusive[pair]) / nesting)
        without = inclusive[pair] + nesting * np.log1p(-np.minimum(within, 0.6))
        # Taking away a site that has most of a pair would cancel digits, so there the others are summed afresh.
        main = within > 0.6
        utilities[site[main], pair[main]] = -np.inf
        without[main] = inclusive_utility(utilities[:, pair[main]], nesting)
        losses += np.bincount(site, block.trips[pair] * (expit(inclusive)[pair] - expit(without)), len(losses))
    return losses


def local_losses(pairs: Pairs, prices: np.ndarray, stalls: np.ndarray, feedback: Feedback) -> np.ndarray:
    """From the equilibrium at these shadow prices, only the origins that use a site are loaded again without it.

    That is exact unless its users overfill other lots. Their new prices are then estimated by origin.
    """
    loads, losses = loads_of(pairs, prices, feedback), np.zeros(pairs.site_count)
    shares, attraction, nesting = loads.shares(pairs), loads.flows.sum(axis=0), pairs.logit.nesting
    for site in np.flatnonzero(attraction):
        feedback.progress(site / len(losses))
        near, rest = loads.flows[:, site] > 1e-7 * attraction[site], np.setdiff1d(np.flatnonzero(stalls), site)
        others, flows, price = pairs.through(rest), loads.flows[:, rest], prices[rest]
        left = attraction.sum() - loads.flows[~near, site].sum()
        for _ in range(ROUNDS):
            flows[near] = loads_of(others.of_origins(near), price, feedback).flows[near]
            if not (flows.sum(axis=0) > stalls[rest] * (1 + 1e-9)).any():
                break
            model = OriginLoading(flows, shares, price, nesting)
            price = balancing_prices(model, np.minimum(stalls[rest], 2 * model.trips), price, 0, np.inf, 1e-3)[0]
            before, flows = flows, model.flows(price)
            moved = np.abs(flows - before).sum(axis=1)
            near = moved > 1e-3 * moved.max()
        losses[site] = left - flows.sum()
    return losses
