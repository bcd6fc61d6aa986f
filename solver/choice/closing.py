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

ROUGH = 1e-3  # the precision of the estimated prices
ROUNDS, SETTLED = 3, 0.3  # corrections end when one moves less than this share of the closed site's users


def closing_losses(pairs: Pairs, feedback: Feedback) -> np.ndarray:
    """All sites of `pairs` are open, and none has a limit."""
    nesting, losses = pairs.logit.nesting, np.zeros(pairs.site_count)
    if pairs.site_count > 1 and is_worth_factoring(pairs):
        return _factored_losses(pairs, feedback)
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


def _factored_losses(pairs: Pairs, feedback: Feedback) -> np.ndarray:
    """Only the origins that use a site are loaded again without it."""
    losses, no_prices = np.zeros(pairs.site_count), np.zeros(pairs.site_count - 1)
    flows = loads_of(pairs, losses, feedback).flows
    for site in np.flatnonzero(flows.any(axis=0)):
        feedback.progress(site / len(losses))
        near = flows[:, site] > 1e-7 * flows[:, site].sum()
        others = pairs.through(np.delete(np.arange(len(losses)), site)).of_origins(near)
        losses[site] = flows[near].sum() - loads_of(others, no_prices, feedback).users.sum()
    return losses


def estimated_losses(pairs: Pairs, prices: np.ndarray, stalls: np.ndarray, feedback: Feedback) -> np.ndarray:
    """From the equilibrium at these shadow prices. The new prices without a site are estimated by origin.

    The origins that change most are then loaded in full at those prices, and the prices are corrected.
    """
    loads, losses, nesting = loads_of(pairs, prices, feedback), np.zeros(pairs.site_count), pairs.logit.nesting
    shares, is_open = loads.shares(pairs), stalls > 0
    today = OriginLoading(loads.flows, shares, prices, nesting)

    def balanced(flows: np.ndarray, price: np.ndarray, room: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The prices and the flows."""
        model = OriginLoading(flows, shares, price, nesting)
        price = balancing_prices(model, np.minimum(room, 2 * model.trips), price, 0, np.inf, ROUGH)[0]
        return price, model.flows(price)

    for site in np.flatnonzero(loads.flows.any(axis=0)):
        feedback.progress(site / len(losses))
        rest = np.flatnonzero(is_open & (np.arange(len(losses)) != site))
        closed = np.where(np.arange(len(losses)) == site, np.inf, prices)
        price, flows = balanced(today.flows(closed)[:, rest], prices[rest], stalls[rest])
        moved = loads.flows[:, site] + np.abs(flows - loads.flows[:, rest]).sum(axis=1)
        near = moved > 2e-3 * moved.max()
        changed = pairs.through(rest).of_origins(near)
        for _ in range(ROUNDS):
            flows[near] = loaded = loads_of(changed, price, feedback).flows[near]
            price, flows = balanced(flows, price, stalls[rest])
            if np.abs(flows[near] - loaded).sum() < SETTLED * loads.flows[:, site].sum():
                break
        losses[site] = loads.users.sum() - flows.sum()
    return losses
