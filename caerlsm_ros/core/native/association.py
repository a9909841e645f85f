"""The three fusion conditions, measured against a profile where the two sides overlap."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.profile import MAX_SLOPE, admits, has_room
    from caerlsm_ros.core.native.records import (
        BIN,
        Gaps,
        Point,
        Profile,
        Rules,
        Segment,
        as_long,
        bin_at,
        centre_of,
        fabs,
        out_of,
        relative,
    )

TILT_SLACK = 0.06  # m
MEAN_GAP_SHARE = 0.7  # of max_separation, which only the widest gap may reach
ENOUGH_POINTS = 6.0  # in a bin


def matching_bins(profile: Profile, rules: Rules, seen: Segment) -> int:
    """Count the bins that agree with a segment in the profile's frame; -1 means a conflict."""
    if not admits(profile, seen):
        return -1
    slope = (seen.y2 - seen.y1) / (seen.x2 - seen.x1)
    reach = max(-rules.min_overlap, 0.0)
    first = max(bin_at(profile, seen.x1 - reach), 0)
    stop = min(bin_at(profile, seen.x2 + reach) + 1, as_long(profile.bins.size()))
    gaps = Gaps()
    for index in range(first, stop):
        if profile.bins[index].seen > 0.0:
            along = centre_of(profile, index)
            gap = seen.y1 + slope * (along - seen.x1) - profile.bins[index].offset
            if fabs(gap) > rules.max_separation:
                return -1
            note(cython.address(gaps), along, gap)
    # A segment that lies wholly on the profile overlaps it enough, or copies of it would pile up.
    if gaps.count == 0 or gaps.count * BIN < min(rules.min_overlap, seen.x2 - seen.x1 - BIN):
        return 0
    return gaps.count if close_enough(cython.address(gaps), rules) else -1


def is_well_known(profile: Profile, rules: Rules, seen: Segment) -> bool:
    """Tell whether a segment matches only bins that were often seen, and never seen through."""
    first, last = bin_at(profile, seen.x1), bin_at(profile, seen.x2)
    if first < 0 or last >= as_long(profile.bins.size()):
        return False
    for index in range(first, last + 1):
        cell = cython.address(profile.bins[index])
        if cell.weight < ENOUGH_POINTS or cell.seen < rules.min_observations or cell.passes > 0:
            return False
    return matching_bins(profile, rules, seen) > 0


def can_absorb(profile: Profile, rules: Rules, other: Profile, bridged: bool) -> bool:
    """Tell whether two profiles are one wall: they agree, and overlap or are `bridged`."""
    axis = relative(profile.frame, other.frame)
    for side in range(2):
        slope = other.slope_high if side else other.slope_low
        if fabs(axis.sin + slope * axis.cos) >= MAX_SLOPE * (axis.cos - slope * axis.sin):
            return False
    gaps = Gaps()
    for index in range(as_long(other.bins.size())):
        if other.bins[index].seen == 0.0:
            continue
        point = out_of(axis, centre_of(other, index), other.bins[index].offset)
        if not has_room(profile, point):
            return False
        own = bin_at(profile, point.x)
        if 0 <= own < as_long(profile.bins.size()) and profile.bins[own].seen > 0.0:
            note(cython.address(gaps), point.x, point.y - profile.bins[own].offset)
    if gaps.count == 0 or gaps.count * BIN < rules.min_overlap:
        return bridged
    return close_enough(cython.address(gaps), rules)


def note(gaps: Gaps, along: float, gap: float) -> None:
    gaps.last = Point(along, gap)
    if gaps.count == 0:
        gaps.first = gaps.last
    gaps.count += 1
    gaps.total += fabs(gap)
    gaps.widest = max(gaps.widest, fabs(gap))


def close_enough(gaps: Gaps, rules: Rules) -> bool:
    # A short overlap says little about heading: noise alone tilts it by TILT_SLACK.
    allowed_tilt = rules.max_heading_deviation * (gaps.last.x - gaps.first.x) + TILT_SLACK
    return (
        gaps.widest <= rules.max_separation
        and gaps.total <= MEAN_GAP_SHARE * rules.max_separation * gaps.count
        and fabs(gaps.last.y - gaps.first.y) <= allowed_tilt
    )
