"""Maps as CSV, however a spreadsheet or another tool saved them."""

import numpy as np
import pytest

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.maps.map_files import read_map

SEGMENTS = [[0.5, -1.25, 1234.5, 2.0], [1e-05, 3.0, -4.75, 0.125]]
CLEAN = "x1,y1,x2,y2,id,observations\n0.5,-1.25,1234.5,2,7,12\n1e-05,3,-4.75,0.125,9,4\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "latin-1 comment": f"# Gebäude 79\n{CLEAN}".encode("latin-1"),
    "blank lines": ("\n" + CLEAN.replace("\n", "\n\n,,,,,\n")).encode(),
    "semicolons and decimal commas": GERMAN.encode(),
    "a hint for Excel": f"sep=;\r\n{GERMAN}".encode(),
    "quoted decimal commas": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()
    ).encode(),
    "capitals and spaces": CLEAN.upper().replace(",", " , ").encode(),
    "numpy's savetxt": f"# {CLEAN}".replace(",", " ").encode(),
    "units": CLEAN.replace("x1,y1,x2,y2", "x1 (m),Y1 [m],x2_m,y 2 in metres").encode(),
    "units and spaces": CLEAN.replace("1,y1", "1 (m),y1 (m)").replace(",", " ").encode(),
    "a row of units": CLEAN.replace("\n", "\n[m],m,m,m,-,\n", 1).encode(),
    "other columns": b"id,note,y2,x2,y1,x1,observations\n"
    b'7,"a, b",2,1234.5,-1.25,0.5,12\n9,,0.125,-4.75,3,1e-05,4',
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "map.csv").write_bytes(content)
        return read_map(tmp_path / "map.csv")

    return read


@pytest.mark.parametrize("kind", SAVED_AS)
def test_a_table_as_people_save_it(read, kind):
    walls = read(SAVED_AS[kind])
    assert walls.segments.tolist() == SEGMENTS
    assert (walls.ids.tolist(), walls.observations.tolist()) == ([7, 9], [12, 4])


def test_four_columns_need_no_header(read):
    assert read(b"0.5, -1.25, 1234.5, 2\n1e-05, 3, -4.75, 0.125\n").segments.tolist() == SEGMENTS


def test_other_units_are_converted_or_refused(read):
    walls = read(b"x1 (mm),y1,x2 (cm),y2 [ft],x1_error,uncertainty (mm)\n500,250,10,10,7,20\n")
    assert [*walls.segments[0], *walls.uncertainty] == pytest.approx([0.5, 0.25, 0.1, 3.048, 0.02])
    with pytest.raises(FileError, match="unit 'px' is not known"):
        read(b"x1 (px),y1 (px),x2 (px),y2 (px)\n1,2,3,4\n")


def test_too_many_walls_are_refused_before_any_is_parsed(read, monkeypatch):
    monkeypatch.setattr("caerlsm_ros.maps.formats.table.MAX_WALLS", 10)
    with pytest.raises(FileError, match="more walls than the limit"):
        read(b"x1,y1,x2,y2\nbad\n" + b"0,0,1,1\n" * 50)


def test_a_header_alone_is_an_empty_map(read):
    assert np.shape(read(b"x1,y1,x2,y2\n").segments) == (0, 4)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,2,3", "y2 is ''"),
        ("1,2,three,4", "x2 is 'three'"),
        ("#N/A,2,3,4", "x1 is '#N/A'"),
        ("#DIV/0!,2,3,4", "x1 is '#DIV/0!'"),
        ("1,nan,3,4", "y1 is 'nan'"),
        ("1e9,2,3,4", "within 1e\\+08 m"),
        ('"1.234,5",2,3,4', "x1 is '1.234,5'"),
        ("0,5,1,5,2,5,3,5", "8 cells for 6 columns"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(read, row, cause):
    with pytest.raises(FileError, match=rf"map\.csv, line 4: .*{cause}"):
        read(f"{CLEAN}{row}\n".encode())


@pytest.mark.parametrize("content", [b"", b"a,b,c,d\n1,2,3,4\n"])
def test_what_is_no_map_is_refused(read, content):
    with pytest.raises(FileError, match="it is not a map"):
        read(content)
