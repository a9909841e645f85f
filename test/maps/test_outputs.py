"""Each format, opened by a reader that had no part in writing it."""

import csv
import dataclasses
import re
from xml.etree import ElementTree

import dxfgrabber
import numpy as np
import pypdfium2
import pytest
import svgelements
import trimesh
from PIL import Image
from scipy import ndimage
from support import rooms

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.maps.map_files import (
    SUFFIXES,
    files_written,
    load_map,
    read_map,
    save_map,
    write_map,
)

SEGMENTS = np.vstack((rooms.WALLS, [(-1, 0, 0, 1 / 3), (0, 1 / 3, 1, 0)]))
"""A ring of six walls, and an open chain of two."""
AWKWARD = 'a&b <i>$x$ "é" %s'


def walls_of(segments):
    ids = np.arange(len(segments))
    return Walls(np.reshape(segments, (-1, 4)).astype(float), ids + 10, ids + 2, ids / 1000)


@pytest.fixture
def written(tmp_path):
    def written(name, segments=SEGMENTS, **options):
        write_map(walls_of(segments), tmp_path / name, **options)
        return tmp_path / name

    return written


def scale_in(text):
    return float(re.search(r"scale 1:([\d,]+)", text)[1].replace(",", ""))


def test_csv(written):
    with written("map.csv").open(newline="") as lines:
        header, *rows = csv.reader(lines)
    assert header[:6] == ["x1", "y1", "x2", "y2", "id", "observations"]
    assert [list(map(float, row[:4])) for row in rows] == SEGMENTS.tolist()
    assert rows[1][4:] == ["11", "3", "0.001"]


def test_vectormap_has_four_numbers_on_every_line(written):
    file = written("map.vectormap.txt")
    np.testing.assert_allclose(np.loadtxt(file, delimiter=",", comments=None), SEGMENTS, atol=1e-6)
    np.testing.assert_allclose(read_map(file).segments, SEGMENTS, atol=1e-6)


def test_dxf_is_in_metres_with_corners_joined(written):
    drawing = dxfgrabber.readfile(written("MAP.DXF"))
    assert drawing.header["$INSUNITS"] == 6
    chain, ring = sorted(drawing.modelspace(), key=lambda line: line.is_closed)
    assert (ring.dxftype, ring.layer, ring.is_closed, chain.is_closed) == (
        "LWPOLYLINE",
        "WALLS",
        True,
        False,
    )
    np.testing.assert_allclose(ring.points, rooms.CORNERS)
    np.testing.assert_allclose(chain.points, [(-1, 0), (0, 1 / 3), (1, 0)])


def test_svg_is_to_scale_and_its_names_stay_text(written):
    file = written("map.svg", title=AWKWARD)
    texts = [each.text for each in ElementTree.parse(file).iterfind(".//{*}text")]
    assert AWKWARD in texts
    drawing = svgelements.SVG.parse(str(file), ppi=96)
    lines = [
        each for each in drawing.get_element_by_id("walls") if isinstance(each, svgelements.Path)
    ]
    ring = max(lines, key=len)
    pixels = np.array([(part.end.x, -part.end.y) for part in ring])
    metres = (pixels - pixels[0]) / 96 * 0.0254 * scale_in(" ".join(texts))
    assert len(lines) == 2
    np.testing.assert_allclose(metres[:6], rooms.CORNERS - rooms.CORNERS[0], atol=0.002)


def wall_extent(image):
    """Width and height in pixels of the largest connected patch of dark blue: the ring."""
    dark = np.abs(np.asarray(image.convert("RGB"), dtype=int) - (0x14, 0x21, 0x3D)).max(axis=2) < 25
    patches = ndimage.find_objects(ndimage.label(dark)[0])
    return max((columns.stop - columns.start, rows.stop - rows.start) for rows, columns in patches)


