"""A scan as spots: evenly thinned points, each with the normal of the surface that it lies on."""

import cython

from caerlsm_ros.core.geometry import Floats

if False:  # for mypy
    from caerlsm_ros.core.native.surfel_records import Spot, Vector, cos, fabs, hypot, sin, sqrt

WIDTH = 0.05  # m across the beams that are averaged, so that near things do not outvote far ones
DEPTH = 0.08  # m along them
NEIGHBOURHOOD = 0.25  # m around a point that give its normal
MAX_NEIGHBOURS = 4  # on each side
MAX_GAP = 1.5  # m between sparse points of one surface
MAX_ROUGHNESS = 0.03  # m, root mean square
MAX_ASPECT = 0.3  # of a line's thickness to its length


class Cloud:
    """The spots of the scan that was read last, in the laser's frame."""

    if False:
        points: Vector[Spot]
        spots: Vector[Spot]

    def read(self, ranges: Floats, angle_min: float, step: float, low: float, high: float) -> None:
        """Take the readings in [low, high)."""
        self.points.clear()
        self.spots.clear()
        first, count, total, start = 0, 0, 0.0, 0.0
        for beam in range(ranges.shape[0]):
            reading = ranges[beam]
            valid = reading > 0.0 and low <= reading < high
            if count and not (
                valid and fabs(reading - start) < DEPTH and count * fabs(step) * start < WIDTH
            ):
                self.add_point(total / count, angle_min + (first + 0.5 * (count - 1)) * step)
                count = 0
            if valid:
                if count == 0:
                    first, total, start = beam, 0.0, reading
                count += 1
                total += reading
        if count:
            self.add_point(total / count, angle_min + (first + 0.5 * (count - 1)) * step)
        self.find_normals()

    def add_point(self, distance: float, angle: float) -> int:
        self.points.push_back(Spot(distance * cos(angle), distance * sin(angle), 0.0, 0.0))
        return 0

    def find_normals(self) -> int:
        count = self.points.size()
        for index in range(count):
            first, last = self.reach(index, -1), self.reach(index, 1)
            if (
                self.fit_line(index, first, last)
                or self.fit_line(index, first, index)
                or self.fit_line(index, index, last)
                or (self.is_even(index - 1) and self.fit_line(index, index - 1, index + 1))
                or (self.is_even(index - 2) and self.fit_line(index, index - 2, index))
                or (self.is_even(index) and self.fit_line(index, index, index + 2))
                or self.face_laser(index)
            ):
                self.spots.push_back(self.points[index])
        return 0

    def reach(self, index: int, step: int) -> int:
        """Return the last point of the neighbourhood on one side."""
        last = index
        for _ in range(MAX_NEIGHBOURS):
            if self.gap(index, last + step) > NEIGHBOURHOOD:
                break
            last += step
        return last

    def gap(self, first: int, second: int) -> float:
        if first < 0 or second < 0 or max(first, second) >= cython.cast("long", self.points.size()):
            return 1e9
        one, other = self.points[first], self.points[second]
        return hypot(one.x - other.x, one.y - other.y)

    def is_even(self, first: int) -> bool:
        """Tell whether three points are spaced like a far or grazed wall, not across an edge."""
        one, other = self.gap(first, first + 1), self.gap(first + 1, first + 2)
        return one < MAX_GAP and other < MAX_GAP and one < 2.0 * other and other < 2.0 * one

    def fit_line(self, index: int, first: int, last: int) -> bool:
        """Give a point the normal of a run of points, if they lie on a line."""
        if last - first < 2:
            return False
        point = cython.address(self.points[index])
        x = y = xx = xy = yy = 0.0
        for other in range(first, last + 1):
            dx, dy = self.points[other].x - point.x, self.points[other].y - point.y
            x, y, xx, xy, yy = x + dx, y + dy, xx + dx * dx, xy + dx * dy, yy + dy * dy
        share = 1.0 / (last - first + 1)
        x, y = x * share, y * share
        xx, xy, yy = xx * share - x * x, xy * share - x * y, yy * share - y * y
        spread = hypot(0.5 * (xx - yy), xy)
        across, along = 0.5 * (xx + yy) - spread, 0.5 * (xx + yy) + spread
        if across > MAX_ROUGHNESS * MAX_ROUGHNESS or across >= MAX_ASPECT * MAX_ASPECT * along:
            return False
        nx, ny = -xy, xx - across
        if yy > xx:
            nx, ny = yy - across, -xy
        size = sqrt(nx * nx + ny * ny)
        if not size > 0.0:
            return False
        if nx * point.x + ny * point.y > 0.0:
            size = -size
        point.nx, point.ny = nx / size, ny / size
        return True

    def face_laser(self, index: int) -> bool:
        """Let clutter face the laser. A lone point behind its neighbour may be a grazed wall."""
        point = cython.address(self.points[index])
        distance = hypot(point.x, point.y)
        for other in range(index - 1, index + 2, 2):
            if NEIGHBOURHOOD < self.gap(index, other) < 1e9:
                neighbour = self.points[other]
                if hypot(neighbour.x, neighbour.y) < distance:
                    return False
        if not distance > 0.0:
            return False
        point.nx, point.ny = -point.x / distance, -point.y / distance
        return True
