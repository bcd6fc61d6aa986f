"""GDAL's own bindings give the same layers as GeoPandas with Fiona."""

import sys

import pandas as pd
import pytest
import shapely
from cities import FAULTS
from osgeo import gdal, ogr, osr

from parkride import Cancelled, Feedback
from parkride.files import reading
from parkride.solver.parameters.layers import ROADS

pytestmark = pytest.mark.skipif(reading.HAS_PYOGRIO, reason="pyogrio reads the layers")

FIELDS = {
    "count": (ogr.OFTInteger, ogr.OFSTNone, [0, 2, 3, 4]),
    "some": (ogr.OFTInteger, ogr.OFSTNone, [0, None, -3, 1]),
    "big": (ogr.OFTInteger64, ogr.OFSTNone, [2**53 + 1, 0, 1, 2]),
    "real": (ogr.OFTReal, ogr.OFSTNone, [0.0, None, 1.25, 2]),
    "none": (ogr.OFTReal, ogr.OFSTNone, [None] * 4),
    "flag": (ogr.OFTInteger, ogr.OFSTBoolean, [0, 1, None, 1]),
    "text": (ogr.OFTString, ogr.OFSTNone, ["", None, "中山路", "007"]),
}
DATES = {"day": (ogr.OFTDate, ogr.OFSTNone, ["2026/01/14", None, "2026/02/01", None])}
SHAPES = [
    "LINESTRING ZM (0 0 1 5,1 1 2 6)",
    None,
    "CIRCULARSTRING (0 0,1 1,2 0)",
    "MULTILINESTRING ((0 0,1 1),(2 2,3 3))",
]
DRIVERS = {"gpkg": "GPKG", "shp": "ESRI Shapefile", "geojson": "GeoJSON", "sqlite": "SQLite"}


def write(path, fields):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32616)
    file = ogr.GetDriverByName(DRIVERS[path.suffix[1:]]).CreateDataSource(str(path))
    layer = file.CreateLayer("roads", crs, ogr.wkbUnknown, ["ENCODING=UTF-8"] * (path.suffix == ".shp"))
    for name, (kind, subtype, _) in fields.items():
        field = ogr.FieldDefn(name, kind)
        field.SetSubType(subtype)
        layer.CreateField(field)
    for row, wkt in enumerate(SHAPES):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(wkt and ogr.CreateGeometryFromWkt(wkt))
        for name, (*_, values) in fields.items():
            feature.SetField(name, values[row])
        layer.CreateFeature(feature)
    return path


@pytest.fixture(autouse=True)
def without_qgis_settings():
    """QGIS, which other tests start in this process, stops GDAL from decoding shapefiles."""
    before = gdal.GetConfigOption("SHAPE_ENCODING")
    gdal.SetConfigOption("SHAPE_ENCODING", None)
    yield
    gdal.SetConfigOption("SHAPE_ENCODING", before)


def is_read_fast(address, monkeypatch):
    """Compare the layer with that which is read without GDAL's bindings, and tell whether they were used."""
    frames, through_ogr = [], reading._through_ogr
    monkeypatch.setattr(reading, "_through_ogr", lambda *given: frames.append(through_ogr(*given)) or frames[-1])
    fast = reading.read(ROADS, address, Feedback())
    monkeypatch.setitem(sys.modules, "osgeo", None)
    slow = reading.read(ROADS, address, Feedback())
    pd.testing.assert_frame_equal(fast.table, slow.table, check_exact=True)
    assert shapely.to_wkb(fast.shapes).tolist() == shapely.to_wkb(slow.shapes).tolist()
    assert (fast.crs.srs, fast.encoding, frames[1]) == (slow.crs.srs, slow.encoding, None)
    return frames[0] is not None


@pytest.mark.parametrize("suffix", DRIVERS)
@pytest.mark.parametrize("subset", ["", '|subset="count" > 0'])
def test_the_common_types(suffix, subset, tmp_path, monkeypatch):
    assert is_read_fast(f"{write(tmp_path / f'roads.{suffix}', FIELDS)}{subset}", monkeypatch)


@pytest.mark.parametrize("suffix", DRIVERS)
def test_dates(suffix, tmp_path, monkeypatch):
    path = write(tmp_path / f"roads.{suffix}", {**DATES, **FIELDS})
    assert is_read_fast(path, monkeypatch) == (suffix in ("gpkg", "shp"))


@pytest.mark.parametrize(
    "name", ["gbk-shapefile-message/zones.shp", "gbk-shapefile-message/zones.zip", "osmnx-lists/speeds.gpkg"]
)
def test_files_from_other_tools(name, monkeypatch):
    assert is_read_fast(FAULTS / name, monkeypatch)


def test_text_that_gdal_cannot_decode_is_left_to_fiona(tmp_path):
    path = write(tmp_path / "roads.gpkg", FIELDS)
    ogr.Open(str(path), 1).ExecuteSQL("UPDATE roads SET text = CAST(x'e9ff' AS TEXT)")
    assert reading.read_features(str(path), "roads", None, None, Feedback()) is None


def test_cancel(tmp_path):
    with pytest.raises(Cancelled):
        reading.read(ROADS, write(tmp_path / "roads.gpkg", FIELDS), Feedback(is_cancelled=lambda: True))
