"""The matrix files of travel models."""

import gzip
import random
import time
import tracemalloc

import h5py
import numpy as np
import pandas as pd
import pytest
from cities import FAULTS, corridor, points, said, travel

from parkride import Feedback, InputError
from parkride.solver.tables import Ids, census, read_table_layer, read_times, read_trips
from parkride.solver.tables.formats import hdf5
from parkride.tests.tables.damage import damaged

ZONES = Ids(["1", "2", "3"])
TRIPS = [[0, 10, 20.5], [30, 0, 0], [0, 5, 0]]
TEXTS = {
    "$O": '$O;D3\n* From to\n6.00 9.00\n* Factor\n1.00\n1 2 10\n1 3 20.5\n2 1 30\n3 2 5\n$NAMES\n1 "Süd"\n',
    "$OM with a factor": "$OMR;D2\n* mode\n4\n7 8\n0.5\n1 2 20\n1 3 41\n2 1 60\n3 2 10\n",
    "$ON": "$ON\n1 2 10\n1 3 20.5\n2 1 30\n3 2 5\n",
    "$V, wrapped": "$VMR\n4\n7.00 8.00\n1.00\n3\n3 1\n2\n* 3\n0 0 5\n20.5 0\n10\n0 30 0\n",
    "EMME": "c note\nt matrices\nd matrix=mf10\na matrix=mf10 auto 0 'AM'\n 1 2:10 3: 20.5\n 2 1:30\n 3 2:5.\n",
    "EMME, by threes": "t matrices\na matrix=mf01 name=auto default=0 descr=x\n1 2 10\n1 3 20.5\n2 1 30\n3 2 5\n",
    "EMME, a default": "t matrices\na mf1 x 5\n1 1:0 2:10 3:20.5\n2 1:30 2:0 3:0\n3 1:0 3:0\n",
    "TNTP": "<NUMBER OF ZONES> 3\n<END OF METADATA>\n~ note\n"
    "Origin\t1\n2 : 10; 3:20.5;\nOrigin 2\n1 : 30;\nOrigin 3\n2 : 5;\n",
}


def trips_in(path, part=None, feedback=None, zones=ZONES, **options):
    feedback = feedback or Feedback()
    return read_trips(read_table_layer(path, "The table", part, "OD_MATRIX", feedback), zones, feedback, **options)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-16", "\r\n")])
@pytest.mark.parametrize("form", TEXTS)
def test_a_text_matrix_under_any_extension(tmp_path, form, encoding, newline):
    (tmp_path / "demand.311").write_bytes(TEXTS[form].replace("\n", newline).encode(encoding))
    assert trips_in(tmp_path / "demand.311").tolist() == TRIPS


