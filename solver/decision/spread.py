"""How far real use has been from forecasts: the range that holds it 8 times in 10."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

OFFSET = 10.0  # cars added to both sides of a ratio, so that a forecast of nothing has a range too
PRIOR_LOTS = 20  # how many lots' worth of weight an earlier spread keeps
TAILS = (0.1, 0.9)


@dataclass(frozen=True)
class Spread:
    """Ratios of count to forecast. `recount` is that of a lot's count to its count in another year."""

    low: float
    high: float
    recount_low: float
    recount_high: float

    def updated(self, counts: np.ndarray, held_out: np.ndarray) -> Spread:
        """With the errors of these forecasts, [repeats, lots]. A few lots move it little."""
        weight = len(counts) / (len(counts) + PRIOR_LOTS)
        low, high = ratio_range(counts, held_out) ** weight * np.array([self.low, self.high]) ** (1 - weight)
        return replace(self, low=min(float(low), 1.0), high=max(float(high), 1.0))

    def around(self, forecast: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`count` is NaN for a site without one. At a counted lot only the change is as unsure as a forecast."""
        counted = ~np.isnan(count)
        known, unsure = np.where(counted, count + OFFSET, 0), np.where(counted, forecast - count, forecast + OFFSET)
        down = np.maximum((1 - self.low) * unsure, (1 - self.high) * unsure)
        up = np.maximum((self.high - 1) * unsure, (self.low - 1) * unsure)
        low = forecast - np.hypot((1 - self.recount_low) * known, down)
        return np.maximum(low, 0), forecast + np.hypot((self.recount_high - 1) * known, up)


def ratio_range(counts: np.ndarray, forecasts: np.ndarray) -> np.ndarray:
    return np.quantile((counts + OFFSET) / (forecasts + OFFSET), TAILS)
