"""What TF carries: rigid motions in space, each between two named frames at one time."""

import math
from typing import Any, NamedTuple

from caerlsm_ros.core.geometry import MAX_COORDINATE, Pose
from caerlsm_ros.records.messages import planar_pose, stamp_ns

Numbers = tuple[float, ...]


class Transform(NamedTuple):
    """A rigid motion; the rotation is a unit quaternion x, y, z, w."""

    translation: Numbers = (0.0, 0.0, 0.0)
    rotation: Numbers = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def of(cls, at: Any, turn: Any) -> "Transform":
        """Read a message's vector and quaternion as they are."""
        return cls((at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w))

    @classmethod
    def planar(cls, x: float, y: float, yaw: float) -> "Transform":
        return cls((x, y, 0.0), (0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)))

    @property
    def yaw(self) -> float:
        """The heading of its x axis."""
        x, y, z, w = self.rotation
        return math.atan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)

    def flattened(self) -> Pose:
        return self.translation[0], self.translation[1], self.yaw

    def is_near(self, other: "Transform") -> bool:
        """Say whether the two are within a centimetre and about a degree."""
        x, y, z, _ = _product(self._back(), other.rotation)
        return math.dist(self.translation, other.translation) < 0.01 and math.hypot(x, y, z) < 0.01

    def checked(self) -> "Transform":
        """Return it with a unit quaternion and a finite height, or raise ValueError."""
        x, y, z = self.translation
        if abs(math.hypot(*self.rotation) - 1.0) < 1e-12 and math.hypot(x, y, z) < MAX_COORDINATE:
            return self
        planar_pose(*self)
        return Transform((x, y, z if math.isfinite(z) else 0.0), _unit(self.rotation))

    def then(self, child: "Transform") -> "Transform":
        """Return where `child`, given in this frame, is outside it."""
        x, y, z = self.translation
        dx, dy, dz, _ = _product(_product(self.rotation, (*child.translation, 0.0)), self._back())
        return Transform((x + dx, y + dy, z + dz), _product(self.rotation, child.rotation))

    def inverse(self) -> "Transform":
        """Return the motion that undoes this one."""
        return Transform(rotation=self._back()).then(Transform(tuple(-v for v in self.translation)))

    def towards(self, other: "Transform", share: float) -> "Transform":
        """Interpolate, by the shorter way round."""
        dot = sum(a * b for a, b in zip(self.rotation, other.rotation, strict=True))
        angle = max(math.acos(min(abs(dot), 1.0)), 1e-9)
        ours, theirs = math.sin((1 - share) * angle), math.copysign(math.sin(share * angle), dot)
        return Transform(
            _blend(1 - share, self.translation, share, other.translation),
            _unit(_blend(ours, self.rotation, theirs, other.rotation)),
        )

    def _back(self) -> Numbers:
        x, y, z, w = self.rotation
        return -x, -y, -z, w


class Link(NamedTuple):
    """Two frames that TF joins. Their names have no leading slash."""

    parent: str
    child: str


StampedTransform = tuple[Link, int, Transform]
"""A link's value at a stamp, not yet checked."""


def transforms_in(message: Any) -> list[StampedTransform]:
    """Read a tf2_msgs/TFMessage or a nav_msgs/Odometry."""
    found = []
    for part in getattr(message, "transforms", [message]):
        link = Link(part.header.frame_id.lstrip("/"), part.child_frame_id.lstrip("/"))
        if part is message:
            value = Transform.of(part.pose.pose.position, part.pose.pose.orientation)
        else:
            value = Transform.of(part.transform.translation, part.transform.rotation)
        found.append((link, stamp_ns(part.header.stamp), value))
    return found


def _product(first: Numbers, second: Numbers) -> Numbers:
    (a, b, c, d), (x, y, z, w) = first, second
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )


def _blend(weight: float, first: Numbers, other_weight: float, second: Numbers) -> Numbers:
    return tuple(weight * a + other_weight * b for a, b in zip(first, second, strict=True))


def _unit(quaternion: Numbers) -> Numbers:
    norm = math.hypot(*quaternion)
    return tuple(value / norm for value in quaternion)
