"""The formats that hold rooms, doors or free floor, each read by its consumer's rules."""

import dataclasses
import json
from xml.etree import ElementTree

import dxfgrabber
import numpy as np
import pytest
import yaml
from PIL import Image
from scipy import ndimage
from shapely.geometry import Point, Polygon, shape
from shapely.ops import unary_union
from support.plans import FLAT, scan_everywhere

from caerlsm_ros import Config, FileError, Mapper, floor_plan, save_map
from caerlsm_ros.cli.main import main
from caerlsm_ros.core.geometry import transform
from caerlsm_ros.maps.map_files import write_map

PLACE = (-20.0, 7.0, 0.7)
NEW_SUFFIXES = (".geojson", ".yaml", ".building.yaml", ".dxf", ".png")


@pytest.fixture(scope="module")
def flat():
    return scan_everywhere(FLAT, place=PLACE).snapshot()


@pytest.fixture
def saved(tmp_path, flat):
    def saved(name, source=flat, **options):
        save_map(source, tmp_path / name, **options)
        return tmp_path / name

    return saved


def test_geojson(saved, flat):
    frame = '"}\n\\é'
    source = dataclasses.replace(flat, config=Config(map_frame=frame))
    collection, plan = json.loads(saved("a.geojson", source).read_text()), floor_plan(flat)
    assert (collection["type"], collection["frame_id"]) == ("FeatureCollection", frame)
    rooms, doors, walls = (
        [
            (f["properties"], shape(f["geometry"]))
            for f in collection["features"]
            if f["properties"]["kind"] == kind
        ]
        for kind in ("room", "door", "wall")
    )
    assert [polygon for _, polygon in rooms] == [room.polygon for room in plan.rooms]
    assert all(polygon.contains(Point(about["point"])) for about, polygon in rooms)
    assert [(about["width"], tuple(about["rooms"])) for about, _ in doors] == [
        (door.width, door.rooms) for door in plan.doors
    ]
    np.testing.assert_array_equal([np.ravel(line.coords) for _, line in walls], flat.walls.segments)
    for key, column in (("id", "ids"), ("observations",) * 2, ("uncertainty",) * 2):
        assert [about[key] for about, _ in walls] == getattr(flat.walls, column).tolist()


def load_as_nav2(file):
    """Return the cells, and a function from a point of the flat to its cell."""
    about = yaml.safe_load(file.read_text())
    assert (about["mode"], about["negate"], about["origin"][2]) == ("trinary", 0, 0)
    with Image.open(file.with_name(about["image"])) as image:
        darkness = 1 - np.asarray(image)[::-1] / 255
    known = [darkness > about["occupied_thresh"], darkness < about["free_thresh"]]

    def cell(*point):
        column, row = (transform(PLACE, point) - about["origin"][:2]) // about["resolution"]
        return int(row), int(column)

    return np.select(known, [100, 0], -1), cell


def test_nav2_has_free_floor_inside_the_walls_and_nowhere_else(saved):
    cells, cell = load_as_nav2(saved("a: #b [1] %d.yaml"))
    assert [cells[cell(*point)] for point in ((2, 1), (1.45, 3.1), (9, 4), (5, -0.3))] == [
        0,
        0,
        0,
        -1,
    ]
    assert (cells == 0).sum() * 0.05**2 == pytest.approx(45.8 - 60 * 0.03, rel=0.03)
    inside = np.zeros(cells.shape, dtype=bool)
    for west, south, east, north in FLAT:
        for point in np.mgrid[west:east:0.03, south:north:0.03].reshape(2, -1).T:
            inside[cell(*point)] = True
    assert ndimage.binary_dilation(inside, iterations=2)[cells == 0].all()


