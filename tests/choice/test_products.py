import itertools

import numpy as np
import pytest

from parkride.solver.products import product

LAYOUTS = (np.ascontiguousarray, np.asfortranarray, lambda array: np.repeat(array, 2, axis=-1)[..., ::2], np.float32)


@pytest.mark.parametrize(
    "shapes", [((3, 4), (4, 5)), ((3, 4), (4,)), ((4,), (4, 5)), ((1, 4), (4, 1)), ((3, 0), (0, 2))]
)
def test_it_is_the_matrix_product_however_the_arrays_are_laid_out(shapes):
    rng = np.random.default_rng(0)
    for layouts in itertools.product(LAYOUTS, repeat=2):
        left, right = (layout(rng.random(shape)) for layout, shape in zip(layouts, shapes))
        found = product(left, right)
        np.testing.assert_allclose(found, left @ right, rtol=1e-5)
        assert (found.dtype, found.flags.c_contiguous) == ((left @ right).dtype, True)
