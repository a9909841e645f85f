"""`caerlsm map` and `caerlsm export`, as a user runs them."""

import contextlib
import csv
import fcntl
import json
import os
import pty
import re
import struct
import subprocess
import sys
import termios
from pathlib import Path

import numpy as np
import pytest
from support import bags, rooms

from caerlsm_ros.cli.main import main
from caerlsm_ros.maps.map_files import SUFFIXES, read_map

COMMAND = [sys.executable, "-m", "caerlsm_ros.cli"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder that holds room.log; give status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    Path("room.log").write_text(rooms.log_text())
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_a_log_to_every_format_and_export_gives_the_same(run):
    status, out, err = run("map room.log " + " ".join(f"-o a{suffix}" for suffix in SUFFIXES))
    assert (status, err) == (0, "")
    origin = "from 48 scans, poses from the log, explaining 100% of the returns"
    assert re.fullmatch(rf"6 walls \(26\.0 m\) {origin}; wrote a.*\n", out)
    rooms.assert_same_walls(read_map("a.csv").segments)
    assert run("export a.json " + " ".join(f"-o b{suffix}" for suffix in SUFFIXES))[0] == 0
    for suffix in (".json", ".csv", ".vectormap.txt", ".walls.stl"):
        assert Path(f"a{suffix}").read_bytes() == Path(f"b{suffix}").read_bytes()
    assert run("export a.csv -o c.csv -o c.png")[0] == 0
    assert Path("a.csv").read_bytes() == Path("c.csv").read_bytes()


def test_a_slam_toolbox_bag_with_its_trajectory(run):
    bags.write_ros2(Path("run"), bags.odometry_run() + bags.slam())
    status, out, err = run("map run -o a.csv -o a.svg --show-scans --show-path --trajectory t.csv")
    assert (status, err) == (0, "")
    assert "slam_toolbox (markers)" in out
    assert "scan points" in Path("a.svg").read_text()
    rooms.assert_same_walls(read_map("a.csv").segments)
    header, *rows = csv.reader(Path("t.csv").read_text().splitlines())
    assert header == ["id", "stamp_ns", "x", "y", "yaw"]
    for node_id, (row, (stamp, pose)) in enumerate(zip(rows, bags.stamped_drive(), strict=True)):
        assert (int(row[0]), int(row[1]), float(row[2]), float(row[3])) == (
            node_id,
            stamp,
            *pose[:2],
        )
        assert np.cos(float(row[4]) - pose[2]) == pytest.approx(1.0)


def test_a_map_from_odometry_warns_and_names_its_frame(run):
    bags.write_ros1(Path("run.bag"), bags.in_order(bags.odometry_run()))
    status, _, err = run("map run.bag -o a.json")
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("caerlsm: warning: odometry drifts")
    assert json.loads(Path("a.json").read_text())["frame_id"] == "odom"


def test_poses_with_no_graph_are_mapped_with_a_warning(run):
    bags.write_mcap(Path("run.mcap"), bags.mount() + bags.scans() + bags.slam()[:-1])
    status, _, err = run("map run.mcap -o a.csv")
    assert status == 0
    assert "cannot follow loop closures" in err
    rooms.assert_same_walls(read_map("a.csv").segments)


def test_a_bag_cut_short_gives_the_map_up_to_the_cut(run):
    file = bags.write_mcap(Path("run.mcap"), bags.odometry_run())
    file.write_bytes(file.read_bytes()[:-8000])
    status, out, err = run("map run.mcap -o a.csv")
    assert (status, "cut short" in err) == (0, True)
    assert 10 < int(re.search(r"from (\d+) scans", out)[1]) < 24
    assert len(read_map("a.csv")) >= 4


def test_a_robot_that_never_moved_gives_the_walls_of_its_scan(run):
    Path("still.log").write_text(rooms.flaser((0, 0, 0)) * 20)
    status, _, err = run("map still.log -o a.csv")
    assert (status, "did not move" in err) == (0, True)
    assert len(read_map("a.csv")) >= 4


def test_a_standing_robot_that_is_asked_for_more_sightings_than_it_has_scans(run):
    Path("still.log").write_text(rooms.flaser((0, 0, 0)) * 8)
    status, out, _ = run("map still.log -o a.csv --set min_observations=50 --set pose_source=scans")
    assert (status, "explaining 0%" in out) == (0, False)
    assert len(read_map("a.csv")) >= 4


def test_an_empty_map_names_the_setting_that_emptied_it(run):
    assert "--set min_output_length" in run("map room.log -o a.csv --set min_output_length=80")[2]


def test_scans_with_no_usable_beam_are_pointed_out(run):
    def blind(stamp, *_):
        return bags.scan(stamp, [np.inf] * 90, 0.0, 0.01)

    bags.write_mcap(Path("run.mcap"), bags.mount() + bags.moving() + bags.scans(maker=blind))
    status, out, err = run("map run.mcap -o a.png")
    assert (status, out[:7]) == (0, "0 walls")
    assert "no scan has a usable beam" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("mop", "invalid choice"),
        ("map room.log", "add -o map.png"),
        ("map room.log -o old.csv --fast", "unrecognized arguments"),
        ("map nothing.log -o old.csv", "nothing.log: cannot read it"),
        ("map . -o old.csv", "no bag in this folder"),
        ("map bad.log -o old.csv -o new.png", "bad.log, line 100: FLASER"),
        ("map room.log -o new.csv -o new.jpg", "new.jpg: its suffix names no format"),
        ("map room.log -o new.csv --trajectory no/t.csv", "folder does not exist"),
        ("map room.log -o new.csv --trajectory room.log", "it is the input"),
        ("map room.log -o old.csv --config nothing.yaml", "nothing.yaml: cannot read it"),
        ("map room.log -o old.csv --set max_rage=3", "did you mean 'max_range'"),
        ("export room.log -o old.csv", "it is not a map"),
        ("export old.csv -o new.png -o new.json", "need a saved map"),
        ("export old.csv -o old.csv", "it is the input"),
    ],
)
def test_a_failure_is_one_line_and_changes_no_file(run, line, message):
    Path("old.csv").write_text("x1,y1,x2,y2\n0,0,1,1\n")
    Path("bad.log").write_text(rooms.log_text() + "\nFLASER 3 1\n" + rooms.log_text())
    before = {file: file.read_bytes() for file in Path().iterdir()}
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("lacking", "source", "output"),
    [
        ("rosbags", "run.bag", "a.csv"),
        ("matplotlib", "room.log", "a.png"),
        ("ezdxf", "room.log", "a.dxf"),
    ],
)
def test_a_missing_library_is_named(run, lacking, source, output):
    bags.write_ros1(Path("run.bag"), bags.in_order(bags.odometry_run()))
    script = f"import sys; sys.modules['{lacking}'] = None; from caerlsm_ros.cli.main import main;"
    command = [sys.executable, "-c", f"{script} sys.exit(main())", "map", source, "-o", output]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f"pip install {lacking}" in done.stderr


def test_a_terminal_shows_a_progress_bar(run):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    command = [*COMMAND, "map", "room.log", "-o", "a.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # the end of a terminal's output
            while piece := os.read(ours, 4096):
                shown += piece
        os.close(ours)
        assert process.stdout.read().count(b"\n") == 1
    assert re.search(rb"mapping +\d+%\|", shown)


def test_a_recording_of_a_looping_replay_counts_no_wall_twice(run):
    once = bags.odometry_run()
    again = [entry._replace(time_ns=entry.time_ns + 10**10) for entry in once[:1] + once[4:]]
    for name, entries in (("once", once), ("twice", once + again)):
        bags.write_mcap(Path(name), entries)
        assert run(f"map {name} -o {name}.csv")[0] == 0
    assert Path("once.csv").read_text() == Path("twice.csv").read_text()
