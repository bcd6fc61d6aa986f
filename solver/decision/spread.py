"""The 80 % prediction interval of a lot's use, from the errors of past forecasts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

OFFSET = 10.0  # cars added to both sides of a ratio, so that a forecast of nothing has a range too
PRIOR_LOTS = 20  # how many lots' worth of weight an earlier spread keeps
TAILS = (0.1, 0.9)


@dataclass(frozen=True)
class Spread:
    """The 10th and 90th percentiles of count over forecast, and of a lot's count over its count in another year."""

    low: float
    high: float
    recount_low: float
    recount_high: float

    def updated(self, counts: np.ndarray, held_out: np.ndarray) -> Spread:
        """Blend in the errors of these forecasts, [repeats, lots]. A few lots move the spread only a little."""
        weight = len(counts) / (len(counts) + PRIOR_LOTS)
        low, high = ratio_range(counts, held_out) ** weight * np.array([self.low, self.high]) ** (1 - weight)
        return replace(self, low=min(float(low), 1.0), high=max(float(high), 1.0))

    def around(self, forecast: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the ends of the interval around each forecast.

        At a counted lot, the forecast error applies to the change from the count, and the recount error to the count.
        """
        counted = ~np.isnan(count)
        known, uncertain = np.where(counted, count + OFFSET, 0), np.where(counted, forecast - count, forecast + OFFSET)
        down = np.maximum((1 - self.low) * uncertain, (1 - self.high) * uncertain)
        up = np.maximum((self.high - 1) * uncertain, (self.low - 1) * uncertain)
        low = forecast - np.hypot((1 - self.recount_low) * known, down)
        return np.maximum(low, 0), forecast + np.hypot((self.recount_high - 1) * known, up)


def ratio_range(counts: np.ndarray, forecasts: np.ndarray) -> np.ndarray:
    return np.quantile((counts + OFFSET) / (forecasts + OFFSET), TAILS)