@pytest.mark.parametrize("turn", np.radians([0, 13, 45, 90]))
def test_no_diagonal_step_passes_a_joined_corner(tmp_path, flat, turn):
    corners = transform((0, 0, turn), [(0, 0), (2, 0), (1, 1)])
    segments = np.hstack((corners, np.roll(corners, -1, axis=0)))
    write_map(dataclasses.replace(flat.walls, segments=segments), tmp_path / "a.yaml")
    cells, _ = load_as_nav2(tmp_path / "a.yaml")
    assert set(np.unique(cells)) == {-1, 100}
    assert np.bincount(ndimage.label(cells != 100, np.ones((3, 3)))[0].ravel())[1:].min() > 250
    assert ndimage.label(cells != 100, np.ones((3, 3)))[1] == 2


def test_a_huge_grid_is_refused_and_the_other_formats_are_written(saved, tmp_path):
    apart = scan_everywhere(FLAT, place=(7e4, 7e4, 0), mapper=scan_everywhere(FLAT))
    with pytest.raises(FileError, match=r"spans 70,0\d\d m by 70,0\d\d m"):
        saved("a.yaml", apart)
    assert not list(tmp_path.iterdir())
    for suffix in set(NEW_SUFFIXES) - {".yaml"}:
        assert saved(f"a{suffix}", apart, show_rooms=True).stat().st_size < 1e6


def rmf_level(file):
    building = yaml.safe_load(file.read_text())
    assert building["coordinate_system"] == "cartesian_meters"
    (level,) = building["levels"].values()
    return building["name"], level, np.array([vertex[:2] for vertex in level["vertices"]])


def test_rmf_is_in_the_maps_own_coordinates(saved, flat):
    (name, level, points), plan = rmf_level(saved("123.building.yaml")), floor_plan(flat)
    assert name == "123"
    for key, segments in (
        ("walls", flat.walls.segments),
        ("doors", [d.segment for d in plan.doors]),
    ):
        np.testing.assert_allclose([points[e[:2]].ravel() for e in level[key]], segments, atol=1e-4)
    assert [e[2]["name"] for e in level["doors"]] == [[1, f"door_{door.id}"] for door in plan.doors]
    floor = unary_union([Polygon(points[each["vertices"]]) for each in level["floors"]])
    assert floor.geom_type == "Polygon"  # no gap under a door
    assert floor.area == pytest.approx(45.8, rel=0.02)


def test_rmf_floors_leave_out_a_courtyard_without_using_holes(saved):
    ring = scan_everywhere([(0, 0, 8, 8)], [(2, 2, 6, 6)])
    _, level, points = rmf_level(saved("a.building.yaml", ring))
    assert "holes" not in level
    areas = [Polygon(points[each["vertices"]]).area for each in level["floors"]]
    assert sum(areas) == pytest.approx(48, rel=0.01)


def test_dxf_has_a_layer_for_each_kind(saved, flat):
    entities, plan = list(dxfgrabber.readfile(saved("a.dxf")).modelspace()), floor_plan(flat)
    rooms, doors, labels = (
        [each for each in entities if each.layer == name]
        for name in ("ROOMS", "DOORS", "ROOM_LABELS")
    )
    assert all(room.is_closed for room in rooms)
    assert [Polygon(r.points).area for r in rooms] == pytest.approx([r.area for r in plan.rooms])
    np.testing.assert_allclose([np.ravel(d.points) for d in doors], [d.segment for d in plan.doors])
    assert [label.text for label in labels] == [f"#{r.id}: {r.area:.1f} m2" for r in plan.rooms]


def test_a_picture_shows_rooms_only_when_asked(saved, flat, tmp_path, capsys):
    areas = {f"{room.area:.1f} m²" for room in floor_plan(flat).rooms}
    command = ["export", str(saved("a.json")), "-o", str(tmp_path / "a.svg")]
    for flags, expected in (([], set()), (["--show-rooms"], areas)):
        assert main(command + flags) == 0
        texts = {each.text for each in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")}
        assert texts & areas == expected
    assert main(["export", str(saved("a.csv")), "-o", str(tmp_path / "b.png"), "--show-rooms"]) == 2
    assert "has walls only" in capsys.readouterr().err


@pytest.mark.parametrize("suffix", NEW_SUFFIXES)
def test_an_empty_map_gives_a_file(saved, suffix):
    assert saved(f"a{suffix}", Mapper(), show_rooms=True).stat().st_size
