"""The users lost if each open site alone closed."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.special import expit

from ..feedback import Feedback
from .equilibrium import balancing_prices
from .factored import is_worth_factoring, loads_of
from .loading import inclusive_utility
from .origins import OriginLoading
from .pairs import Pairs

ROUGH = 1e-3  # the precision of the estimated prices
HARDLY = 1e-3  # of a site's largest flow
ROUNDS, SETTLED = 4, 0.3  # corrections end when one moves less than this share of the closed site's users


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

    The origins that change most are then loaded in full at those prices, and the prices are corrected. Each other
    origin counts together with all that have the same main lot.
    """
    loads, losses, nesting = loads_of(pairs, prices, feedback), np.zeros(pairs.site_count), pairs.logit.nesting
    shares, users, main_lot = loads.shares(pairs), loads.flows.sum(axis=1), loads.flows.argmax(axis=1)
    for site in np.flatnonzero(loads.flows.any(axis=0)):
        feedback.progress(site / len(losses))
        is_near = loads.flows[:, site] > HARDLY * loads.flows[:, site].max()
        near, rest = np.count_nonzero(is_near), np.setdiff1d(np.flatnonzero(stalls), site)
        group = np.unique(np.where(is_near, np.arange(-len(users), 0), main_lot), return_inverse=True)[1]
        merge = sparse.csr_matrix((np.ones(len(group)), (group, np.arange(len(group)))))
        share = merge @ (shares * users) / (merge @ users + 1e-300)
        closed = np.where(np.arange(len(losses)) == site, np.inf, prices)
        flows = OriginLoading(merge @ loads.flows, share, prices, nesting).flows(closed).take(rest, axis=1)
        price, changed = prices[rest], pairs.of_origins(is_near).renumbered().through(rest)
        for done in range(ROUNDS):
            if done:
                flows[:near] = loads_of(changed, price, feedback).flows
            before, model = flows, OriginLoading(flows, share, price, nesting)
            price = balancing_prices(model, np.minimum(stalls[rest], 2 * model.trips), price, 0, np.inf, ROUGH)[0]
            flows = model.flows(price)
            if done and np.abs(flows - before).sum() < SETTLED * loads.flows[:, site].sum():
                break
        losses[site] = users.sum() - flows.sum()
    return losses
