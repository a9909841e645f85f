"""Where a route through TF led at a given time."""

from collections.abc import Iterable

from caerlsm_ros.placing.frames.link_history import History
from caerlsm_ros.placing.frames.rivals import OnePublisher, Sample
from caerlsm_ros.placing.frames.tree import Route, Tree, along
from caerlsm_ros.records.stamps import SECOND, StampWatcher
from caerlsm_ros.records.transforms import Link, StampedTransform, Transform

OTHER_CLOCK_NS = 5 * SECOND


class _Stream:
    """One moving link, from one publisher and since time last jumped back."""

    def __init__(self, link: Link, new_history: type[History]) -> None:
        self.history, self.publisher = new_history(link), OnePublisher()
        self._watcher = StampWatcher()

    def keep(self, samples: list[Sample]) -> None:
        for sample in samples:
            if self._watcher.jump_back_ns(sample.stamp_ns):
                self.history = type(self.history)(self.history.link)
            self.history.add(sample.stamp_ns, sample.value)


class Buffer:
    """Keeps the moving links that it is told to, and knows the odometry's clock."""

    def __init__(self, tree: Tree, new_history: type[History]) -> None:
        self._tree, self._new_history = tree, new_history
        self._streams: dict[Link, _Stream] = {}
        self._odometry: Link | None = None
        self._heard: tuple[int, int] | None = None

    def follow(self, to_base: list[Link], others: Iterable[Link]) -> None:
        """Keep the moving links from a fixed frame to the base, in that order, and some others."""
        self._odometry = to_base[-1] if to_base else None
        self._streams = {
            link: self._streams.get(link) or _Stream(link, self._new_history)
            for link in (*to_base, *others)
        }

    def add(self, transforms: list[StampedTransform], arrival_ns: int) -> None:
        """Take the transforms of one message; raise ValueError for a link of ours that is bad."""
        for link, stamp, value in transforms:
            if stream := self._streams.get(link):
                checked, stamp = value.checked(), stamp or self._stand_in(link, arrival_ns)
                if link == self._odometry:
                    self._heard = stamp, arrival_ns
                elif self._heard and abs(stamp - self._heard[0]) > OTHER_CLOCK_NS:
                    stamp = self._heard[0]  # its publisher has another clock, and means now
                stream.keep(
                    stream.publisher.add(stamp, arrival_ns, checked, link == self._odometry)
                )

    def finish(self) -> None:
        for stream in self._streams.values():
            stream.keep(stream.publisher.finish())

    def time_at(self, arrival_ns: int) -> int | None:
        """Return what the odometry's clock read when a message came, if it was heard lately."""
        if self._heard is None or abs(arrival_ns - self._heard[1]) > SECOND:
            return None
        return self._heard[0] + arrival_ns - self._heard[1]

    def reaches(self, route: Route, stamp: int) -> bool:
        """Say whether waiting would tell no more of a route at this time."""
        for link, _ in route:
            stream = self._streams.get(link)
            if stream and (stream.publisher.held or not stream.history.reaches(stamp)):
                return False
        return True

    def at(self, route: Route, stamp: int) -> Transform | None:
        """A joint or a localiser's correction holds until its next value; odometry does not."""
        values = []
        for link, _ in route:
            stream = self._streams.get(link)
            if stream is None:
                values.append(self._tree.values[link])
            elif value := stream.history.at(stamp, lasting=link != self._odometry):
                values.append(value)
            else:
                return None
        return along(route, values)

    def notes(self) -> list[str]:
        return [
            f"two nodes publish the transform from {link.parent} to {link.child}, and disagree; "
            "only one was followed, so stop the other"
            for link, stream in self._streams.items()
            if stream.publisher.has_rival
        ]

    def _stand_in(self, link: Link, arrival_ns: int) -> int:
        """Return a stamp for a transform that has none."""
        return (link != self._odometry and self.time_at(arrival_ns)) or arrival_ns
