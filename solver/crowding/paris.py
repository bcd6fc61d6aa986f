"""The crowding penalty from published values, for a study without a survey."""

from __future__ import annotations

import numpy as np

from .survey import check_density

# (passengers/m², multiplier) on the Paris metro: Haywood and Koning (2015), as Fang et al. (2017) quote them.
PARIS = ((1.0, 1.0), (2.0, 1.05), (6.0, 1.57))


def paris_penalty(density: float) -> float:
    """Interpolate the crowding penalty between the values for the Paris metro.

    Parameters
    ----------
    density : float
        Standing passengers/m².

    Returns
    -------
    float
        The multiplier on ride time. It is 1 below the first value, and is extrapolated linearly beyond the last.

    Raises
    ------
    InputError
        If the density is negative or impossibly high.
    """
    check_density(density)
    (before, lower), (last, upper) = PARIS[-2:]
    if density > last:
        return upper + (density - last) * (upper - lower) / (last - before)
    densities, multipliers = zip(*PARIS)
    return float(np.interp(density, densities, multipliers))
