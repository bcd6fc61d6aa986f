"""What Windows and macOS do differently, as far as Linux can show it, and other tools' files through QGIS."""

import errno
import shutil
import sys
from pathlib import Path

import h5py
import pytest
from cities import FAULTS, fault
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)
from qgis_help import TEMPORARY, opened, rows, run

from parkride import InputError, libraries
from parkride.files.address import Address
from parkride.files.destinations import kept_safe
from parkride.solver import linear_program

NAME = "Łódź站"


def zones_of(study, **options):
    return rows(run("evaluate", {**study, "OUTPUT_ZONES": TEMPORARY}, **options)["OUTPUT_ZONES"])


@pytest.mark.parametrize("suffix", ["shp", "csv"])
def test_outputs_are_utf8_whatever_the_code_page(tmp_path, suffix):
    sites = tmp_path / "sites.geojson"
    sites.write_text((FAULTS / "lodes-blocks" / "sites.geojson").read_text().replace('"N"', f'"{NAME}"'), "utf-8")
    context, output = QgsProcessingContext(), QgsProcessingOutputLayerDefinition(str(tmp_path / f"out.{suffix}"))
    context.setDefaultEncoding("windows-1252")
    output.createOptions = {"fileEncoding": "windows-1252"}
    run("evaluate", {**fault("lodes-blocks"), "CANDIDATES": str(sites), "OUTPUT": output}, context=context)
    assert NAME.encode() in (tmp_path / f"out.{suffix}".replace("shp", "dbf")).read_bytes()
    assert rows(tmp_path / f"out.{suffix}")["site_id"].tolist() == [NAME]
    assert context.defaultEncoding() == "windows-1252"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-8"])
def test_a_files_own_encoding_beats_the_layers(tmp_path, encoding):
    (tmp_path / "od.csv").write_text("起点,终点,出行量\n松北,南岗,100\n", encoding)
    layer = QgsVectorLayer(
        f"{(tmp_path / 'od.csv').as_uri()}?type=csv&geomType=none&encoding=windows-1252", "od", "delimitedtext"
    )
    assert zones_of({**fault("gbk-shapefile-message", zones="zones.shp"), "OD": layer})["trips"].sum() == 100


@pytest.mark.parametrize("file", ["zones.shp", "zones.zip"])
def test_a_gbk_shapefile_that_does_not_say_so(file):
    assert zones_of(fault("gbk-shapefile-message", zones=file))["zone_id"].tolist() == ["松北", "南岗"]


def test_a_local_grid():
    result = run(
        "evaluate", {**fault("local-grid-crs", zones="zones.shp", candidates="sites.shp"), "OUTPUT_TRIPS": TEMPORARY}
    )
    assert rows(result["OUTPUT_TRIPS"])["drive_cost"].tolist() == pytest.approx([20])
    assert next(opened(result["OUTPUT"]).getFeatures()).geometry().asPoint().x() == pytest.approx(501_000)


@pytest.mark.parametrize("file", ["visum_o.mtx", "visum_v.txt", "emme.txt", "trips.tntp", "plain.dat"])
def test_a_models_matrix(file):
    assert zones_of(fault("model-matrix-formats", od=file))["trips"].sum() == 612


def test_omx_by_the_name_of_its_matrix(tmp_path):
    with h5py.File(tmp_path / "demand.omx", "w") as file:
        file["data/car"], file["data/bus"], file["lookup/taz"] = [[0, 70], [0, 0]], [[0, 9], [0, 0]], [1, 2]
    study = {**fault("od-all-modes"), "OD": str(tmp_path / "demand.omx")}
    with pytest.raises(QgsProcessingException, match="OD table: matrix or sheet"):
        zones_of(study)
    assert [zones_of({**study, "OD_MATRIX": name})["trips"].sum() for name in ("car", "bus")] == [70, 9]


@pytest.mark.parametrize(
    ("address", "path"),
    [
        ("file://server/share/my%20od.csv?type=csv", "//server/share/my od.csv"),
        ("file:////server/share/od.csv", "//server/share/od.csv"),
        ("file://localhost/data/od.csv", "/data/od.csv"),
        ("file://C:/data/od.csv", "C:/data/od.csv"),
    ],
)
def test_a_share_keeps_its_host(address, path):
    assert Address.parse(address).path == Path(path)


def test_a_locked_output_gives_a_message(tmp_path, monkeypatch):
    def locked(source, target):
        raise PermissionError(errno.EACCES, "in use", str(source))

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(InputError, match="stopped Another program is using"), kept_safe([path]):
        path.unlink()
        monkeypatch.setattr(shutil, "copy2", locked)
        raise InputError("stopped")
    path.write_text("old")
    with pytest.raises(InputError, match=r"out\.csv.*Close any program"), kept_safe([path]):
        pass


@pytest.mark.parametrize("others", [{}, {"scipy": "1.5.2"}, {"shapely": "1.8.0"}])
def test_an_old_numpy_stays_within_its_major_version(monkeypatch, others):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(sys, "base_prefix", "/Applications/QGIS.app")
    command = libraries.command({"numpy": "1.20.1", **others})
    assert command.count("numpy") == command.count("'numpy>=1.21,<2'") == 1
    assert ("'scipy>=1.7,<2' 'numpy" in command) == ("scipy" in others)


def test_highs_gets_one_thread(monkeypatch):
    calls, plain = [], linear_program.linprog
    monkeypatch.setattr(linear_program, "linprog", lambda *args, **more: calls.append(more) or plain(*args, **more))
    assert linear_program.solve_linear_program([-1], [[2]], [6]).x.tolist() == [3]
    assert calls[0]["options"]["threads"] == 1
