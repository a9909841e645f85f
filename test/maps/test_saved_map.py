import dataclasses
import json
import resource
import subprocess
import sys
import time

import numpy as np
import pytest
from support import rooms

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.maps.map_files import load_map, save_map


@pytest.fixture
def file(tmp_path, room_map):
    save_map(room_map, tmp_path / "map.json")
    return tmp_path / "map.json"


def edit(file, change):
    document = json.loads(file.read_text())
    change(document)
    file.write_text(json.dumps(document, sort_keys=True))


def test_everything_comes_back_exactly(file, room_map):
    np.testing.assert_equal(dataclasses.asdict(load_map(file)), dataclasses.asdict(room_map))
    np.testing.assert_equal(
        Mapper.from_snapshot(load_map(file)).segments(), room_map.walls.segments
    )


def test_plain_json_has_the_walls_their_polyline_observations_and_poses(file):
    document = json.loads(file.read_bytes())
    assert (document["format"], document["version"]) == ("caerlsm_map", 1)
    rooms.assert_same_walls([wall["segment"] for wall in document["walls"]])
    (ring,) = document["polylines"]
    assert len(ring["points"]) == 7
    assert set(ring["walls"]) == set(document["observations"]["walls"]) - {-1}
    np.testing.assert_allclose(
        np.array(document["nodes"]["poses"])[:, :2], np.array(rooms.drive())[:, :2]
    )


def test_an_empty_map(tmp_path):
    save_map(Mapper(), tmp_path / "empty.json")
    assert Mapper.from_snapshot(load_map(tmp_path / "empty.json")).segments().shape == (0, 4)


def test_settings_and_keys_of_another_release_do_not_stop_it(file, room_map):
    def change(document):
        document["settings"] = {
            "retired": 1,
            "max_range": 7.0,
            "threads": "many",
            "pose_source": "gps",
        }
        document["storeys"] = document["walls"][0]["height"] = document["slam"]["edges"] = [2]

    edit(file, change)
    assert load_map(file).config == Config(max_range=7.0)
    np.testing.assert_equal(load_map(file).walls.segments, room_map.walls.segments)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_an_editor_on_windows_saves_it(file, room_map, encoding):
    file.write_text(file.read_text(), encoding, newline="\r\n")
    np.testing.assert_equal(load_map(file).walls.segments, room_map.walls.segments)


def test_a_newer_file_is_neither_read_nor_overwritten(file, room_map):
    edit(file, lambda document: document.update(version=2))
    before = file.read_bytes()
    for attempt in (lambda: load_map(file), lambda: save_map(room_map, file)):
        with pytest.raises(FileError, match=r"version 2 is newer.*update caerlsm_ros"):
            attempt()
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.pop("format"), "not a saved map"),
        (lambda d: d.update(version="1"), "its format version is '1'"),
        (lambda d: d.pop("nodes"), "nodes is missing"),
        (lambda d: d["walls"][2]["segment"].pop(), "walls.segment must have 4 numbers"),
        (lambda d: d["walls"][2].update(segment=[0, 0, 1, np.nan]), "not finite, .* row 2"),
        (lambda d: d["walls"][2].update(id=d["walls"][0]["id"]), "walls.id is repeated"),
        (lambda d: d["observations"]["nodes"].pop(), "observations.nodes must have"),
        (lambda d: d["observations"]["nodes"].__setitem__(5, 99), "out of range in row 5"),
        (lambda d: d["observations"]["segments"].__setitem__(0, [1, 1, 1, 1]), "no length"),
        (lambda d: d["slam"].update(ids=None), "ids"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(file, change, cause):
    edit(file, change)
    with pytest.raises(FileError, match=rf"map\.json: .*{cause}"):
        load_map(file)


def test_a_file_cut_short_is_refused(file):
    file.write_bytes(file.read_bytes()[:-200])
    with pytest.raises(FileError, match=r"line \d+, column \d+: it is not valid JSON"):
        load_map(file)


@pytest.mark.parametrize("name", ["map.json", "map.png", "map.sdf"])
def test_a_full_disk_leaves_what_was_there(tmp_path, room_map, name):
    save_map(room_map, tmp_path / name)
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))  # the kernel then refuses writes
    try:
        with pytest.raises(FileError, match="nothing was overwritten; free some space"):
            save_map(room_map, tmp_path / name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_killing_the_writer_leaves_a_good_file(file):
    script = (
        "import sys; from caerlsm_ros.maps.map_files import load_map, save_map\n"
        "wall_map = load_map(sys.argv[1]); print(flush=True)\n"
        "while True: save_map(wall_map, sys.argv[1])"
    )
    before = file.read_bytes()
    for delay in (0.01, 0.023, 0.05):
        with subprocess.Popen(
            [sys.executable, "-c", script, file], stdout=subprocess.PIPE
        ) as writer:
            assert writer.stdout.readline()
            time.sleep(delay)
            writer.kill()
        assert file.read_bytes() == before


def test_a_link_and_a_mode_survive_a_save(file, room_map):
    link = file.with_name("latest.json")
    link.symlink_to(file)
    file.chmod(0o640)
    save_map(room_map, link)
    assert (link.is_symlink(), file.stat().st_mode & 0o777) == (True, 0o640)


def test_saving_and_loading_need_none_of_the_optional_libraries(file):
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['rosbags', 'matplotlib', 'ezdxf', 'tqdm']))\n"
        "from caerlsm_ros.maps.map_files import load_map, save_map\n"
        "save_map(load_map(sys.argv[1]), sys.argv[2])"
    )
    subprocess.run([sys.executable, "-c", script, file, file.with_name("copy.json")], check=True)
    assert file.with_name("copy.json").read_bytes() == file.read_bytes()


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_map_saved_without_align_takes_its_presets(tmp_path, preset):
    file = tmp_path / "map.json"
    save_map(Mapper(Config.preset(preset)), file)
    document = json.loads(file.read_text())
    del document["settings"]["align"]
    file.write_text(json.dumps(document))
    assert load_map(file).config == Config.preset(preset)
