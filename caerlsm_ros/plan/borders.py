"""The openings between regions of the floor."""

from typing import NamedTuple

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.gaps import Kind


class Borders(NamedTuple):
    pairs: Ints
    """(B, 2): the regions on both sides."""
    widths: Floats
    kinds: Ints
    bays: Mask
    solid: Mask
    driven: Mask

    def total(self, values: Floats | Mask, count: int) -> Floats:
        """Add up, for each region, a value of each border that it has."""
        return np.bincount(self.pairs.ravel(), values.repeat(2), count).astype(np.float64)

    def by_pair(self, areas: Floats) -> tuple["Borders", Floats]:
        """Return the widest between each two regions, the smaller first, and the width of all."""
        pairs = np.sort(self.pairs)
        pairs = np.where((areas[pairs[:, 0]] <= areas[pairs[:, 1]])[:, None], pairs, pairs[:, ::-1])
        order = np.lexsort((-self.widths, self.kinds == Kind.CRACK))
        _, first, rows = np.unique((pairs[:, 0] * len(areas) + pairs[:, 1])[order], True, True)
        widths, driven = (np.bincount(rows, each[order]) for each in (self.widths, self.driven))
        widest = Borders._make(each[order[first]] for each in self._replace(pairs=pairs))
        return widest._replace(driven=driven > 0), widths.astype(np.float64)
