"""From a profile to straight pieces: trim what nothing supports, split what does not fit a line."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.corners import FACE_POINTS, MIN_FACE, MIN_WALL
    from caerlsm_ros.core.native.records import (
        BIN,
        Bin,
        Detail,
        IntList,
        Piece,
        Point,
        Profile,
        Rules,
        Segment,
        Splitting,
        State,
        Sums,
        Worker,
        as_long,
        centre_of,
        length,
        plus,
        round_down,
        segment_out_of,
        sqrt,
    )

MIN_BINS = 4
MAX_BRIDGED_BINS = 2
MAX_SPARSE_BINS = 8
END_BINS = 2  # that may be trimmed off an end
END_SHARE = 0.2  # of the sightings further in, below which they are
MIN_PIECE_LENGTH = 0.17  # m; joining may yet bring it to 0.2

# What a wall needs, unless single sightings are asked for.
MIN_BIN_SIGHTINGS = 1.6
MIN_BIN_POINTS = 0.9
SPARSE_SIGHTINGS = 2.6  # will do with fewer points
MIN_PIECE_POINTS = 10.0
MAX_PASSES = 0.4  # for each sighting; more scans see through what has holes, or comes and goes

# The sum of squared offsets, in m^2, that a split must remove.
SPLIT_PRICE = 5e-3
SPLIT_PRICE_A_BIN = 2.5e-5  # (5 mm)^2, so that a long wall is not split for a slight bow


def shape(state: State, worker: Worker, index: int) -> None:
    """Replace a cluster's pieces."""
    detail, splitting = cython.address(state.details[index]), cython.address(worker.splitting)
    profile = cython.address(detail.profile)
    detail.pieces.clear()
    splitting.bins.clear()
    for slot in range(as_long(detail.profile.bins.size())):
        if not supported(cython.address(state.rules), cython.address(detail.profile.bins[slot])):
            continue
        if not (splitting.bins.empty() or is_bridged(profile, splitting.bins.back(), slot)):
            shape_run(state, worker, detail)
        splitting.bins.push_back(slot)
    shape_run(state, worker, detail)


def supported(rules: Rules, cell: Bin) -> bool:
    if rules.min_observations == 1:
        return cell.seen >= 0.5
    return is_seen(cell) and (cell.weight >= MIN_BIN_POINTS or cell.seen >= SPARSE_SIGHTINGS)


def is_seen(cell: Bin) -> bool:
    return cell.seen >= MIN_BIN_SIGHTINGS and cell.passes <= MAX_PASSES * cell.seen


def is_bridged(profile: Profile, last: int, slot: int) -> bool:
    """Tell whether a run goes on across a gap: a short one, or one that only lacks points."""
    unseen = 0
    for index in range(last + 1, slot):
        unseen += 0 if is_seen(cython.address(profile.bins[index])) else 1
    return unseen <= MAX_BRIDGED_BINS and slot - last <= 1 + MAX_SPARSE_BINS


def is_erased(profile: Profile, first: int) -> bool:
    """Tell whether the MIN_BINS from `first` on were a wall once."""
    if first < 0 or first + MIN_BINS > as_long(profile.bins.size()):
        return False
    seen = 0.0
    for index in range(first, first + MIN_BINS):
        seen += profile.bins[index].seen
    return seen == 0.0


def shape_run(state: State, worker: Worker, detail: Detail) -> None:
    """Cut the run of bins in `worker.splitting` into pieces, and empty it."""
    splitting = cython.address(worker.splitting)
    trim_ends(cython.address(detail.profile), splitting.bins)
    count = as_long(splitting.bins.size())
    if count >= MIN_BINS - 1:
        sums = Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        splitting.sums.resize(count + 1)
        splitting.sums[0] = sums
        for slot in range(count):
            index = splitting.bins[slot]
            x, y = (
                centre_of(cython.address(detail.profile), index),
                detail.profile.bins[index].offset,
            )
            sums = plus(sums, Point(x, y))
            splitting.sums[slot + 1] = sums
        splitting.borders.assign(1, 0)
        split(splitting, 0, count)
        rejoin(splitting)
        for slot in range(1, as_long(splitting.borders.size())):
            add_piece(state, worker, detail, splitting.borders[slot - 1], splitting.borders[slot])
    splitting.bins.clear()


def trim_ends(profile: Profile, run: IntList) -> None:
    """Among many sightings, a few overshoot each end by the error of their poses."""
    count, before, after = as_long(run.size()), 0, 0
    if count < 2 * END_BINS + 1:
        return
    least = END_SHARE * profile.bins[run[END_BINS]].seen
    while before < END_BINS and profile.bins[run[before]].seen < least:
        before += 1
    least = END_SHARE * profile.bins[run[count - 1 - END_BINS]].seen
    while after < END_BINS and profile.bins[run[count - 1 - after]].seen < least:
        after += 1
    run.resize(count - after)
    run.erase(run.begin(), run.begin() + before)


