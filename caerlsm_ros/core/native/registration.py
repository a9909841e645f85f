"""Lays a cloud on surfels: robust point-to-line steps at a shrinking scale."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.cloud import Cloud
    from caerlsm_ros.core.native.surfel_records import (
        Pairing,
        Pose2,
        Spot,
        Surfel,
        Vector,
        cos,
        fabs,
        hypot,
        placed,
        sin,
    )
    from caerlsm_ros.core.native.surfels import Surfels

FINEST = 0.06  # m; the last scale, at which an error counts a quarter
SHRINK = 0.6
MIN_REACH = 0.2  # m within which a spot finds its surfel
SLACK = 0.03  # m that a spot may move before its surfel is looked up again
PULL = 1.0  # the guess counts as so many spots, and so decides only what the surfaces do not
TURN_PULL = 1.0
CONVERGED = 0.0005  # m
LEVER = 4.0  # m; turns a change of heading into a distance
MISFIT = 0.1  # m off its surface, at which a spot adds nothing to the fit
MAX_STEPS = 30
MAX_SPOTS = 240
MIN_PAIRS = 5


class Registration:
    """Matches whatever its cloud holds with whatever its surfels hold, and changes neither."""

    if False:
        spots: Vector[Spot]
        pairs: Vector[Pairing]

    def __init__(self, surfels: "Surfels", cloud: "Cloud") -> None:
        self.surfels, self.cloud = surfels, cloud

    def begin(self) -> int:
        count = self.cloud.spots.size()
        taken = min(count, MAX_SPOTS)
        self.spots.resize(taken)
        self.pairs.resize(taken)
        for slot in range(taken):
            self.spots[slot] = self.cloud.spots[slot * count // taken]
            self.pairs[slot].x = self.pairs[slot].y = 1e30
        return 0

    def locate(
        self, x: float, y: float, yaw: float, coarsest: float
    ) -> tuple[float, float, float, float]:
        """Return x, y, yaw and the fit, from a guess that is within about `coarsest` metres."""
        self.begin()
        pose = guess = Pose2(x, y, yaw)
        scale = max(coarsest, FINEST)
        for _ in range(MAX_STEPS):
            before, pose = pose, self.step(pose, guess, scale)
            moved = hypot(pose.x - before.x, pose.y - before.y)
            moved += LEVER * fabs(pose.yaw - before.yaw)
            if scale == FINEST and moved < CONVERGED:
                break
            if moved < 0.2 * scale:
                scale = max(scale * SHRINK, FINEST)
        return pose.x, pose.y, pose.yaw, self.fit(pose)

    def fit_at(self, x: float, y: float, yaw: float) -> float:
        self.begin()
        return self.fit(Pose2(x, y, yaw))

    def partner(self, slot: int, spot: Spot, reach: float) -> Surfel:
        pair = cython.address(self.pairs[slot])
        if fabs(spot.x - pair.x) + fabs(spot.y - pair.y) > SLACK:
            pair.x, pair.y = spot.x, spot.y
            pair.surfel = self.surfels.nearest(spot, MIN_REACH)
            if not pair.surfel and reach > MIN_REACH:
                pair.surfel = self.surfels.nearest(spot, reach)
        return pair.surfel

    def step(self, pose: Pose2, guess: Pose2, scale: float) -> Pose2:
        """Take one Gauss-Newton step with Geman-McClure weights."""
        c, s = cos(pose.yaw), sin(pose.yaw)
        reach, paired = max(2.5 * scale, MIN_REACH), 0
        xx, xy, yy, xt, yt, tt = PULL, 0.0, PULL, 0.0, 0.0, TURN_PULL
        gx, gy = PULL * (pose.x - guess.x), PULL * (pose.y - guess.y)
        gt = TURN_PULL * (pose.yaw - guess.yaw)
        for slot in range(self.spots.size()):
            spot = placed(self.spots[slot], pose.x, pose.y, c, s)
            surfel = self.partner(slot, spot, reach)
            if not surfel:
                continue
            dx, dy = spot.x - surfel.x, spot.y - surfel.y
            if dx * dx + dy * dy > reach * reach:
                continue
            nx, ny = surfel.nx, surfel.ny
            error = dx * nx + dy * ny
            turn = (spot.x - pose.x) * ny - (spot.y - pose.y) * nx
            weight = scale * scale / (scale * scale + error * error)
            weight *= weight
            paired += 1
            xx, xy, yy = xx + weight * nx * nx, xy + weight * nx * ny, yy + weight * ny * ny
            xt, yt, tt = xt + weight * nx * turn, yt + weight * ny * turn, tt + weight * turn * turn
            error *= weight
            gx, gy, gt = gx + error * nx, gy + error * ny, gt + error * turn
        if paired < MIN_PAIRS:
            return guess
        # Eliminate the turn, which leaves two equations.
        xx, xy, yy = xx - xt * xt / tt, xy - xt * yt / tt, yy - yt * yt / tt
        gx, gy = gx - xt * gt / tt, gy - yt * gt / tt
        determinant = xx * yy - xy * xy
        dx, dy = (xy * gy - yy * gx) / determinant, (xy * gx - xx * gy) / determinant
        return Pose2(pose.x + dx, pose.y + dy, pose.yaw - (gt + xt * dx + yt * dy) / tt)

    def fit(self, pose: Pose2) -> float:
        c, s = cos(pose.yaw), sin(pose.yaw)
        total = 0.0
        for slot in range(self.spots.size()):
            spot = placed(self.spots[slot], pose.x, pose.y, c, s)
            surfel = self.partner(slot, spot, MIN_REACH)
            if surfel and hypot(spot.x - surfel.x, spot.y - surfel.y) <= MIN_REACH:
                error = ((spot.x - surfel.x) * surfel.nx + (spot.y - surfel.y) * surfel.ny) / MISFIT
                if fabs(error) < 1.0:
                    total += 1.0 - error * error
        return total / self.spots.size() if self.spots.size() else 0.0