def test_pdf_and_png_print_at_the_scale_that_they_state(written):
    (page,) = pypdfium2.PdfDocument(written("map.pdf", title=AWKWARD))
    text = page.get_textpage().get_text_range()
    assert AWKWARD in text
    with Image.open(written("map.png")) as png:
        for image, dpi in ((page.render(scale=3).to_pil(), 216), (png, png.info["dpi"][0])):
            metres = np.array(wall_extent(image)) / dpi * 0.0254 * scale_in(text)
            np.testing.assert_allclose(metres, (8, 5), atol=0.05)


def test_points_and_path_are_drawn_when_given(tmp_path, room_map):
    def colours(**layers):
        save_map(room_map, tmp_path / "map.png", **layers)
        with Image.open(tmp_path / "map.png") as image:
            return {
                colour for count, colour in image.convert("RGB").getcolors(1 << 24) if count > 500
            }

    points = np.random.default_rng(0).uniform(-1, 1, (300, 2))
    assert colours(points=points, path=rooms.drive()) - colours() >= {
        (143, 184, 222),
        (224, 122, 47),
    }


def test_a_long_title_stays_on_the_page(written):
    with Image.open(written("map.png", [(0, 0, 0, 9)], title="W" * 90)) as image:
        assert np.asarray(image.convert("L"))[:, -10:].min() == 255


def sdf_mesh(file):
    (model,) = ElementTree.parse(file).iterfind("world/model[@name='walls']")
    (uri,) = {each.text for each in model.iterfind("link/*/geometry/mesh/uri")}
    assert [each.tag for each in model.find("link")] == ["collision", "visual"]
    mesh = trimesh.load_mesh(file.with_name(uri), process=False)
    return mesh.apply_translation([float(value) for value in model.findtext("pose").split()[:3]])


def test_sdf_extrudes_each_wall_behind_its_face_even_far_from_the_origin(written):
    far = np.array((500_000.0, 4_000_000.0))
    mesh = sdf_mesh(written(f"{AWKWARD}.sdf", rooms.WALLS + np.tile(far, 2)))
    mesh.apply_translation((*-far, 0))
    np.testing.assert_allclose(mesh.bounds, [(-3.02, -2.02, 0), (5.02, 3.02, 2.5)], atol=1e-4)
    assert mesh.volume == pytest.approx(26 * 0.02 * 2.5, rel=1e-3)  # positive: the faces look out


def test_sdf_stays_light_with_thousands_of_walls(written):
    starts = np.random.default_rng(0).uniform(0, 300, (5000, 2))
    file = written("big.sdf", np.hstack((starts, starts + 1)))
    assert file.stat().st_size < 3000
    assert len(sdf_mesh(file).faces) == 12 * 5000


@pytest.mark.parametrize("suffix", SUFFIXES[1:])
def test_a_map_with_no_walls_and_the_same_map_twice(written, suffix):
    assert written(f"empty{suffix}", []).exists()
    if suffix != ".dxf":  # which holds the time of its making
        assert written(f"map{suffix}").read_bytes() == written(f"map{suffix}").read_bytes()


def test_a_frame_name_stays_text(tmp_path, room_map):
    frame = '</text><script>"\\\n$\\frac{$'
    wall_map = dataclasses.replace(room_map, config=Config(map_frame=frame))
    for name in ("map.json", "map.svg", "map.pdf"):
        save_map(wall_map, tmp_path / name)
    assert load_map(tmp_path / "map.json").config.map_frame == frame
    drawing = ElementTree.parse(tmp_path / "map.svg")
    assert drawing.find(".//{*}script") is None
    assert any("</text><script>" in each.text for each in drawing.iterfind(".//{*}text"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("map.jpg", "use one of .json"),
        ("map.txt", ".vectormap.txt"),
        ("no/map.csv", "folder does not exist"),
    ],
)
def test_a_bad_name_is_refused(tmp_path, room_map, name, cause):
    with pytest.raises(FileError, match=cause):
        save_map(room_map, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_file_that_an_output_writes_is_known_beforehand(tmp_path, room_map, suffix):
    file = tmp_path / f"{AWKWARD.replace('/', '')}{suffix.upper()}"
    save_map(room_map, file)
    assert sorted(tmp_path.iterdir()) == sorted(files_written(file))
