"""No output destroys an input, or anything else that the user did not name, in whatever QGIS can write to."""

import os
import shutil
import sqlite3
import zipfile
from contextlib import closing

import postgres
import pytest
from cities import FAULTS, FEED, fault
from osgeo import gdal
from qgis.core import (
    QgsProcessingException,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerExporter,
    QgsVectorLayerJoinInfo,
)
from qgis_help import Log, opened, rows, run

FOLDER = FAULTS / "database-input-overwritten"
STUDY = {name: value for name, value in fault(FOLDER.name).items() if isinstance(value, str)}
STUDY |= {"P": 1, "DESTINATION_FEE": 40}


def locate(candidates=STUDY["CANDIDATES"], **outputs):
    return run("locate", {**STUDY, "CANDIDATES": candidates, **outputs})


def contents(folder):
    files = [path for path in folder.rglob("*.*") if not path.name.endswith(("-wal", "-shm"))]
    return {path.name: path.read_bytes() for path in files}


def copy(layer, path, **options):
    access = "update" if path.exists() else None
    gdal.VectorTranslate(str(path), str(FOLDER / f"{layer}.geojson"), layerName=layer, accessMode=access, **options)
    return path


@pytest.fixture(params=["city.sqlite", "city.gpkg"])
def database(request, tmp_path):
    path = tmp_path / request.param
    kind = {"format": "SQLite", "datasetCreationOptions": ["SPATIALITE=YES"]} if path.suffix == ".sqlite" else {}
    return copy("zones", copy("sites", path, **kind))


def test_no_spelling_of_an_input_table_or_its_file_is_written(database):
    inputs = [f"{database}|layername=sites", opened(f"{database}|layername=sites")]
    outputs = [str(database), f"ogr:{database}", f"ogr:dbname='{database}' table=\"SITES\" (geom)"]
    if database.suffix == ".sqlite":
        table = f"dbname='{database}' table=\"sites\" (geometry)"
        inputs.append(QgsVectorLayer(table, "sites", "spatialite"))
        outputs += [f"spatialite://{table}", f"spatialite:{table}"]
    os.link(database, link := database.with_stem("link"))
    for candidates in inputs:
        for output in (*outputs, str(link)):
            with pytest.raises(QgsProcessingException, match=r"OUTPUT would overwrite.*an input"):
                locate(candidates, OUTPUT=output)
    assert [len(rows(f"{database}|layername={name}")) for name in ("sites", "zones")] == [2, 2]


def test_other_tables_stay_and_a_new_one_may_join_them(database):
    with pytest.raises(QgsProcessingException, match=r"all of.*delete 'sites', 'zones'"):
        locate(OUTPUT=str(database))
    for _ in range(2):
        locate(f"{database}|layername=sites", OUTPUT=f"ogr:dbname='{database}' table=\"plan\" (geom)")
    assert [len(rows(f"{database}|layername={name}")) for name in ("sites", "zones", "plan")] == [2, 2, 1]


def test_the_table_behind_a_view_is_an_input(tmp_path):
    path = tmp_path / "city.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "CREATE TABLE survey (origin INT, destination INT, trips INT); INSERT INTO survey VALUES (1, 2, 100);"
            "CREATE VIEW morning AS SELECT * FROM survey; CREATE VIEW od AS SELECT * FROM morning;"
        )
    with pytest.raises(QgsProcessingException, match="an input"):
        locate(OD=f"{path}|layername=od", OUTPUT=f"ogr:dbname='{path}' table=\"survey\" (geom)")


@pytest.mark.parametrize("suffix", QgsVectorFileWriter.supportedFormatExtensions())
def test_in_every_format_an_earlier_result_is_replaced_unless_it_is_an_input(tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    try:
        locate(OUTPUT=str(path))
    except QgsProcessingException as error:  # formats such as DXF have no room for our fields
        assert "cannot be written" in str(error) and not contents(tmp_path)
        return
    if path.is_dir():  # a file geodatabase may hold other layers by now
        with pytest.raises(QgsProcessingException, match="which is a folder"):
            locate(OUTPUT=str(path))
        assert len(rows(path)) == 1
        return
    locate(OUTPUT=str(path))
    layer = opened(path)
    if layer.isValid():
        before = contents(tmp_path)
        with pytest.raises(QgsProcessingException, match=r"OUTPUT would overwrite.*an input"):
            locate(DRIVE_TIMES=layer, OUTPUT=str(path))
        assert contents(tmp_path) == before


@pytest.mark.parametrize(("od", "output"), [("od.dbf", "od.shp"), ("od.dat", "od.tab")])
def test_a_side_file_of_the_output_does_not_replace_an_input(tmp_path, od, output):
    if od.endswith("dbf"):
        gdal.VectorTranslate(str(tmp_path / od), STUDY["OD"], format="ESRI Shapefile")
    else:
        shutil.copy(STUDY["OD"], tmp_path / od)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="an input"):
        locate(OD=str(tmp_path / od), OUTPUT=str(tmp_path / output))
    assert contents(tmp_path) == before


def test_the_other_sheets_of_a_workbook_stay(tmp_path):
    path = copy("zones", copy("sites", tmp_path / "city.xlsx"))
    with pytest.raises(QgsProcessingException, match="delete 'sites', 'zones'"):
        locate(OUTPUT_TRIPS=str(path))


