import gzip
import sqlite3
import zipfile
from importlib.util import find_spec

import geopandas as gpd
import numpy as np
import pytest
from shapely import Point

from parkride.solver.errors import Cancelled, InputError
from parkride.solver.feedback import Feedback
from parkride.solver.layer import Layer
from parkride.solver.tables import Ids, delimited, grid, numbers, read_table, read_trips, spreadsheet, texts

CLEAN = "origin,destination,trips\n007,NA,1250.5\nNA,53033000100,12\n"
ZONES = Ids(["007", "NA", "53033000100"])
TRIPS = [[0, 1250.5, 0], [0, 0, 12], [0, 0, 0]]


def read(folder, content, name="od.csv", feedback=None, **options):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Layer("OD", read_table(path, feedback or Feedback(), **options))


def write_workbook(path, sheets):
    """An xlsx file as Excel lays it out: a str is a text cell, a number a number cell, and None no cell."""
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def cell(value, place):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'

    with zipfile.ZipFile(path, "w") as book:
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
        book.writestr("[Content_Types].xml", f'<Types><Override PartName="/xl/a.xml" ContentType="{kind}"/></Types>')
        listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in enumerate(sheets, 1))
        book.writestr(
            "xl/workbook.xml", f'<workbook xmlns="{main}" xmlns:r="{links}"><sheets>{listed}</sheets></workbook>'
        )
        targets = ""
        for n, rows in enumerate(sheets.values(), 1):
            targets += f'<Relationship Id="r{n}" Type="{links}/worksheet" Target="worksheets/sheet{n}.xml"/>'
            body = "".join(
                f'<row r="{r}">' + "".join(cell(value, f"{c}{r}") for c, value in zip("ABCDEF", row)) + "</row>"
                for r, row in enumerate(rows, 1)
                if row
            )
            book.writestr(f"xl/worksheets/sheet{n}.xml", f"<worksheet><sheetData>{body}</sheetData></worksheet>")
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{targets}</Relationships>")
    return path


FORMS = {
    "clean": CLEAN,
    "no header": CLEAN.partition("\n")[2],
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": CLEAN.replace(",", ";").replace("1250.5", "1.250,5"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "excel's hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   ") + "007 007 0\n007 007 0\n",
    "padded": CLEAN.replace(",", " , "),
    "quoted": '"origin", "destination", "trips"\n"007", "NA", "1250.5"\n"NA", "53033000100", "12"',
    "titles": "Morning trips\nExported,2026\n\n" + CLEAN,
    "a title with commas": "Trips, Harbin, 2016\n\n" + CLEAN,
    "groups above names": "Zone,Zone,Count\n" + CLEAN,
    "empty rows": "\n\n" + CLEAN.replace("\nNA", "\n\n  \n,,\nNA") + ",,\n\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "a note below": CLEAN + "\nSource: the 2016 survey\n",
    "a note of two lines": 'origin,destination,trips,note\n007,NA,1250.5,"a, b\nc, d"\nNA,53033000100,12,\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_text_gives_the_same_trips(tmp_path, form):
    assert read_trips(read(tmp_path, FORMS[form]), ZONES, Feedback()).tolist() == TRIPS


def test_gzip(tmp_path):
    assert read_trips(read(tmp_path, gzip.compress(CLEAN.encode()), "od.CSV.gz"), ZONES, Feedback()).tolist() == TRIPS


def test_ids_keep_their_spelling(tmp_path):
    assert list(texts(read(tmp_path, CLEAN), "origin")) == ["007", "NA"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("南岗区", "gbk"), ("A区", "gbk"), ("Größe", "cp1252"), ("ESTAÇÃO", "cp1252"), ("Conceição €", "cp1252")],
)
def test_a_code_page_is_recognised_and_reported(tmp_path, name, encoding):
    feedback = Feedback()
    layer = read(tmp_path, f"id,name\n1,{name}\n".encode(encoding), feedback=feedback)
    assert list(texts(layer, "name")) == [name]
    assert name in feedback.warnings[0]


def test_a_given_encoding_is_used(tmp_path):
    assert list(texts(read(tmp_path, "id,name\n1,Москва\n".encode("cp1251"), encoding="cp1251"), "name")) == ["Москва"]


def test_one_stray_byte_does_not_spoil_utf8(tmp_path):
    feedback = Feedback()
    layer = read(tmp_path, "id,name\n1,南岗区\n2,x".encode() + b"\xe9\n", feedback=feedback)
    assert texts(layer, "name")[0] == "南岗区"
    assert "damaged" in feedback.warnings[0]


