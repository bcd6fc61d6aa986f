"""Large matrix products, through SciPy's BLAS.

Some builds of QGIS, such as Debian 12's, load GSL's plain CBLAS before NumPy. NumPy's `@` then calls that, and is
eight times slower than outside QGIS. SciPy calls the Fortran routines, which GSL does not have.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import get_blas_funcs


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`left @ right`, of two dense matrices or a matrix and a vector."""
    if not (left.size and right.size):
        return np.asarray(left @ right)
    if left.ndim == 1:
        left, right = right.T, left
    # The transpose of a C array is a Fortran array, so nothing is copied.
    turned, is_turned = _in_fortran_order(left.T)
    if right.ndim == 1:
        return np.asarray(get_blas_funcs("gemv", (left, right))(1.0, turned, right, trans=not is_turned))
    first, first_is_turned = _in_fortran_order(right.T)
    gemm = get_blas_funcs("gemm", (left, right))
    return np.asarray(gemm(1.0, first, turned, trans_a=first_is_turned, trans_b=is_turned).T)


def weighted_sums(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`values @ weights` for a vector of weights, without BLAS.

    This is for work in or between our own threads. BLAS would start threads too, which keep the cores busy for a while.
    """
    return np.asarray(np.einsum("...n,n->...", values, weights))


def gram(matrix: np.ndarray) -> np.ndarray:
    """`matrix.T @ matrix`, in half the time of a general product."""
    if not matrix.size:
        return np.asarray(matrix.T @ matrix)
    turned, is_turned = _in_fortran_order(matrix.T)
    upper = get_blas_funcs("syrk", (matrix,))(1.0, turned, trans=is_turned)
    return np.asarray(upper + np.triu(upper, 1).T)


def _in_fortran_order(matrix: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the matrix or its transpose, whichever is in Fortran order, and whether it is the transpose."""
    return (matrix, False) if matrix.flags.f_contiguous else (matrix.T, True)