def test_what_a_layer_reads_indirectly_is_an_input(tmp_path, project):
    path = copy("sites", tmp_path / "sites.gpkg")
    sites = project.addMapLayer(QgsVectorLayer(str(path), "sites"))
    joined, join = project.addMapLayer(opened(STUDY["CANDIDATES"])), QgsVectorLayerJoinInfo()
    join.setJoinLayer(sites)
    join.setJoinFieldName("site")
    join.setTargetFieldName("site")
    assert joined.addJoin(join)
    (vrt := tmp_path / "all.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="sites"><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer>'
        "</OGRVRTDataSource>"
    )
    virtual = [QgsVectorLayer(uri, "v", "virtual") for uri in ("?query=SELECT * FROM sites", f"?layer=ogr:{path}:s")]
    for candidates in (joined, str(vrt), *virtual):
        with pytest.raises(QgsProcessingException, match="an input"):
            locate(candidates, OUTPUT=str(path))


def test_a_feed_and_a_calibration_are_inputs(tmp_path):
    for table, text in FEED.items():
        (tmp_path / f"{table}.txt").write_text(text)
    with pytest.raises(QgsProcessingException, match="an input"):
        run("gtfs", {"FEED": str(tmp_path), "RAIL": "TEMPORARY_OUTPUT", "STATIONS": str(tmp_path / "stops.txt")})
    file = str(shutil.copy(FAULTS.parent / "project" / "stored" / "commuters_1.1.json", tmp_path))
    with pytest.raises(QgsProcessingException, match="an input"):
        locate(CALIBRATION=file, OUTPUT=file)


def test_a_zipped_input_is_not_replaced(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "city.zip", "w") as archive:
        archive.write(STUDY["CANDIDATES"], "sites.geojson")
    with pytest.raises(QgsProcessingException, match="an input"):
        locate(opened(f"/vsizip/{path}/sites.geojson"), REPORT=str(path))


def test_the_users_style_file_stays(tmp_path):
    (tmp_path / "plan.qml").write_text("mine")
    sites, log = str(shutil.copy(STUDY["CANDIDATES"], tmp_path)), Log()
    outputs = {"OUTPUT": str(tmp_path / "plan.shp"), "OUTPUT_CANDIDATES": str(tmp_path / "sites.shp")}
    run("locate", {**STUDY, "CANDIDATES": sites, **outputs}, feedback=log)
    assert (tmp_path / "plan.qml").read_text() == "mine" and not (tmp_path / "sites.qml").exists()
    assert sum("could not be stored" in line for line in log.lines) == 2


def test_postgis():
    with postgres.server() as port:

        def uri(table, host="127.0.0.1"):
            return f"dbname='postgres' host={host} port={port} user='postgres' table={table} (geom)"

        def layer(table, key=""):
            return QgsVectorLayer(key + uri(table), "layer", "postgres")

        source = opened(STUDY["CANDIDATES"])
        assert not QgsVectorLayerExporter.exportLayer(source, uri('"public"."sites"'), "postgres", source.crs())[0]
        connection = QgsProviderRegistry.instance().providerMetadata("postgres").createConnection(uri('"sites"'), {})
        connection.executeSql("CREATE SCHEMA plans")
        by_gdal = f"PG:dbname=postgres host=127.0.0.1 port={port} user=postgres|layername=sites"
        for candidates in (layer('"public"."sites"'), layer('"(SELECT * FROM sites)"', "key='id' "), opened(by_gdal)):
            assert candidates.isValid()
            for output in ("postgres://" + uri('"public"."sites"'), "postgis:" + uri('"sites"', "localhost")):
                with pytest.raises(QgsProcessingException, match=r"OUTPUT would overwrite 'sites', which is an input"):
                    locate(candidates, OUTPUT=output)
        plan = "postgres://" + uri('"plans"."sites"')
        with pytest.raises(QgsProcessingException, match="also given for OUTPUT"):
            locate(OUTPUT=plan, OUTPUT_CANDIDATES=plan)
        for _ in range(2):
            locate(layer('"public"."sites"'), OUTPUT=plan)
        # The server itself keeps a table on which a view depends.
        connection.executeSql("CREATE VIEW shortlist AS SELECT * FROM sites")
        with pytest.raises(QgsProcessingException, match="OUTPUT cannot be written"):
            locate(layer('"public"."shortlist"', "key='id' "), OUTPUT="postgres://" + uri('"public"."sites"'))
        counts = [connection.executeSql(f"SELECT count(*) FROM {schema}.sites")[0][0] for schema in ("public", "plans")]
        assert counts == [2, 1]


def test_rows_that_a_database_refuses_are_not_lost_silently(tmp_path, monkeypatch):
    """A field called like the table's own key makes QGIS 3.40 drop every row without an error."""
    monkeypatch.setattr("parkride.solver.results.attributes.RESERVED", ())
    path = copy("sites", tmp_path / "city.sqlite", format="SQLite", datasetCreationOptions=["SPATIALITE=YES"])
    try:
        locate(f"{path}|layername=sites", OUTPUT=f"ogr:dbname='{path}' table=\"plan\" (geom)")
    except QgsProcessingException as error:
        assert "cannot be written" in str(error)
    else:
        assert len(rows(f"{path}|layername=plan")) == 1