def test_one_of_several_emme_matrices_must_be_named(tmp_path):
    path = tmp_path / "all.in"
    path.write_text(TEXTS["EMME"] + "a matrix=mo2 homes 0\n1 all:7\na matrix=mf11 bus 0\n1 2:99\n")
    with pytest.raises(InputError, match="OD_MATRIX to one of 'mf10 auto', 'mf11 bus'"):
        trips_in(path)
    assert [trips_in(path, part).sum() for part in ("mf10", "BUS")] == [65.5, 99]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.mtx", b"$BI\0\0", "export the matrix as OMX"),
        ("a.mat", b"\0\1", "export the matrix as OMX"),
        ("a.omx", b"\x89HDF\r\n\x1a\n", "damaged"),
        ("a.mtx", b"$V\n6 9\n1\n3\n1 2 3\n0 1 2\n", "names 3 zones"),
        ("a.mtx", b"$V\n6 9\n1\n99999\n", "limit is 10,000"),
        ("a.mtx", b"$O\n6 9\n1\n1 2 1,5\n", "line 4"),
        ("a.tntp", b"<NUMBER OF ZONES> 2\n<NUMBER OF LINKS> 4\n", "network"),
    ],
)
def test_what_cannot_be_read_says_why(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        trips_in(tmp_path / name)


def write_omx(path, matrices, **lookups):
    with h5py.File(path, "w") as file:
        for name, values in matrices.items():
            file.create_dataset(f"data/{name}", data=values, compression="gzip")
        for name, ids in lookups.items():
            file.create_dataset(f"lookup/{name}", data=ids)
    return path


@pytest.fixture(params=["GDAL", "h5py"])
def library(request, monkeypatch):
    if request.param == "h5py":
        monkeypatch.setattr(hdf5, "_gdal_reads_hdf5", lambda: False)
    else:
        pytest.importorskip("osgeo")
        assert hdf5._gdal_reads_hdf5()


def test_omx_with_a_choice_of_matrix_and_mapping(tmp_path, library):
    turned = np.array(TRIPS, dtype=np.float32)[::-1, ::-1]
    path = write_omx(
        tmp_path / "a.omx", {"car": turned, "bus": turned * 0 + 1}, index=[1, 2, 3], taz=[3, 2, 1], district=[1, 1, 2]
    )
    with pytest.raises(InputError, match=r"2 matrices.*OD_MATRIX"):
        trips_in(path)
    feedback = Feedback()
    assert trips_in(path, "car", feedback).tolist() == TRIPS
    assert said(feedback.warnings, "'taz' and 'index'", "MATRIX_MAPPING")
    assert trips_in(path, "car", mapping="index").tolist() == turned.tolist()
    with pytest.raises(InputError, match="no mapping 'zones'"):
        trips_in(path, "car", mapping="zones")


def test_omx_with_names_as_ids_or_with_no_mapping(tmp_path, library):
    path = write_omx(tmp_path / "a.omx", {"car": np.array(TRIPS)}, name=np.array([b"N", b"East", b"S"]))
    assert trips_in(path, zones=Ids(["N", "East", "S"])).tolist() == TRIPS
    feedback = Feedback()
    assert trips_in(write_omx(tmp_path / "b.omx", {"car": np.array(TRIPS)}), None, feedback).tolist() == TRIPS
    assert said(feedback.warnings, "numbered from 1")


def test_a_skim_of_zones_gives_the_rides_of_sites_that_have_their_numbers(tmp_path):
    skim = write_omx(
        tmp_path / "a.omx", {"ivt": [[0, 0, 0], [0, 0, 0], [0, 18.0, 0]], "fare": np.ones((3, 3))}, taz=[1, 2, 901]
    )
    study = {**corridor(ride_times=skim, ride_times_matrix="ivt"), "candidates": points((5, 0), (4, 0), site=[901, 1])}
    assert travel(study).skims.rides.minutes.tolist() == [[18], [np.inf]]


@pytest.mark.parametrize("large", [False, True])
def test_lodes_blocks_count_for_their_tracts(tmp_path, monkeypatch, large):
    monkeypatch.setattr(census, "_LARGE_BYTES", 0 if large else 10**6)
    rows = [
        "060372077101001,060371011101002,5,1",
        "060372077101003,060371011102001,7,2",
        "061110000001000,060371011102001,900,2",
    ]
    (tmp_path / "ca.csv.gz").write_bytes(gzip.compress("\n".join(["w_geocode,h_geocode,S000,SA01", *rows]).encode()))
    for zones in (["06037101110", "06037207710"], ["1400000US06037101110", "1400000US06037207710"]):
        assert trips_in(tmp_path / "ca.csv.gz", zones=Ids(zones)).tolist() == [[0, 12], [0, 0]]
    assert trips_in(tmp_path / "ca.csv.gz", zones=Ids(["60371011101", "60372077101"])).sum() == 5  # block groups


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", [*TEXTS, "pasted", "clock", "modes", "OMX"])
def test_a_damaged_matrix_gives_sound_numbers_or_a_message_quickly(tmp_path, form):
    others = {
        "pasted": (FAULTS / "model-matrix-formats" / "visum_pasted.txt").read_bytes(),
        "clock": b"from,to,time,distance\n1,2,0:30:00,22000\n2,1,inf,\n1,3,9999,5\n",
        "modes": b"trip_id,from,to,mode\n1,1,2,car\n2,1,2,bus\n3,2,3,Drive alone\n",
        "OMX": write_omx(tmp_path / "a.omx", {"car": np.array(TRIPS)}, taz=[1, 2, 3]).read_bytes(),
    }
    content, path, outcomes = others.get(form) or TEXTS[form].encode(), tmp_path / "matrix.txt", set()
    tracemalloc.start()
    for seed in range(120):
        path.write_bytes(damaged(content, random.Random(seed)))
        start = time.process_time()
        try:
            layer = read_table_layer(path, "The table", None, "OD_MATRIX", Feedback())
            if seed % 2 or form == "clock":
                values = read_times(layer, ZONES, ZONES, Feedback(), straight_km=np.full((3, 3), 10.0))[0]
                values = np.nan_to_num(values, posinf=0)
            else:
                values = read_trips(layer, ZONES, Feedback())
        except InputError as error:
            assert str(error).startswith(("The table", "File 'matrix.txt'")), path.read_bytes()
            outcomes.add("refused")
        else:
            assert np.isfinite(values).all() and (values >= 0).all(), path.read_bytes()
            outcomes.add("read")
        assert time.process_time() - start < 2
    assert tracemalloc.get_traced_memory()[1] < 100e6
    tracemalloc.stop()
    assert outcomes == {"read", "refused"}


def test_a_dataframe_of_durations():
    table = pd.DataFrame({"from": [1], "to": [2], "time": pd.to_timedelta(["1:05:30"])})
    assert travel(corridor(drive_times=table)).skims.drives.minutes.tolist() == [[65.5]]


@pytest.mark.parametrize("file", ["bool", "names", "na32"])
def test_omx_with_other_lookups_or_a_blank_in_single_precision(file, library):
    assert trips_in(FAULTS / "omx-unused-lookups" / f"{file}.omx", zones=Ids(["1", "2"])).sum() == 2005


@pytest.mark.parametrize(("file", "words"), [("wide", "limit is 10,000 x 10,000"), ("longtext", "3,000 MB")])
def test_a_small_omx_that_declares_a_great_deal_is_refused(file, words, library):
    with pytest.raises(InputError, match=words):
        trips_in(FAULTS / "omx-size" / f"{file}.omx")


def test_omx_in_the_latest_format_or_with_huge_blocks_is_refused_too(tmp_path, library):
    with h5py.File(tmp_path / "text.omx", "w", libver="v108") as file:
        file["data/car"] = TRIPS
        file.create_dataset("lookup/name", (3,), "S900000000")
    with h5py.File(tmp_path / "blocks.omx", "w") as file:
        file.create_dataset("data/car", (3, 3), "f4", chunks=(30_000, 30_000), maxshape=(None, None))
    # An older GDAL does not tell the size of the blocks, but reads none that was never written.
    for name, words in (("text.omx", "declares mappings"), ("blocks.omx", "larger blocks|no trips")):
        with pytest.raises(InputError, match=words):
            trips_in(tmp_path / name)


def test_a_matrix_far_larger_than_the_study_takes_little_more_than_its_own_memory(tmp_path):
    with h5py.File(tmp_path / "a.omx", "w") as file:
        file.create_dataset("data/car", (2000, 2000), "f4", fillvalue=1)
    feedback = Feedback()
    tracemalloc.start()
    trips = trips_in(tmp_path / "a.omx", None, feedback)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert trips.tolist() == [[1] * 3] * 3 and peak < 3 * 8 * 2000**2
    assert said(feedback.warnings, "3,999,991 trips", "1,997 ids", "5,991 of the skipped trips end in the zones")


@pytest.mark.parametrize("lookups", [{"district": [1, 1, 2]}, {"name": [b"N", b"East", b"S"]}])
def test_omx_whose_only_lookup_holds_no_ids(tmp_path, library, lookups):
    feedback = Feedback()
    assert trips_in(write_omx(tmp_path / "a.omx", {"car": TRIPS}, **lookups), None, feedback).tolist() == TRIPS
    assert said(feedback.warnings, "numbered from 1")


def test_a_lookup_of_one_side_of_an_omx(tmp_path, library):
    path = write_omx(tmp_path / "a.omx", {"car": np.array(TRIPS)[:, ::-1]}, homes=[1, 2, 3], jobs=[3, 2, 1])
    with h5py.File(path, "a") as file:
        file["lookup/homes"].attrs["DIM"], file["lookup/jobs"].attrs["DIM"] = 0, 1
    assert trips_in(path).tolist() == TRIPS


@pytest.mark.parametrize("text", ["$V\n6 9\n1\n2\n1 2\n- 7\n- -\n", "t matrices\na matrix=mf1 car 0\n1 1:- 2:7\n"])
def test_a_dash_is_an_empty_cell_in_any_matrix(tmp_path, text):
    (tmp_path / "a.mtx").write_text(text)
    assert trips_in(tmp_path / "a.mtx", zones=Ids(["1", "2"])).tolist() == [[0, 7], [0, 0]]
