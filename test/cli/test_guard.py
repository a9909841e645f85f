"""No output of any command takes the place of an input, a bag or a saved map."""

import errno
import json
import os
from pathlib import Path

import pytest
from support import bags, rooms

from caerlsm_ros.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("room.log").write_text(rooms.log_text())
    bags.write_ros2(Path("run"), bags.odometry_run() + bags.slam(), "SQLITE3")
    return lambda line: (main(line.split()), *capsys.readouterr())


def contents():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("map run --trajectory run/run.db3", "part of the input bag"),
        ("map run --trajectory run/metadata.yaml", "part of the input bag"),
        ("map run --trajectory run/notes.md", "part of the input bag"),
        ("map run --trajectory run/run.db3-wal", "part of a bag"),
        ("map run/metadata.yaml --trajectory run/../run/notes.md", "part of the input bag"),
        ("map run/run.db3 --trajectory run/metadata.yaml", "part of the input bag"),
        ("map run/run.db3 --trajectory run/notes.md", "part of the input bag"),
        ("map run --trajectory room.log", "it is a CARMEN log"),
        ("map room.log -o settings.yaml", "a YAML file that holds no map"),
        ("map room.log --trajectory run/run.db3", "part of a bag"),
        ("map run -o to_bag.csv", "part of the input bag"),
        ("map room.log --config settings.png --trajectory settings.png", "it is the input"),
        ("map room.log --config settings.png -o settings.png", "it is the input"),
        ("map room.log --config settings.yaml -o settings.yaml", "it is the input"),
        ("map run -o run/metadata.yaml", "part of the input bag"),
        ("map room.log -o run/metadata.yaml", "part of a bag"),
        ("map room.log -o a.yaml --trajectory a.pgm", "another output, a.yaml"),
        ("map room.log -o hard_link.csv", "it is the input room.log"),
        ("map room.log --trajectory saved.json", "it is a saved map"),
        ("map room.log --trajectory sorted.json", "it is a saved map"),
        ("map room.log -o to_saved.png", "it is a saved map"),
        ("map room.log -o a.csv --trajectory ./a.csv", "another output"),
        ("map room.log -o a.sdf --trajectory a.walls.stl", "another output, a.sdf"),
        ("map log.walls.stl -o log.sdf", "also writes log.walls.stl, which is the input"),
        ("export saved.json -o to_saved.png", "it is the input"),
        ("evaluate room.log saved.json --config settings.png -o settings.png", "it is the input"),
        ("compare room.log --cell-size-plot to_saved.png", "it is a saved map"),
    ],
)
def test_an_output_that_would_destroy_data_is_refused(run, line, message):
    assert run("map room.log -o saved.json")[0] == 0
    saved = json.loads(Path("saved.json").read_text())
    Path("sorted.json").write_text(json.dumps(dict(reversed(saved.items()))), "utf-16")
    Path("settings.png").write_text("max_range: 9.0\n")
    Path("settings.yaml").write_text("max_range: 9.0\n")
    Path("run/notes.md").write_text("second floor\n")
    Path("to_bag.csv").symlink_to("run/run.db3")
    Path("to_saved.png").symlink_to("saved.json")
    Path("log.walls.stl").write_text(rooms.log_text())
    os.link("room.log", "hard_link.csv")
    before = contents()
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert contents() == before


def test_a_yaml_map_may_be_written_again(run):
    for _ in range(2):
        assert run("map room.log -o a.yaml -o a.building.yaml --trajectory t.yaml")[0] == 0


def test_a_command_may_be_run_again_also_inside_the_bag(run):
    for _ in range(2):
        status, out, _ = run("map run -o run/a.json -o run/a.sdf --trajectory run/nodes.csv")
        assert status == 0
        assert out.endswith("wrote run/a.json, run/a.sdf, run/a.walls.stl, run/nodes.csv\n")


@pytest.mark.parametrize(
    ("failure", "status"), [(OSError(errno.ENOSPC, "full"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failure_says_which_outputs_were_written(run, monkeypatch, failure, status):
    replace = Path.replace

    def fail_on_the_world(draft, target):
        if target.suffix == ".sdf":
            raise failure
        return replace(draft, target)

    Path("a.csv").write_text("old")
    Path("t.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", fail_on_the_world)
    found, _, err = run("map room.log -o a.csv -o a.sdf --trajectory t.csv")
    assert (found, err.count("\n")) == (status, 1)
    assert err.endswith("wrote a.csv, a.walls.stl, but not a.sdf, t.csv\n")
    assert "nothing" not in err
    assert Path("t.csv").read_text() == "old" != Path("a.csv").read_text()
