"""The names on the map. They are HTML on top of the picture, so the browser can show any writing system."""

from __future__ import annotations

import unicodedata

import numpy as np

from .markup import Html, tag

LETTER, LINE = 0.083, 0.2  # inches of the picture
LONGEST = 30  # letters
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def map_labels(names: np.ndarray, xy: np.ndarray, radii: np.ndarray, size: tuple[float, float]) -> list[Html]:
    """Place each name beside its circle, where it overlaps least. Positions are in inches from the lower left."""
    boxes, labels = np.c_[xy - radii[:, None], xy + radii[:, None]], []
    for name, centre, radius in zip(names, xy, radii):
        name = name if len(name) <= LONGEST else name[: LONGEST - 1] + "…"
        half = np.array([LETTER * sum(1 + (unicodedata.east_asian_width(letter) == "W") for letter in name), LINE]) / 2
        middles = centre + _SIDES * half + _SIDES * (radius + 0.04) / np.hypot(*_SIDES.T)[:, None]
        low, high = middles - half, middles + half
        overlap = np.minimum(high[:, None], boxes[:, 2:]) - np.maximum(low[:, None], boxes[:, :2])
        covered = overlap.clip(0).prod(axis=2).sum(axis=1) + ((low < 0) | (high > size)).any(axis=1)
        side = int(np.argmin(covered))
        if covered[side] > 0.3 * 4 * half.prod():
            continue  # there is no room, and the site's number identifies it
        boxes = np.vstack([boxes, np.r_[low[side], high[side]]])
        # Anchor the label at the edge that faces the circle, because its width in the browser is only estimated.
        left, bottom = 100 * (middles[side] - [_SIDES[side, 0] * half[0], 0]) / size
        shift = 50 * (_SIDES[side, 0] - 1)
        labels.append(
            tag("span", name, style=f"left:{left:.1f}%;bottom:{bottom:.1f}%;transform:translate({shift}%,50%)")
        )
    return labels
