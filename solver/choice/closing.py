"""The users that would be lost if one open site closed, for each site in turn."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.special import expit

from ..feedback import Feedback
from .balancing import balance
from .factored import is_worth_factoring
from .loading import loading_of, loads_of
from .logit import inclusive_utility
from .origins import OriginDemand
from .pairs import Pairs

PRECISION = 1e-3  # of the estimated shadow prices
# An origin is loaded exactly if its flow to the closed site exceeds NEAR times that site's largest flow. Outside the
# site's MAIN_ORIGINS largest origins, the threshold is NEAR_AMONG_MANY.
NEAR, MAIN_ORIGINS, NEAR_AMONG_MANY = 1e-3, 100, 1e-2
ROUNDS = 4
SETTLED = 0.3  # the corrections end when one of them moves less than this share of the closed site's users


def closing_losses(pairs: Pairs, feedback: Feedback) -> np.ndarray:
    """The exact loss for each site of `pairs`, if they are all open and none has a limit."""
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
        # Subtracting a site that has most of a pair would lose digits, so there the other sites are summed again.
        main = within > 0.6
        utilities[site[main], pair[main]] = -np.inf
        without[main] = inclusive_utility(utilities[:, pair[main]], nesting)
        losses += np.bincount(site, block.trips[pair] * (expit(inclusive)[pair] - expit(without)), len(losses))
    return losses


def _factored_losses(pairs: Pairs, feedback: Feedback) -> np.ndarray:
    """Find each site's loss by closing it and reloading only the origins that use it."""
    losses, no_prices = np.zeros(pairs.site_count), np.zeros(pairs.site_count - 1)
    flows = loads_of(pairs, losses, feedback).flows
    for site in np.flatnonzero(flows.any(axis=0)):
        feedback.progress(site / len(losses))
        near = flows[:, site] > 1e-7 * flows[:, site].sum()
        others = pairs.through(np.delete(np.arange(len(losses)), site)).of_origins(near)
        losses[site] = flows[near].sum() - loads_of(others, no_prices, feedback).users.sum()
    return losses


def estimated_losses(pairs: Pairs, prices: np.ndarray, stalls: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Estimate the loss for each site of `pairs` where lots fill up, from the equilibrium at these shadow prices.

    The shadow prices without a site are first estimated on the demand by origin. The origins that use the site most
    are then loaded exactly at those prices, and the prices are corrected. The other origins are grouped by the lot that
    they use most.
    """
    loads, losses, nesting = loads_of(pairs, prices, feedback), np.zeros(pairs.site_count), pairs.logit.nesting
    shares, users, main_lot = loads.shares(pairs), loads.flows.sum(axis=1), loads.flows.argmax(axis=1)
    for site in np.flatnonzero(loads.flows.any(axis=0)):
        feedback.progress(site / len(losses))
        falling = np.sort(loads.flows[:, site])[::-1]
        least = np.clip(falling[min(MAIN_ORIGINS, len(falling) - 1)], NEAR * falling[0], NEAR_AMONG_MANY * falling[0])
        is_near = loads.flows[:, site] > least
        near, rest = np.count_nonzero(is_near), np.setdiff1d(np.flatnonzero(stalls), site)
        group = np.unique(np.where(is_near, np.arange(-len(users), 0), main_lot), return_inverse=True)[1]
        merge = sparse.csr_matrix((np.ones(len(group)), (group, np.arange(len(group)))))
        share = merge @ (shares * users) / (merge @ users + 1e-300)
        closed = np.where(np.arange(len(losses)) == site, np.inf, prices)
        flows = OriginDemand(merge @ loads.flows, share, prices, nesting).flows(closed).take(rest, axis=1)
        price, nearby = prices[rest], loading_of(pairs.of_origins(is_near).renumbered().through(rest), feedback)
        for done in range(ROUNDS):
            if done:
                flows[:near] = nearby.loads(price).flows
            before, demand = flows, OriginDemand(flows, share, price, nesting)
            price = balance(demand, np.minimum(stalls[rest], 2 * demand.trips), price, 0, np.inf, PRECISION).prices
            flows = demand.flows(price)
            if done and np.abs(flows - before).sum() < SETTLED * loads.flows[:, site].sum():
                break
        losses[site] = users.sum() - flows.sum()
    return losses
