import numpy as np
import pandas as pd
import pytest
import shapely

from parkride import Feedback
from parkride.solver.cache import StageCache, same
from parkride.solver.layer import Layer


def layer(value=1.0, x=0.0, name="fee"):
    return Layer("sites", pd.DataFrame({name: [value, np.nan]}), np.array([shapely.Point(x, 0), None]))


def test_layers_are_compared_down_to_each_cell_and_vertex():
    assert same(layer(), layer())
    assert not any(same(layer(), other) for other in (layer(value=2.0), layer(x=1e-9), layer(name="cost"), None))


def test_it_drops_what_was_used_longest_ago_and_never_keeps_too_much():
    cache, made = StageCache(2500), []

    def zeros(count, feedback):
        made.append(count)
        return np.zeros(count)

    for name, count in [("a", 100), ("b", 101), ("a", 100), ("c", 150), ("a", 100), ("b", 101), *[("d", 999)] * 2]:
        cache.stage(name, zeros)(count, Feedback())
        assert cache.size <= 2500
    assert made == [100, 101, 150, 101, 999, 999]


def test_a_stage_that_fails_leaves_nothing():
    cache = StageCache()
    with pytest.raises(ZeroDivisionError):
        cache.stage("a", lambda x, _: 1 / x)(0, Feedback())
    assert cache.stage("a", lambda x, _: 7)(0, Feedback()) == 7
