import dataclasses
import json
import random
import resource
import signal
import time

import pytest
from std_srvs.srv import Trigger
from support.live import MOUNT, PATIENCE, drive, offline_segments, same_walls

from caerlsm_ros.maps.saved_map import load_state
from caerlsm_ros.records.types import MarkerGraph, Mount


@pytest.fixture
def path(tmp_path):
    (tmp_path / "maps").mkdir()
    return tmp_path / "maps" / "a map's $name.json"


@pytest.fixture
def mapping(start, path):
    """Start a node that saves to `path`, and let it map the records."""

    def mapping(records=(), **parameters):
        live = start(laser_mount=MOUNT, map_file=json.dumps(str(path)), **parameters)
        if records:
            live.send(records)
            live.shows(offline_segments(records))
        return live

    return mapping


def saved(path):
    return load_state(path).wall_map.walls.segments


def others(path):
    return [other for other in path.parent.glob("*.json") if other != path]


def test_saved_at_shutdown_then_resumed_and_moved_by_a_new_closure(mapping, path):
    records = drive(1.08)
    ticks = [row for row, record in enumerate(records) if isinstance(record, MarkerGraph)]
    cut = ticks[len(ticks) * 2 // 3]
    first = mapping(records[: cut + 1])
    assert first.stop(signal.SIGTERM) == 0
    assert same_walls(saved(path), first.seen.segments())

    second = mapping()
    second.shows(saved(path))
    second.send(records[cut:])
    second.shows(offline_segments(records))
    assert not others(path)


def test_a_map_is_kept_before_another_map_frame_relabels_it(mapping, path):
    assert mapping(drive()).stop() == 0
    live = mapping(map_frame="site")
    live.until(lambda: others(path))
    assert [load_state(each).wall_map.config.map_frame for each in others(path)] == ["map"]


def test_autosave_writes_only_a_changed_map(mapping, path):
    live = mapping(drive(), autosave_period=1)
    live.until(lambda: path.exists() and same_walls(saved(path), live.seen.segments()))
    live.settle()
    live.settle()
    live.until(lambda: not list(path.parent.glob(".*")))
    written = path.stat().st_mtime_ns
    live.settle()
    assert live.stop() == 0
    assert path.stat().st_mtime_ns == written


def test_reset_service_keeps_the_old_map_under_another_name(mapping, path):
    live = mapping(drive())
    assert live.call("reset").success
    (kept,) = others(path)
    assert same_walls(saved(kept), offline_segments(drive()))
    assert not len(saved(path))


def test_a_restarted_slam_toolbox_starts_a_new_map_and_keeps_the_old(mapping, path):
    live = mapping(drive())
    an_hour_later = [
        dataclasses.replace(record, stamp_ns=record.stamp_ns + 3600 * 10**9)
        for record in drive(0.07, seed=1)
        if not isinstance(record, Mount)
    ]
    live.send(an_hour_later)
    live.shows(offline_segments(drive(0.07, seed=1)))
    assert live.stop() == 0
    (kept,) = others(path)
    assert same_walls(saved(kept), offline_segments(drive()))
    assert same_walls(saved(path), offline_segments(drive(0.07, seed=1)))


def test_kill_in_the_middle_of_saving_leaves_a_good_file(mapping, path):
    live, delays = mapping(drive(0.5)), random.Random(0)
    assert live.call("save").success
    walls = saved(path)
    for _ in range(2):
        client = live.node.create_client(Trigger, "caerlsm/save")
        live.until(client.service_is_ready)
        drafts, deadline = set(path.parent.glob(".*")), time.monotonic() + PATIENCE
        while set(path.parent.glob(".*")) <= drafts:
            assert time.monotonic() < deadline
            client.call_async(Trigger.Request())
            time.sleep(delays.uniform(0.0, 0.002))
        assert live.stop(signal.SIGKILL) == -signal.SIGKILL
        assert same_walls(saved(path), walls)
        live = mapping()
        live.shows(walls)


def test_a_failed_save_is_reported_and_overwrites_nothing(mapping, path):
    live = mapping(drive())
    assert live.call("save").success
    good = path.read_bytes()
    # A limit on file size stands in for a full disk.
    _, hard = resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, (len(good) // 2, hard))
    answer = live.call("save")
    assert not answer.success
    assert "free some space" in answer.message
    live.until(lambda: "free some space" in live.seen.status.message)
    assert not live.call("reset").success
    assert path.read_bytes() == good

    resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, (hard, hard))
    assert live.stop() == 0
    (kept,) = others(path)
    assert same_walls(saved(kept), offline_segments(drive()))


def test_a_corrupt_or_newer_file_is_never_overwritten(mapping, path):
    live = mapping(drive(0.05))
    assert live.call("save").success
    good = path.read_text()
    newer = json.dumps({**json.loads(good), "version": 999})

    path.write_text(newer)
    answer = live.call("save")
    (beside,) = others(path)
    assert str(beside) in answer.message
    assert live.stop() == 0
    assert path.read_text() == newer

    for content in (newer, good[: len(good) // 2]):
        path.write_text(content)
        refused = mapping()
        assert refused.process.wait(PATIENCE) == 2
        assert str(path) in refused.log
        assert "Traceback" not in refused.log
        assert path.read_text() == content
