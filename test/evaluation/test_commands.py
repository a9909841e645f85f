"""`caerlsm evaluate` and `caerlsm compare`, on a log of the simulated office."""

import json
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from PIL import Image, ImageColor

from caerlsm_ros import Mapper, save_map
from caerlsm_ros.cli.main import main
from caerlsm_ros.core.geometry import compose
from caerlsm_ros.evaluation.pictures import DOUBLED_COLOR, MISSING_COLOR, WRONG_COLOR
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.lidar import LMS2XX
from caerlsm_ros.sim.slam import Simulation

SIMULATION = Simulation(office(), laps=0.3, lidar=LMS2XX)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds office.log, and its map as map.json and map.csv."""
    folder = tmp_path_factory.mktemp("office")
    poses = compose(SIMULATION.truth(), SIMULATION.mount)
    with (folder / "office.log").open("w") as log:
        for keyframe, pose in zip(SIMULATION.keyframes(), poses, strict=True):
            print("FLASER 361", *keyframe.scan.ranges.round(3), *pose, *pose, "0 host 0", file=log)
    outputs = ["-o", str(folder / "map.json"), "-o", str(folder / "map.csv")]
    assert main(["map", str(folder / "office.log"), *outputs]) == 0
    return folder


@pytest.fixture
def caerlsm(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)

    def run(command, status=0):
        capsys.readouterr()
        assert main(command.split()) == status
        printed = capsys.readouterr()
        run.stderr = printed.err
        return json.loads(printed.out) if "--json" in command and not status else printed.out

    return run


def write_csv(name, segments):
    np.savetxt(name, segments, delimiter=",", header="x1,y1,x2,y2", comments="")


def mapped_walls():
    return np.loadtxt("map.csv", delimiter=",", skiprows=1)[:, :4]


def painted(picture, color):
    with Image.open(picture) as image:
        counts = {rgb: count for count, rgb in image.convert("RGB").getcolors(2**24)}
    return counts.get(ImageColor.getrgb(color), 0)


def test_evaluate_takes_the_given_poses_and_points_out_a_map_of_others(caerlsm):
    given = caerlsm("evaluate office.log map.json --set align=false --json")
    assert caerlsm("evaluate office.log map.json --json") == given
    moved = Mapper()
    poses = compose(SIMULATION.truth(), SIMULATION.mount)
    for key, keyframe in enumerate(SIMULATION.keyframes()):
        moved.add_scan(key, keyframe.scan, poses[key] + 0.005)
    save_map(moved, "moved.json")
    caerlsm("evaluate office.log moved.json")
    assert "add --set align=true" in caerlsm.stderr
    caerlsm("evaluate office.log moved.json --set align=true")
    assert caerlsm.stderr == ""


def test_a_saved_map_scores_as_its_csv_does_and_adds_error_and_distance(caerlsm):
    saved, table = (caerlsm(f"evaluate office.log map.{kind} --json") for kind in ("json", "csv"))
    assert 0.9 < saved["quality"] <= 1.0
    assert 0.9 < saved["coverage"] <= 1.0
    assert 0.0 < saved["error"] < 0.01
    assert 0.0 < saved["distance"] < 0.02
    assert table == {**saved, "error": None, "distance": None}
    assert caerlsm.stderr == ""
    text = dict(
        line.rsplit(maxsplit=1) for line in caerlsm("evaluate office.log map.csv").splitlines()
    )
    assert float(text["quality (%)"]) == pytest.approx(100 * saved["quality"], abs=0.01)
    assert (text["segments"], text["error (mm)"]) == (str(len(mapped_walls())), "n/a")


def test_each_option_of_the_metric_counts(caerlsm):
    walls = mapped_walls()
    longest = walls[np.hypot(*(walls[:, 2:] - walls[:, :2]).T).argmax()]
    write_csv("doubled.csv", [*walls, longest + 0.03])

    def score(options=""):
        return caerlsm(f"evaluate office.log doubled.csv --json {options}")

    plain = score()
    assert (plain["redundant_pairs"], score("--strip 0.01")["redundant_pairs"]) == (1, 0)
    assert score("--lambda 3")["quality"] < plain["quality"] < score("--lambda 0")["quality"]
    assert score("--sigma 0.005")["quality"] < plain["quality"]
    assert score("--cell-size 0.05")["quality"] != plain["quality"]
    assert score("--set max_range=2")["points"] < plain["points"]


def test_the_picture_shows_each_fault_in_its_own_colour(caerlsm):
    walls = mapped_walls()
    longest = np.argsort(-np.hypot(*(walls[:, 2:] - walls[:, :2]).T))[:4]
    maps = {
        WRONG_COLOR: [*walls, (0.5, 0.3, 19.0, 5.0)],
        DOUBLED_COLOR: [*walls, *walls[longest]],
        MISSING_COLOR: np.delete(walls, longest, axis=0),
    }
    caerlsm("evaluate office.log map.csv -o sound.png")
    for color, segments in maps.items():
        write_csv("faulty.csv", segments)
        caerlsm("evaluate office.log faulty.csv -o faulty.png")
        assert painted("faulty.png", color) > painted("sound.png", color) + 1000


def test_a_name_stays_text_in_the_pictures(caerlsm):
    name = "_$a^$<&>.csv"
    write_csv(name, mapped_walls())
    caerlsm(f"evaluate office.log {name} -o faults.svg --cell-size-plot cells.svg")
    for picture in ("faults.svg", "cells.svg"):
        assert name in "".join(ElementTree.parse(picture).getroot().itertext())


def test_an_empty_map_is_scored_and_drawn(caerlsm):
    write_csv("empty.csv", np.empty((0, 4)))
    found = caerlsm("evaluate office.log empty.csv --json -o empty.png")
    assert (found["segments"], found["quality"], found["longest"]) == (0, 0, None)
    assert painted("empty.png", MISSING_COLOR) > 10_000


def test_a_map_in_another_frame_gets_a_warning(caerlsm):
    write_csv("elsewhere.csv", mapped_walls() + 100.0)
    assert caerlsm("evaluate office.log elsewhere.csv --json")["coverage"] == 0
    assert "frame" in caerlsm.stderr


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("evaluate office.log absent.csv", "absent.csv"),
        ("evaluate map.csv office.log", "not a map"),
        ("evaluate office.log millimetres.csv", "in metres"),
        ("evaluate office.log map.csv --lambda -1", "--lambda must be"),
        ("evaluate office.log map.csv --cell-size nan", "--cell-size must be"),
        ("evaluate office.log map.csv -o map.json", "no picture"),
        ("evaluate office.log map.csv -o a.png --cell-size-plot a.png", "its own name"),
        ("evaluate office.log map.csv --set max_range=0.1", "max_range"),
        ("compare office.log --set max_range=0.1", "max_range"),
        ("compare office.log -o absent/maps.png", "folder"),
        ("compare office.log --preset default", "--preset"),
        ("compare office.log --set preset=default", "its own presets"),
    ],
)
def test_a_refusal_is_one_line(caerlsm, command, cause):
    write_csv("millimetres.csv", 1000 * SIMULATION.building.world.walls)
    assert caerlsm(command, status=2) == ""
    [error] = (line for line in caerlsm.stderr.splitlines() if "warning:" not in line)
    assert cause in error


def test_compare_scores_five_methods_and_its_first_two_are_what_map_makes(caerlsm):
    rows = caerlsm("compare office.log --json -o maps.svg --cell-size-plot plot.svg")
    methods = [row["method"] for row in rows]
    assert methods == ["caerlsm", "caerlsm-paper", "oto", "o2to", "ms-rlsm"]
    caerlsm("map office.log -o paper.json --preset paper")
    for row, saved in zip(rows, ("map.json", "paper.json"), strict=False):
        alone = caerlsm(f"evaluate office.log {saved} --json")
        for name in ("segments", "quality", "coverage", "error"):
            assert row[name] == pytest.approx(alone[name])
    assert [row["method"] for row in rows if row["frame_time"] is None] == ["ms-rlsm"]
    assert [row["method"] for row in rows if row["offline_time"] is None] == ["oto"]
    for picture in ("maps.svg", "plot.svg"):
        text = "".join(ElementTree.parse(picture).getroot().itertext())
        assert all(method in text for method in methods)


def test_the_papers_thresholds_reach_all_methods_but_the_first(caerlsm):
    usual = caerlsm("compare office.log").splitlines()[2:7]
    strict = caerlsm("compare office.log --set min_observations=10000").splitlines()[2:7]
    assert all(int(line.split()[1]) > 10 for line in usual)
    assert [line.split()[1] for line in strict] == [usual[0].split()[1], "0", "0", "0", "0"]
    assert "caerlsm-paper, oto, o2to, ms-rlsm found no walls" in caerlsm.stderr