def test_an_error_gives_the_line_of_the_file(tmp_path):
    layer = read(tmp_path, "Title\n\norigin,destination,trips\n1,2,3\n\n1,3,many\n")
    with pytest.raises(InputError, match="'many' in line 6"):
        numbers(layer.take(np.array([1])), "trips", Feedback())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,b,c\n1,2,3\n1,2,3\n1,2,1,234\n", "line 4: 4 values"),
        ('a,b,c\n1,"2,3\n1,2,3\n1,2,3\n', "line 2: a quotation mark is not closed"),
        (b"PK\x03\x04\x00\x00 binary \x00\x01", "not a text table"),
    ],
)
def test_a_broken_file_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_missing_file_and_an_unknown_kind(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read_table(tmp_path / "od.csv", Feedback())
    with pytest.raises(InputError, match="Save it as CSV"):
        read(tmp_path, CLEAN, "od.pdf")


def test_too_much_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 8)
    with pytest.raises(InputError, match="about 9 cells"):
        read(tmp_path, CLEAN)
    monkeypatch.setattr(delimited, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="MB of text"):
        read(tmp_path, gzip.compress(b"0" * 5000), "od.csv.gz")
    monkeypatch.setattr(spreadsheet, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to"):
        read_table(write_workbook(tmp_path / "od.xlsx", {"OD": [[1]]}), Feedback())


def test_cancel_stops_a_long_file_midway(tmp_path):
    reached = [0.0]
    with pytest.raises(Cancelled):
        read(
            tmp_path,
            CLEAN + "1,2,3\n" * 100_000,
            feedback=Feedback(reached.append, is_cancelled=lambda: reached[-1] > 0),
        )
    assert reached[-1] < 0.5


@pytest.fixture(params=[module for module in ("osgeo", "pyogrio", "fiona") if find_spec(module)])
def binding(request, monkeypatch):
    monkeypatch.setattr(spreadsheet, "find_spec", lambda module: module == request.param)


def test_a_workbook_with_a_cover_a_title_and_a_matrix(tmp_path, binding):
    matrix = [["Trips"], [], [None, 53033000100, "NA"], ["007", None, 1250.5], ["NA", "12", None]]
    feedback = Feedback()
    table = read_table(write_workbook(tmp_path / "od.xlsx", {"Cover": [["Survey"]], "OD": matrix}), feedback)
    assert read_trips(Layer("OD", table), ZONES, feedback).tolist() == TRIPS
    assert table.iloc[0, 0] == "007"
    assert "'OD' was read" in feedback.warnings[0]


def test_a_named_sheet_and_its_rows(tmp_path, binding):
    sheets = {
        "AM": [["a", "b", "c"], [1, 2, 3]],
        "PM": [["Title"], [], ["a", "b", "c"], [1.234, 2, 3], [], ["0,5", "x", 3]],
    }
    path = write_workbook(tmp_path / "od.xlsx", sheets)
    layer = Layer("OD", read_table(path, Feedback(), sheet="pm"))
    assert list(numbers(layer, "a", Feedback())) == [1.234, 0.5]
    with pytest.raises(InputError, match="'x' in row 6"):
        numbers(layer, "b", Feedback())
    with pytest.raises(InputError, match=r"no sheet 'night'.*'AM', 'PM'"):
        read_table(path, Feedback(), sheet="night")


def test_opendocument(tmp_path):
    gdal = pytest.importorskip("osgeo.gdal")
    (tmp_path / "od.csv").write_text(CLEAN)
    gdal.VectorTranslate(str(tmp_path / "od.ods"), str(tmp_path / "od.csv"), format="ODS")
    assert read_trips(Layer("OD", read_table(tmp_path / "od.ods", Feedback())), ZONES, Feedback()).tolist() == TRIPS


def test_geopackage(tmp_path):
    path = tmp_path / "a city #1.gpkg"
    columns = {"origin": ["007", None], 'to "zone"': [53033000100, 2], "trips": [1.5, None]}
    for name in ("od", "other"):
        gpd.GeoDataFrame(columns, geometry=[Point(0, 0)] * 2, crs=4326).to_file(path, layer=name, driver="GPKG")
    before = path.read_bytes()
    layer = Layer("OD", read_table(path, Feedback(), sheet="OD"))
    assert list(layer.table.columns) == list(columns)
    assert [list(texts(layer, field)) for field in columns] == [["007", ""], ["53033000100", "2"], ["1.5", ""]]
    assert path.read_bytes() == before
    with pytest.raises(InputError, match="'od', 'other'"):
        read_table(path, Feedback())


def test_a_database_that_is_no_geopackage(tmp_path):
    sqlite3.connect(tmp_path / "od.gpkg").close()
    with pytest.raises(InputError, match="cannot be read as a GeoPackage"):
        read_table(tmp_path / "od.gpkg", Feedback())
