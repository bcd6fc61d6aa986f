"""Reading the arrays of an HDF5 file, through QGIS's GDAL or, outside QGIS, through h5py."""

from __future__ import annotations

import mmap
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

# Matches the declaration of a string type in either version of HDF5's object header, and captures its length in bytes.
_STRING_TYPE = re.compile(
    rb"\x03(?:\x00[\x08\x10]\x00.\x00\x00\x00|\x08\x00.(?:..)?)[\x13\x23\x33\x43][\x00-\x02\x10-\x12]\x00\x00(....)",
    re.DOTALL,
)
_ATTRIBUTES = ("NA", "DIM")  # the only attributes that are read


class Array(NamedTuple):
    """An array of numbers or of text, whose values have not been read yet."""

    shape: tuple[int, ...]
    chunk: tuple[int, ...]  # the shape of the blocks in which it is stored; a block is unpacked whole
    text_bytes: Callable[[], int] | None  # gives an upper bound on the bytes of each item; None for numbers
    rows: Callable[[int, int], np.ndarray]  # reads rows, given the first row and the number of rows
    attributes: dict[str, Any]


Group = Callable[[str], dict[str, Array]]
"""Given the name of a group at the file's root, returns its arrays of numbers or text. Other types are left out."""


def reader() -> Callable[[Path], AbstractContextManager[Group]] | None:
    """Return a function that opens an HDF5 file, or None if no installed library can read one."""
    return _by_gdal if _gdal_reads_hdf5() else _by_h5py if find_spec("h5py") else None


def _gdal_reads_hdf5() -> bool:
    if not find_spec("osgeo"):
        return False
    from osgeo import gdal

    return gdal.GetDriverByName("HDF5") is not None and hasattr(gdal, "OF_MULTIDIM_RASTER")


def _longest_string_type(path: Path) -> int:
    """Return the length in bytes of the longest string type that the file declares.

    GDAL allocates that much memory for each string of an array, but does not report the length.
    """
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return max((int.from_bytes(size, "little") for size in _STRING_TYPE.findall(content)), default=0)


def _text(label: str | bytes | None) -> str:
    return label.decode("utf-8", "replace") if isinstance(label, (bytes, bytearray)) else label or ""


@contextmanager
def _by_gdal(path: Path) -> Iterator[Group]:
    from osgeo import gdal

    text_bytes = cache(lambda: _longest_string_type(path))

    def described(array: Any) -> Array:
        shape = tuple(dimension.GetSize() for dimension in array.GetDimensions())
        is_text = array.GetDataType().GetClass() == gdal.GEDTC_STRING

        def rows(first: int, count: int) -> np.ndarray:
            if is_text:
                return np.array(list(map(_text, array.Read())), dtype=object)
            # As bytes, since GDAL's own bridge to NumPy breaks whenever NumPy is upgraded.
            kind, size = gdal.ExtendedDataType.Create(gdal.GDT_Float64), [count, *shape[1:]]
            start = [first] + [0] * (len(shape) - 1)
            return np.frombuffer(array.Read(array_start_idx=start, count=size, buffer_datatype=kind)).reshape(size)

        attributes = {one.GetName(): one.Read() for one in array.GetAttributes() if one.GetName() in _ATTRIBUTES}
        return Array(shape, tuple(array.GetBlockSize()), text_bytes if is_text else None, rows, attributes)

    def opened(group: Any, name: str) -> Any:
        try:
            array = group.OpenMDArray(name)
        except RuntimeError:  # where another plugin has asked GDAL to raise its errors
            return None
        return None if array is None or array.GetDataType().GetClass() == gdal.GEDTC_COMPOUND else array

    def arrays(key: str) -> dict[str, Array]:
        group = root.OpenGroup(key) if key in (root.GetGroupNames() or ()) else None
        names = group.GetMDArrayNames() or () if group else ()
        return {name: described(array) for name in names if (array := opened(group, name)) is not None}

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        file = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER | gdal.OF_READONLY, allowed_drivers=["HDF5"])
        root = file.GetRootGroup()
        yield arrays
    finally:
        gdal.PopErrorHandler()


@contextmanager
def _by_h5py(path: Path) -> Iterator[Group]:
    import h5py

    def described(array: Any) -> Array:
        is_text = h5py.check_string_dtype(array.dtype) is not None

        def rows(first: int, count: int) -> np.ndarray:
            values = array[first : first + count]
            return np.array(list(map(_text, values)), dtype=object) if is_text else np.asarray(values)

        attributes = {name: array.attrs[name] for name in _ATTRIBUTES if name in array.attrs}
        text_bytes = (lambda: int(array.dtype.itemsize)) if is_text else None
        return Array(array.shape or (), array.chunks or (), text_bytes, rows, attributes)

    def is_readable(array: Any) -> bool:
        try:
            return isinstance(array, h5py.Dataset) and (
                array.dtype.kind in "iuf" or bool(h5py.check_string_dtype(array.dtype))
            )
        except TypeError:  # a type that h5py cannot give to NumPy, such as a bit field in h5py 3.0
            return False

    with h5py.File(path, "r") as file:
        yield lambda key: {name: described(array) for name, array in file.get(key, {}).items() if is_readable(array)}
