import numpy as np
import shapely

from parkride import Feedback
from parkride.solver.geometry import crossings
from parkride.solver.geometry.noding import join_lines


def test_the_crossing_pairs_are_those_that_shapely_finds(monkeypatch):
    """Among straight and bent lines on a small grid, many of which share an end."""
    monkeypatch.setattr(crossings, "_BATCH", 30)
    monkeypatch.setattr(crossings, "_PAIRS", 70)
    rng = np.random.default_rng(0)
    ends = rng.integers(0, 5, (80, 2, 2)) * 100.0
    bent = np.stack([ends[40:, 0], rng.random((40, 2)) * 400, ends[40:, 1]], axis=1)
    links = join_lines(np.r_[shapely.linestrings(ends[:40]), shapely.linestrings(bent)], 0, Feedback())
    links = links.take(~links.closes_gap)
    expected = np.argwhere(np.triu(shapely.crosses(links.shapes[:, None].copy(), links.shapes), 1))
    found = crossings.crossing_pairs(links, np.ones(80, dtype=bool), Feedback())
    assert len(expected) and sorted(found.T.tolist()) == expected.tolist()
