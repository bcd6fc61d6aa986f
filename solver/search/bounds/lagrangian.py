"""Lagrangian relaxation of a lot's capacity, within the tangents. For plain logit only.

A lot that fits has D_k <= (1 - l) D_k + l c_k for any multiplier l in [0, 1). So the tangents' bound holds with

    value_k = l c_k + sum_n h_n ((1 - l) min(o / (1 + o), o (1 - s)) - w^2 min(o (1 - s), s) / s)

where o is the site's odds for pair n, w the share at the tangent point, s = min(w / sqrt(1 - l), 1), and h_n the trips
that the open sites leave. Unlike c_k itself, this charges a full lot for the drivers that it takes from the others.
"""

from __future__ import annotations

import numpy as np

from ...choice.curve import CaptureCurve

LARGEST_MULTIPLIER = 0.99


def lagrangian_values(
    curve: CaptureCurve, weights: np.ndarray, points: np.ndarray, multipliers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the sites' values without the term l c_k, and their users in the relaxation."""
    unit = 1 + curve.base + curve.outside
    trips_left = curve.trips * ((1 + curve.outside) / unit)
    odds, share = weights / unit, points / (points + unit)
    own_share = np.minimum(share / np.sqrt(1 - multipliers)[:, None], 1.0)
    along_tangent = odds * (1 - own_share)
    users = np.minimum(odds / (1 + odds), along_tangent) @ trips_left
    claims = np.minimum(along_tangent, own_share) / own_share
    return (1 - multipliers) * users - claims @ (trips_left * share**2), users


def next_multipliers(multipliers: np.ndarray, users: np.ndarray, stalls: np.ndarray) -> np.ndarray:
    """Take a step toward the multiplier at which each site would just fill its stalls."""
    fullness = np.minimum(np.maximum(users / stalls, 0.5), 3.0)
    return np.asarray(np.minimum(np.maximum(1 - (1 - multipliers) * fullness**-0.6, 0.0), LARGEST_MULTIPLIER))
