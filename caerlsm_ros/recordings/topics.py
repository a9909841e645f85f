"""Which of a bag's topics to map from."""

from collections import deque
from dataclasses import dataclass
from itertools import islice

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.recordings import decoder as types
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.records.messages import stamp_ns
from caerlsm_ros.records.names import is_within, leaf, namespace, nearest

OTHER_POSES = ("amcl_pose", "initialpose")
SAMPLED_POSES = 10
SAMPLED_SCANS = 20_000


@dataclass(frozen=True)
class Topics:
    """A scan topic, with the topics of the slam_toolbox that used it, if one did."""

    scan: str
    pose: str = ""
    graph: tuple[str, ...] = ()


def choose_topics(bag: Bag, decoder: types.Decoder, asked: str | None) -> Topics:
    """Take the topic asked for, else the one that slam_toolbox used, else `scan`."""
    scans = of_type(bag, types.SCAN)
    if not scans:
        listed = ", ".join(islice(bag.topics, 8)) or "no messages at all"
        cause = f"it has no sensor_msgs/LaserScan topic (it has {listed})"
        raise FileError(bag.path, cause, "record the lidar's scan topic")
    if asked:
        named = [name for name in scans if name.strip("/") == asked.strip("/")]
        named = named or [name for name in scans if name.endswith(f"/{asked}")]
        if len(named) != 1:
            raise _choices(bag, f"{asked} is not one of its scan topics", scans)
        scans = named
    used = _poses_by_scan(bag, decoder, scans)
    candidates = list(used) or scans
    plain = [name for name in candidates if leaf(name) == "scan"]
    # Two robots' slam_toolboxes are a choice for the user, whatever their scans are called.
    if len(candidates) > 1 and (len(plain) != 1 or len(set(used.values())) > 1):
        top = [name for name in plain if not used and not namespace(name)]
        if not top:
            raise _choices(bag, "it has several scan topics", candidates)
        plain = top
    scan = plain[0] if plain else candidates[0]
    pose = used.get(scan, "")
    return Topics(scan, pose, _graph_topics(bag, pose) if pose else ())


def of_type(bag: Bag, *kinds: str) -> list[str]:
    """List the topics that have one of these types."""
    return [name for name, topic in bag.topics.items() if topic.type in kinds]


def _choices(bag: Bag, cause: str, scans: list[str]) -> FileError:
    return FileError(bag.path, cause, f"choose with --scan-topic: {', '.join(scans)}")


def _graph_topics(bag: Bag, pose: str) -> tuple[str, ...]:
    names = of_type(bag, types.POSE_GRAPH, types.NEW_NODE, types.LOOP_CLOSURE)
    names += [name for name in of_type(bag, types.MARKERS) if leaf(name) == "graph_visualization"]
    ours = tuple(name for name in names if namespace(namespace(name)) == namespace(pose))
    remapped = leaf(pose) != "pose" and len({namespace(name) for name in names}) == 1
    return ours or (tuple(names) if remapped else ())


def _poses_by_scan(bag: Bag, decoder: types.Decoder, scans: list[str]) -> dict[str, str]:
    """Find the scans that a `pose` topic repeats the stamps of, as slam_toolbox's does."""
    poses = [name for name in of_type(bag, types.POSE) if leaf(name) not in OTHER_POSES]
    poses = [name for name in poses if leaf(name) == "pose"] or [
        name for name in poses if _graph_topics(bag, name)
    ]
    used: dict[str, str] = {}
    for pose in poses:
        matches = _matches(bag, decoder, pose, scans)
        best = [name for name in scans if matches[name] == max(matches.values()) > 0]
        # Simulated robots share their stamps, so the namespace decides between equals.
        inside = [name for name in best if is_within(name, pose)]
        for name in inside or best:
            used[name] = nearest([used.get(name, pose), pose], name)[0]
    return used


def _matches(bag: Bag, decoder: types.Decoder, pose: str, scans: list[str]) -> dict[str, int]:
    pose_stamps: set[int] = set()
    scan_stamps = {name: deque[int](maxlen=SAMPLED_SCANS) for name in scans}
    matches = dict.fromkeys(scans, 0)
    for message in bag.messages([pose, *scans]):
        stamp = stamp_ns(decoder.decode(message).header.stamp)
        if message.topic != pose:
            scan_stamps[message.topic].append(stamp)
            matches[message.topic] += stamp in pose_stamps
            continue
        # A recording may start in the middle of slam_toolbox's backlog, so keep trying a while.
        if max(matches.values()) >= SAMPLED_POSES or len(pose_stamps) >= 100 * SAMPLED_POSES:
            break
        pose_stamps.add(stamp)
        for name in scans:
            matches[name] += stamp in scan_stamps[name]
    return matches
