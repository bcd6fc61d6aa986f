"""A sample of the destinations, on which a region's drivers are shared out far more quickly."""

from __future__ import annotations

import numpy as np

from .pairs import Pairs, systematic_draw

SAMPLE_PAIRS, FEWEST_DESTINATIONS = 40_000, 30


def to_some_destinations(pairs: Pairs, potential: np.ndarray) -> Pairs:
    """Their trips stand for those of all. A small problem comes back itself."""
    importance = np.bincount(pairs.destination, potential, len(pairs.ride))
    weights = destination_weights(importance, len(pairs), len(pairs.access))
    return pairs if (weights[importance > 0] == 1).all() else pairs.with_weights(weights[pairs.destination])


def destination_weights(importance: np.ndarray, pair_count: int, origins: int) -> np.ndarray:
    """How many each destination stands for in a systematic sample of them; 0 if it is left out."""
    count = int(np.count_nonzero(importance))
    work = max(pair_count, 2 * origins * count // 3, 1)  # matrix products cover the pairs without trips too
    size = max(count * SAMPLE_PAIRS // work, FEWEST_DESTINATIONS)
    if count <= 1.5 * size:
        return np.ones(len(importance))
    drawn, chance = systematic_draw(importance, size, rounds=10)
    weights = np.zeros(len(importance))
    weights[drawn] = 1 / chance
    return weights
