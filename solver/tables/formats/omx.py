"""Open Matrix files, which are HDF5: matrices in the group "data", and zone numbers in "lookup".

QGIS's GDAL reads them. Outside QGIS, h5py will do.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

from ...errors import InputError, ParkRideError
from ...feedback import Feedback
from ...layer import Matrix
from .entries import check_shape, chosen_matrix

_CELLS_AT_ONCE = 2_000_000


class _Array(NamedTuple):
    shape: tuple[int, ...]
    rows: Callable[[int, int], np.ndarray]  # from the first, so many
    blank: Any  # the value that stands for none


Groups = tuple[dict[str, _Array], dict[str, _Array]]


def read_omx(path: Path, name: str, wanted: str | None, setting: str, feedback: Feedback) -> Matrix:
    opened = _by_gdal if _gdal_reads_hdf5() else _by_h5py if find_spec("h5py") else None
    if opened is None:
        raise InputError(f"Reading {name} needs the library h5py. Run 'pip install h5py', or export the matrix as CSV.")
    try:
        with opened(path) as (data, lookups):
            label = chosen_matrix([key for key in data if len(data[key].shape) == 2], name, wanted, setting)
            values = _values(data[label], name, feedback)
            mappings = {
                key: array.rows(0, array.shape[0])
                for key, array in lookups.items()
                if len(array.shape) == 1 and array.shape[0] in values.shape
            }
    except ParkRideError:
        raise
    except Exception as error:  # each library has error classes of its own
        raise InputError(
            f"{name} is damaged, or is compressed in a way that OMX does not allow. Export it again, with zlib."
        ) from error
    sides = [{key: ids for key, ids in mappings.items() if len(ids) == size} for size in values.shape]
    if not all(sides):
        feedback.warn(
            f"{name} has no mapping to zone numbers, so its rows and columns are numbered from 1. If the zones are "
            "not, export it with a mapping."
        )
    rows, columns = (side or {"": np.arange(1, size + 1)} for side, size in zip(sides, values.shape))
    feedback.info(f"{name}: took the matrix '{label}'.")
    return Matrix(values, rows, columns, label)


def _values(array: _Array, name: str, feedback: Feedback) -> np.ndarray:
    height, width = array.shape
    check_shape(name, height, width)
    values, step = np.empty(array.shape), _CELLS_AT_ONCE // width + 1
    for first in range(0, height, step):
        feedback.progress(first / height)
        values[first : first + step] = array.rows(first, min(step, height - first))
    blank = np.ravel(array.blank)
    if len(blank) == 1 and blank.dtype.kind in "iuf" and blank[0] != 0:
        values[values == blank[0]] = 0.0  # no trips, and no path
    return values


def _gdal_reads_hdf5() -> bool:
    if not find_spec("osgeo"):
        return False
    from osgeo import gdal

    return gdal.GetDriverByName("HDF5") is not None and hasattr(gdal, "OF_MULTIDIM_RASTER")


@contextmanager
def _by_gdal(path: Path) -> Iterator[Groups]:
    from osgeo import gdal

    def described(array: Any) -> _Array:
        shape = tuple(dimension.GetSize() for dimension in array.GetDimensions())

        def rows(first: int, count: int) -> np.ndarray:
            if array.GetDataType().GetClass() == gdal.GEDTC_STRING:
                return np.array(array.Read(), dtype=object)
            # As bytes, since GDAL's own bridge to NumPy breaks whenever NumPy is upgraded.
            kind, size = gdal.ExtendedDataType.Create(gdal.GDT_Float64), [count, *shape[1:]]
            start = [first] + [0] * (len(shape) - 1)
            return np.frombuffer(array.Read(array_start_idx=start, count=size, buffer_datatype=kind)).reshape(size)

        blanks = [attribute.Read() for attribute in array.GetAttributes() if attribute.GetName() == "NA"]
        return _Array(shape, rows, blanks)

    def arrays(key: str) -> dict[str, _Array]:
        group = root.OpenGroup(key) if key in (root.GetGroupNames() or ()) else None
        return {name: described(group.OpenMDArray(name)) for name in group.GetMDArrayNames() or ()} if group else {}

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        file = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER | gdal.OF_READONLY, allowed_drivers=["HDF5"])
        root = file.GetRootGroup()
        yield arrays("data"), arrays("lookup")
    finally:
        gdal.PopErrorHandler()


@contextmanager
def _by_h5py(path: Path) -> Iterator[Groups]:
    import h5py

    def described(array: Any) -> _Array:
        source = array.asstr() if h5py.check_string_dtype(array.dtype) else array
        return _Array(array.shape, lambda first, count: source[first : first + count], array.attrs.get("NA", []))

    with h5py.File(path, "r") as file:
        data, lookups = (
            {name: described(array) for name, array in file.get(key, {}).items() if isinstance(array, h5py.Dataset)}
            for key in ("data", "lookup")
        )
        yield data, lookups
