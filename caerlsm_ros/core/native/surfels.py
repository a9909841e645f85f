"""A hash grid of surfels: short pieces of every surface that a laser has seen."""

import cython
import numpy as np

from caerlsm_ros.core.geometry import Floats

if False:  # for mypy
    from caerlsm_ros.core.native.cloud import Cloud
    from caerlsm_ros.core.native.surfel_records import (
        Cells,
        Spot,
        Surfel,
        cell_at,
        cos,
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
SETTLED = 10.0  # sightings, after which a surfel stays: old surfaces hold the drift
MAX_WALL = 2000.0  # m; only wild poses make a longer wall


class Surfels:
    """It grows with the surface that was seen, not with the scans that saw it."""

    if False:
        cells: Cells
        count: int

    def clear(self) -> None:
        self.cells.clear()
        self.count = 0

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

    def add_cloud(self, cloud: "Cloud", x: float, y: float, yaw: float) -> None:
        c, s = cos(yaw), sin(yaw)
        for slot in range(cloud.spots.size()):
            spot = placed(cloud.spots[slot], x, y, c, s)
            known = self.nearest(spot, SPACING)
            if not known:
                self.insert(Surfel(spot, 1.0, x, y))
            elif known.weight < SETTLED:
                refine(known, spot)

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
                self.insert(Surfel(spot, SETTLED, spot.x, spot.y))

    def table(self) -> Floats:
        """Return rows of x, y, the normal, the weight, and x, y of the laser that saw it."""
        rows = table = np.empty((self.count, 7))
        row = 0
        for cell in self.cells:
            for surfel in cell.second:
                rows[row, 0], rows[row, 1] = surfel.x, surfel.y
                rows[row, 2], rows[row, 3], rows[row, 4] = surfel.nx, surfel.ny, surfel.weight
                rows[row, 5] = surfel.x + surfel.to_laser_x
                rows[row, 6] = surfel.y + surfel.to_laser_y
                row += 1
        return table

    def add_table(self, rows: Floats) -> None:
        for row in range(rows.shape[0]):
            spot = Spot(rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3])
            self.insert(Surfel(spot, rows[row, 4], rows[row, 5], rows[row, 6]))


def refine(surfel: Surfel, spot: Spot) -> None:
    """Average a sighting in. The surfel moves only along its normal, so the spacing holds."""
    surfel.weight += 1.0
    share = 1.0 / surfel.weight
    offset = share * ((spot.x - surfel.x) * surfel.nx + (spot.y - surfel.y) * surfel.ny)
    surfel.x += offset * surfel.nx
    surfel.y += offset * surfel.ny
    nx, ny = surfel.nx + share * (spot.nx - surfel.nx), surfel.ny + share * (spot.ny - surfel.ny)
    size = hypot(nx, ny)
    surfel.nx, surfel.ny = nx / size, ny / size