def split(splitting: Splitting, first: int, stop: int) -> None:
    """Split while a split could pay: a recess pays only at its second border."""
    if stop - first < 2 * MIN_BINS or misfit(splitting, first, stop) <= price(stop - first):
        splitting.borders.push_back(stop)
    else:
        border = best_border(splitting, first, stop)
        split(splitting, first, border)
        split(splitting, border, stop)


def best_border(splitting: Splitting, first: int, stop: int) -> int:
    best, least = first + MIN_BINS, 1e30
    for border in range(first + MIN_BINS, stop - MIN_BINS + 1):
        total = misfit(splitting, first, border) + misfit(splitting, border, stop)
        if total < least:
            best, least = border, total
    return best


def rejoin(splitting: Splitting) -> None:
    """Move each border to its best place, then drop those that do not pay, the idlest first."""
    for slot in range(1, as_long(splitting.borders.size()) - 1):
        if splitting.borders.size() > 3:
            splitting.borders[slot] = best_border(
                splitting, splitting.borders[slot - 1], splitting.borders[slot + 1]
            )
    while True:
        idlest, least = 0, 0.0
        for slot in range(1, as_long(splitting.borders.size()) - 1):
            first, border, stop = (
                splitting.borders[slot - 1],
                splitting.borders[slot],
                splitting.borders[slot + 1],
            )
            apart = misfit(splitting, first, border) + misfit(splitting, border, stop)
            gain = misfit(splitting, first, stop) - apart - price(stop - first)
            if gain < least:
                idlest, least = slot, gain
        if idlest == 0:
            return
        splitting.borders.erase(splitting.borders.begin() + idlest)


def price(bins: int) -> float:
    """Return the misfit that one more piece must remove to be worth having."""
    return SPLIT_PRICE + SPLIT_PRICE_A_BIN * bins


def sums_between(splitting: Splitting, first: int, stop: int) -> Sums:
    """Return the count, the means, and the sums of squares about the means."""
    a, b = cython.address(splitting.sums[first]), cython.address(splitting.sums[stop])
    count, x, y = b.count - a.count, b.x - a.x, b.y - a.y
    share = 1.0 / count
    xx, xy, yy = (
        b.xx - a.xx - x * x * share,
        b.xy - a.xy - x * y * share,
        b.yy - a.yy - y * y * share,
    )
    return Sums(count, x * share, y * share, xx, xy, yy)


def misfit(splitting: Splitting, first: int, stop: int) -> float:
    sums = sums_between(splitting, first, stop)
    return sums.yy - sums.xy * sums.xy / sums.xx


def add_piece(state: State, worker: Worker, detail: Detail, first: int, stop: int) -> None:
    splitting, profile = cython.address(worker.splitting), cython.address(detail.profile)
    first_bin, last_bin = splitting.bins[first], splitting.bins[stop - 1]
    starts, most_seen, weight, scatter = profile.bins[first_bin + 1].seen, 0.0, 0.0, 0.0
    for index in range(first_bin, last_bin + 1):
        cell = cython.address(profile.bins[index])
        most_seen = max(most_seen, cell.seen)
        weight += cell.weight
        scatter += cell.scatter
        if index > first_bin + 1:
            starts += cell.starts
    if most_seen + 0.5 < state.rules.min_observations:
        return
    if weight < MIN_PIECE_POINTS and state.rules.min_observations > 1:
        return
    low, high = centre_of(profile, first_bin) - BIN / 2.0, centre_of(profile, last_bin) + BIN / 2.0
    if first == 0:
        low -= reach_past(profile, first_bin, -1)
    if stop == as_long(splitting.bins.size()):
        high += reach_past(profile, last_bin, 1)
    sums = sums_between(splitting, first, stop)
    slope = sums.xy / sums.xx
    line = Segment(low, sums.y + slope * (low - sums.x), high, sums.y + slope * (high - sums.x))
    shortest = MIN_FACE if weight >= FACE_POINTS else MIN_PIECE_LENGTH
    if is_erased(profile, first_bin - MIN_BINS) or is_erased(profile, last_bin + 1):
        shortest = MIN_WALL  # a remnant is not rounded up
    if length(line) >= shortest:
        sightings = round_down(max(most_seen, starts) + 0.5)
        error = sqrt(scatter / weight + max(misfit(splitting, first, stop), 0.0) / sums.count)
        detail.pieces.push_back(
            Piece(segment_out_of(profile.frame, line), sightings, error, weight)
        )


def reach_past(profile: Profile, last: int, step: int) -> float:
    """Return how far a run goes past its last bin, from how fully the bins there were seen."""
    full = max(profile.bins[last].seen, profile.bins[last - step].seen)
    seen = profile.bins[last].seen
    if 0 <= last + step < as_long(profile.bins.size()):
        seen += profile.bins[last + step].seen
    return BIN * (min(seen / full, 1.5) - 1.0)
