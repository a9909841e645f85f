"""Chooses what gives a bag's scans their poses: slam_toolbox, a localiser, odometry or nothing."""

from contextlib import suppress
from dataclasses import dataclass, replace

from caerlsm_ros.core.config import Config
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.placing.frames.chains import Poses
from caerlsm_ros.placing.frames.levelling import MAX_TILT
from caerlsm_ros.placing.frames.locator import Locator
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.decoder import Decoder
from caerlsm_ros.recordings.tf_survey import FIRST_MESSAGES, TfSurvey
from caerlsm_ros.recordings.topics import Topics
from caerlsm_ros.records import readers as types

REPLAY = "replay it through slam_toolbox: ros2 launch caerlsm_ros replay.launch.py bag:=BAG"
GIVE_MOUNT = "give the mount in metres and radians: --set laser_mount=[X,Y,YAW]"


@dataclass(frozen=True)
class PoseSource:
    topics: list[str]
    """What to read beside the scans."""
    config: Config
    """The settings with which to follow the records."""
    description: str
    """Empty for slam_toolbox."""
    caveats: list[str]


class PoseChooser:
    """Sets a locator, which knows the bag's lasers, on the best source of poses."""

    def __init__(
        self, bag: Bag, config: Config, topics: Topics, survey: TfSurvey, locator: Locator
    ) -> None:
        self._bag, self._config, self._topics = bag, config, topics
        self._survey, self._locator = survey, locator
        self._caveats: list[str] = []

    def choose(self) -> PoseSource:
        """Return the source, or raise FileError."""
        asked = self._config.pose_source
        source = self._graph() if self._topics.pose and asked not in ("tf", "scans") else None
        if source is None:
            self._survey.read_on()
            source = self._without_pose_topic()
        lasers = list(self._locator.lasers)
        if lasers and not self._is_mounted():
            raise self._no_mount()
        if lasers and all(not laser.mount or laser.tilt > MAX_TILT for laser in lasers):
            cure = f"map from a level lidar; if TF is wrong, {GIVE_MOUNT}"
            raise FileError(self._bag.path, "; ".join(self._locator.lasers.notes()), cure)
        return source

    def _graph(self) -> PoseSource | None:
        bag, config, pose = self._bag, self._config, self._topics.pose
        self._locator.follow(Poses.GRAPH, for_graph=True)
        while not (self._is_mounted() or self._survey.tree.is_complete):
            self._survey.read_on(FIRST_MESSAGES)
            self._locator.follow(Poses.GRAPH, for_graph=True)
        if not self._is_mounted() and config.align and config.pose_source == "auto":
            if self._carrier():
                raise self._no_mount()
            self._caveats.append(
                f"slam_toolbox's graph cannot be followed without the laser's mount; {GIVE_MOUNT}"
            )
            return None
        # The outputs repeat the settings, so they must say what the topics hold.
        frame = ""
        with suppress(ValueError):  # counted when the bag is mapped
            frame = Decoder(bag).read(next(bag.messages([pose]))).frame_id
        if frame and config.map_frame == Config().map_frame:
            config = replace(config, map_frame=frame)
        graph = self._graph_topics(only_markers=config.pose_source == "markers")
        exact = any(bag.topics[name].type == types.POSE_GRAPH for name in graph)
        if config.pose_source == "pose_graph" and not exact:
            config = replace(config, pose_source="auto")
            self._caveats.append(
                f"pose_source is pose_graph, but {bag.path} has no slam_toolbox/pose_graph, so "
                "headings after a loop closure are estimated"
            )
        if not graph:
            self._caveats.append(
                f"{bag.path} has {pose} but not slam_toolbox/graph_visualization, so "
                "the walls cannot follow loop closures; record that topic too"
            )
        guesses = self._tf_topics() if config.align else []
        return PoseSource([pose, *graph, *guesses], config, "", self._caveats)

    def _without_pose_topic(self) -> PoseSource:
        config, asked = self._config, self._config.pose_source
        choices = [Poses.ODOMETRY] if asked == "scans" else [Poses.MAP, Poses.ODOMETRY]
        poses = max(choices, key=self._merit)
        self._locator.follow(poses, for_graph=False)
        route = self._locator.chains.route
        if self._topics.graph and not self._caveats and asked not in ("tf", "scans"):
            markers = self._graph_topics(only_markers=True)
            if markers and route and not route.drifts and self._is_mounted():
                self._locator.follow(poses, for_graph=True)
                config = replace(config, pose_source="auto", map_frame=route.frame)
                topics = [*markers, *self._tf_topics()]
                return PoseSource(topics, config, f"slam_toolbox (markers) and {route}", [])
            self._caveats.append(
                f"the graph on {self._topics.graph[0]} cannot be followed without slam_toolbox's "
                "pose topic, or else its markers and its map TF; record them too"
            )
        if asked not in ("auto", "tf", "scans"):
            cause = f"pose_source is {asked}, but no slam_toolbox used {self._topics.scan}"
            raise FileError(self._bag.path, cause, f"leave pose_source at auto, or {REPLAY}")
        self._locator.follow(poses, for_graph=False, may_assume_mount=config.align)
        if route is None:
            return self._scans_alone()
        if route.drifts or self._locator.lasers.is_assumed:
            effect = "a long drive may bend" if config.align else "walls may bend or double"
            self._caveats.append(
                f"odometry drifts and closes no loops, so {effect}; for a better map, {REPLAY}"
            )
        source, frame = "scans" if asked == "scans" else "tf", route.frame or config.odom_frame
        config = replace(config, pose_source=source, map_frame=frame)
        return PoseSource(self._tf_topics(), config, str(route), self._caveats)

    def _scans_alone(self) -> PoseSource:
        config, path, pose = self._config, self._bag.path, self._topics.pose
        lacking = (
            f"no TF from {config.map_frame} or {config.odom_frame} to "
            f"{self._locator.chains.base}, and no Odometry of that frame"
        )
        if config.pose_source == "tf":
            cure = f"leave pose_source at auto, to map from {pose or 'the scans alone'}"
            raise FileError(path, f"pose_source is tf, but it has {lacking}", cure)
        if not config.align:
            cause = f"it has no poses: no slam_toolbox topics, {lacking}"
            alone = "`caerlsm map` maps the scans alone with --set align=true"
            cure = f"{alone}; or record odometry and {REPLAY}"
            raise FileError(path, cause, cure)
        if config.pose_source == "auto":
            self._caveats.append(
                f"{path} has {lacking}, so the scans alone were mapped; "
                "that closes no loops, and may slip in a bare corridor"
            )
        config = replace(config, pose_source="scans")
        return PoseSource(self._tf_topics(), config, "the scans alone", self._caveats)

    def _merit(self, poses: Poses) -> tuple[bool, bool, bool]:
        self._locator.follow(poses, for_graph=False)
        found = self._locator.chains.route is not None
        return found, found and self._is_mounted(), found or poses is Poses.ODOMETRY

    def _is_mounted(self) -> bool:
        return any(laser.mount for laser in self._locator.lasers)

    def _graph_topics(self, only_markers: bool) -> list[str]:
        topics = (self._bag.topics[name] for name in self._topics.graph)
        return [each.name for each in topics if each.type == types.MARKERS or not only_markers]

    def _tf_topics(self) -> list[str]:
        chains = self._locator.chains
        if chains.route and chains.route.topic:
            return [chains.route.topic, *(self._survey.topics if chains.joints else ())]
        return self._survey.topics

    def _carrier(self) -> str:
        """Return the frame that the laser hangs on, if that may be a base of another name."""
        chains, lasers = self._locator.chains, self._locator.lasers.by_frame
        parents = [link.parent for link in self._survey.tree.values if link.child in lasers]
        unknown = not chains.routes.named(chains.base)
        return next((each for each in parents if unknown and not chains.routes.is_fixed(each)), "")

    def _no_mount(self) -> FileError:
        laser, carrier = next(iter(self._locator.lasers)).frame, self._carrier()
        cause = f"no transform leads from {self._locator.chains.base} to the laser's frame {laser}"
        other = f"set base_frame (the laser is on {carrier}), or " if carrier else ""
        return FileError(self._bag.path, cause, other + GIVE_MOUNT)
