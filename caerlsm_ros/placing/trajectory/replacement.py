"""Tells a graph that a closure has moved from one that was replaced: nothing announces that."""

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.placing.trajectory.snapshot import Snapshot

_CHORD_NODES = 5
_NODES_FOR_SHAPE = 3
_NODES_FOR_PROOF = 10


class Comparison:
    """The nodes that two snapshots have in common, among those with an id under `below`."""

    def __init__(self, old: Snapshot, new: Snapshot, below: float = np.inf) -> None:
        at = new.find(old.ids)
        common = (at >= 0) & (old.ids < below)
        self.ids: Ints = old.ids[common]
        self.before: Floats = old.poses[common]
        self.after: Floats = new.poses[at[common]]
        self._unmoved = (self.before[:, :2] == self.after[:, :2]).all(axis=1)

    @property
    def moved(self) -> bool:
        return not self._unmoved.all()

    @property
    def origin_moved(self) -> bool:
        """The optimiser holds node 0 fixed; only a manual closure can move it."""
        return bool(len(self.ids) and self.ids[0] == 0 and not self._unmoved[0])

    def keeps_shape(self) -> bool:
        """Say whether the path was at most shifted, turned and gently bent."""
        return len(self.ids) >= _NODES_FOR_SHAPE and bool(self._shape_kept().mean() >= 0.5)

    def is_proven(self) -> bool:
        """Say whether these are the same nodes beyond chance.

        Node 0 proves nothing, since many runs start at the origin. An optimiser bends a path,
        but its shape and the irregular lengths of its steps remain as a fingerprint.
        """
        if self._unmoved[self.ids > 0].any():
            return True
        if len(self.ids) < _NODES_FOR_PROOF or not self.keeps_shape():
            return False
        before, after = _chords(self.before, 1), _chords(self.after, 1)
        irregularity = np.median(np.abs(np.diff(before)))
        return bool(np.median(np.abs(after - before)) <= 0.6 * irregularity)

    def is_refuted(self) -> bool:
        """Say whether no closure could have turned the one into the other."""
        if not self.moved or self.is_proven():
            return False
        return self.origin_moved or (len(self.ids) > 1 and bool(self._shape_kept().mean() < 0.5))

    def parting_id(self) -> int | None:
        """Return the id from which two graphs with the same beginning went separate ways."""
        if len(self.ids) < 2:
            return None
        if self._unmoved[self.ids > 0].any() and (np.diff(self._unmoved.astype(int)) <= 0).all():
            alike = self._unmoved
        else:
            alike = np.concatenate(([True], self._shape_kept()))
        score = np.cumsum(alike - 0.5)
        count = len(score) - int(np.argmax(score[::-1]))
        return int(self.ids[count]) if count < len(self.ids) else None

    def _shape_kept(self) -> Floats:
        """Say of each node but the first whether it kept its distances to those before it."""
        kept = np.ones(len(self.ids) - 1)
        for span in range(1, min(_CHORD_NODES + 1, len(self.ids))):
            before, after = _chords(self.before, span), _chords(self.after, span)
            kept[span - 1 :] *= np.abs(after - before) <= 0.05 + 0.02 * before
        return kept


def shared_ids(old: Snapshot, new: Snapshot, new_from: int | None) -> int:
    """Return the id below which `new` holds the nodes of `old`; 0 if it is another graph.

    A graph that is loaded from a file may lack the last nodes of `old`, and use their ids again.
    The nodes from `new_from` on are known to be new.
    """
    end = min(old.top + 1, new.top + 1, old.top + 1 if new_from is None else new_from)
    parting = Comparison(old, new, end).parting_id()
    end = end if parting is None else parting
    return end if Comparison(old, new, end).is_proven() else 0


def _chords(poses: Floats, span: int) -> Floats:
    steps = poses[span:, :2] - poses[:-span, :2]
    return np.asarray(np.hypot(steps[:, 0], steps[:, 1]), dtype=np.float64)
