"""A hash grid of surfels: short pieces of every surface that a laser has seen."""

import cython

from caerlsm_ros.core.geometry import Floats

if False:  # for mypy
    from caerlsm_ros.core.native.cloud import Cloud
    from caerlsm_ros.core.native.surfel_records import (
        Cells,
        Spot,
        Surfel,
        cell_at,
        cos,
        fabs,
        hypot,
        key_of,
        no_surfel,
        placed,
        sin,
        whole,
    )

CELL = 0.5  # m
SPACING = 0.08  # m between surfels that face the same way
MIN_FACING = 0.5  # cosine of the widest angle between two normals of one surface
SETTLED = 10.0  # weight from which a surfel stays: old surfaces hold the drift
SHADOW = 0.5  # m before and behind a surface in which a later visit adds no other
EARLIER_VISIT = 20.0  # m of travel ago
MAX_WALL = 2000.0  # m; only wild poses make a longer wall


class Surfels:
    """It grows with the surface that was seen, not with the scans that saw it."""

    if False:
        cells: Cells
        count: int
        travel: float
        last_x: float
        last_y: float

    def clear(self) -> None:
        self.cells.clear()
        self.count, self.travel = 0, 0.0

    def nearest(self, spot: Spot, reach: float) -> Surfel:
        """Return the nearest surfel within `reach` that faces the spot's way, or null."""
        best, least = no_surfel(), reach * reach
        for row in range(whole((spot.y - reach) / CELL), whole((spot.y + reach) / CELL) + 1):
            for column in range(whole((spot.x - reach) / CELL), whole((spot.x + reach) / CELL) + 1):
                cell = cell_at(self.cells, key_of(row, column))
                if not cell:
                    continue
                for slot in range(cell.size()):
                    surfel = cython.address(cell[0][slot])
                    dx, dy = surfel.x - spot.x, surfel.y - spot.y
                    squared = dx * dx + dy * dy
                    if squared < least and surfel.nx * spot.nx + surfel.ny * spot.ny > MIN_FACING:
                        best, least = surfel, squared
        return best

    def insert(self, surfel: Surfel) -> int:
        self.cells[key_of(whole(surfel.y / CELL), whole(surfel.x / CELL))].push_back(surfel)
        self.count += 1
        return 0

    def is_double(self, spot: Spot) -> bool:
        """Tell whether a spot may be an old surface, seen with the drift of a loop.

        If it were added, the scans that follow would hold on to it and never find the old one.
        """
        old = self.nearest(spot, SHADOW)
        if not old or self.travel - old.born < EARLIER_VISIT:
            return False
        return fabs((spot.x - old.x) * old.ny - (spot.y - old.y) * old.nx) < SPACING

    def add_cloud(self, cloud: "Cloud", x: float, y: float, yaw: float) -> None:
        c, s = cos(yaw), sin(yaw)
        step = hypot(x - self.last_x, y - self.last_y)
        self.travel += min(step, 1.0)
        self.last_x, self.last_y = x, y
        for slot in range(cloud.spots.size()):
            spot = placed(cloud.spots[slot], x, y, c, s)
            known = self.nearest(spot, SPACING)
            # Far sightings come first and are the least exact; near ones must outweigh them.
            weight = 1.0 / (1.0 + (spot.x - x) * (spot.x - x) + (spot.y - y) * (spot.y - y))
            if known:
                if known.weight < SETTLED:
                    refine(known, spot, weight)
            elif not self.is_double(spot):
                self.insert(Surfel(spot, weight, self.travel))

    def add_walls(self, walls: Floats) -> None:
        """Take rows x1, y1, x2, y2 with free space on their left."""
        for row in range(walls.shape[0]):
            x, y = walls[row, 0], walls[row, 1]
            dx, dy = walls[row, 2] - x, walls[row, 3] - y
            length = hypot(dx, dy)
            if not 0.0 < length < MAX_WALL:
                continue
            steps = whole(length / SPACING) + 1
            for step in range(steps):
                share = (step + 0.5) / steps
                spot = Spot(x + share * dx, y + share * dy, -dy / length, dx / length)
                self.insert(Surfel(spot, SETTLED, -EARLIER_VISIT))

    def move(self, x: float, y: float, yaw: float) -> None:
        old = Surfels()
        old.cells.swap(self.cells)
        self.count, c, s = 0, cos(yaw), sin(yaw)
        for cell in old.cells:
            for surfel in cell.second:
                spot = placed(Spot(surfel.x, surfel.y, surfel.nx, surfel.ny), x, y, c, s)
                self.insert(Surfel(spot, surfel.weight, surfel.born))


def refine(surfel: Surfel, spot: Spot, weight: float) -> None:
    """Average a sighting in. The surfel moves only along its normal, so the spacing holds."""
    surfel.weight += weight
    share = weight / surfel.weight
    offset = share * ((spot.x - surfel.x) * surfel.nx + (spot.y - surfel.y) * surfel.ny)
    surfel.x += offset * surfel.nx
    surfel.y += offset * surfel.ny
    nx, ny = surfel.nx + share * (spot.nx - surfel.nx), surfel.ny + share * (spot.ny - surfel.ny)
    size = hypot(nx, ny)
    surfel.nx, surfel.ny = nx / size, ny / size
