"""Every scan's way into one map: once only, counted, and with the scans tied to it."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Edit
from caerlsm_ros.placing.graph.between_nodes.leg import REACH
from caerlsm_ros.placing.graph.between_nodes.tying import BetweenNodes, Tied
from caerlsm_ros.placing.graph.node import Node
from caerlsm_ros.placing.graph.node_scans.finder import NodeScan
from caerlsm_ros.placing.repeats import Repeats
from caerlsm_ros.placing.trajectory.state import GraphState, Standing
from caerlsm_ros.placing.trajectory.trajectory import Trajectory
from caerlsm_ros.records.types import Keyframe, NodePose


class Intake:
    def __init__(
        self,
        trajectory: Trajectory,
        between: BetweenNodes,
        counters: Counters,
        saved: GraphState | None,
    ) -> None:
        self.mapped_nodes = trajectory.mapped
        self._trajectory, self._between, self._counters = trajectory, between, counters
        self._repeats = Repeats(saved)

    def sift(self, record: NodePose) -> list[NodePose]:
        """Return the poses to go on with: none while a recording of slam_toolbox plays again."""
        return self._repeats.sift(record)

    def expect(self, nodes: Iterable[Node]) -> None:
        """Note nodes whose poses came before this map took over."""
        for node in nodes:
            self._repeats.add(node.stamp_ns, node.pose)

    def time_jumped(self) -> None:
        self._repeats.time_jumped()

    def was_mapped(self, node: Node) -> bool:
        return self._repeats.was_mapped(node.stamp_ns)

    def add_keyframe(self, keyframe: Keyframe) -> Iterator[Edit]:
        """Merge a scan that belongs to no graph."""
        if self._repeats.is_repeated(keyframe):
            self._counters.dropped_repeats += 1
        else:
            row = self._trajectory.append(keyframe.stamp_ns, keyframe.pose, Standing.NO_GRAPH)
            yield self._merge(row, keyframe)

    def move_keyframes(self, moved: Callable[[Floats], Floats]) -> Edit:
        return self._trajectory.move_keyframes(moved)

    def adopt_keyframes(self, node_pose: Pose) -> None:
        """Have the keyframes move with the graph, if they all lie within a leg of this node."""
        state = self._trajectory.state()
        is_near = np.hypot(*(state.poses[:, :2] - node_pose[:2]).T) <= REACH
        if (is_near & (state.standings == Standing.NO_GRAPH)).all():
            for row in range(len(is_near)):
                self._trajectory.detach(row)

    def add_node(self, node: Node, row: int, found: NodeScan) -> Iterator[Edit]:
        """Merge a node's scan, and those on the way to it."""
        if self.was_mapped(node):
            self._counters.dropped_repeats += 1
        else:
            self._trajectory.keep_segments(row, found.segments)
            yield self._merge(row, found.keyframe)
            yield from self._tie(self._between.add_node(row, found.keyframe))

    def go_ahead(self) -> Iterator[Edit]:
        """Merge the scans since the last node that cannot wait for the next."""
        return self._tie(self._between.go_ahead())

    def finish(self) -> Iterator[Edit]:
        return self._tie(self._between.finish())

    def _tie(self, scans: list[Tied]) -> Iterator[Edit]:
        for anchor, keyframe in scans:
            if not self._repeats.was_mapped(keyframe.stamp_ns):
                self._counters.scans_between_nodes += 1
                yield self._trajectory.merge(self._trajectory.tie(anchor, keyframe), keyframe)

    def _merge(self, row: int, keyframe: Keyframe) -> Edit:
        self._repeats.note_mapped(keyframe.stamp_ns)
        self._counters.nodes += 1
        self.mapped_nodes += 1
        return self._trajectory.merge(row, keyframe)
