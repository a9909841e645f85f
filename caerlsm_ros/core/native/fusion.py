"""The paper's fusion conditions and fusion algorithm: one straight segment a cluster.

The line needs only running sums. Its ends need only the convex hull of the originals' ends, so
a wall that was seen ten thousand times takes a new observation as fast as a young one.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Cluster,
        Frame,
        Point,
        PointList,
        Rules,
        Segment,
        State,
        as_long,
        atan2,
        comes_before,
        fabs,
        facing,
        frame_of,
        into,
        length,
        placed,
        segment_into,
        segment_out_of,
        sort,
        sqrt,
    )

MIN_OUTLINE = 32  # points; fewer are cheaper to project than to reduce


def fusible(rules: Rules, wall: Segment, seen: Segment) -> bool:
    """Test the three fusion conditions, the cheap ones first."""
    seen = segment_into(frame_of(wall), seen)
    return (
        max(fabs(seen.y1), fabs(seen.y2)) <= rules.max_separation
        and min(seen.x2, length(wall)) - max(seen.x1, 0.0) >= rules.min_overlap
        and fabs(atan2(seen.y2 - seen.y1, seen.x2 - seen.x1)) <= rules.max_heading_deviation
    )


def fuse_one(state: State, index: int, seen: Segment) -> None:
    """Fuse a cluster with one more original."""
    cluster, summary = cython.address(state.clusters[index]), cython.address(state.summaries[index])
    need_outline(state, index)
    cluster.total = counted(cluster.total, seen)
    summary.count += 1
    cluster.outline.push_back(Point(seen.x1, seen.y1))
    cluster.outline.push_back(Point(seen.x2, seen.y2))
    if as_long(cluster.outline.size()) > max(cluster.outline_limit, MIN_OUTLINE):
        keep_hull(cluster)
    line = mean_line(cluster.total, summary.count)
    low, high = 0.0, 0.0
    for point in cluster.outline:
        along = into(line, point.x, point.y).x
        low, high = min(low, along), max(high, along)
    summary.line = segment_out_of(line, Segment(low, 0.0, high, 0.0))
    summary.uncertainty = -1.0


def fuse_outlines(state: State, index: int, other: int) -> None:
    """Add another cluster's sums and outline to this one's; `fuse_one` then draws the line."""
    need_outline(state, index)
    need_outline(state, other)
    cluster, more = cython.address(state.clusters[index]), state.clusters[other].total
    total = cluster.total
    cluster.total = Segment(
        total.x1 + more.x1, total.y1 + more.y1, total.x2 + more.x2, total.y2 + more.y2
    )
    state.summaries[index].count += state.summaries[other].count
    for point in state.clusters[other].outline:
        cluster.outline.push_back(point)


def fuse_all(state: State, index: int) -> None:
    """Fuse a cluster afresh from its originals, at the current poses."""
    cluster, summary = cython.address(state.clusters[index]), cython.address(state.summaries[index])
    summary.count = cluster.hits.size()
    if cluster.hits.empty():
        return
    total = Segment(0.0, 0.0, 0.0, 0.0)
    for serial in cluster.hits:
        total = counted(total, placed(state, serial))
    line = mean_line(total, cluster.hits.size())
    low, high = 0.0, 0.0
    for serial in cluster.hits:
        seen = segment_into(line, placed(state, serial))
        low, high = min(low, min(seen.x1, seen.x2)), max(high, max(seen.x1, seen.x2))
    cluster.total = total
    cluster.outline.clear()
    summary.line = segment_out_of(line, Segment(low, 0.0, high, 0.0))
    summary.uncertainty = -1.0


def scatter_of(state: State, index: int) -> float:
    """Return the root mean square distance of a cluster's originals from its line."""
    cluster, summary = cython.address(state.clusters[index]), cython.address(state.summaries[index])
    if summary.uncertainty < 0.0:
        line, squares = frame_of(summary.line), 0.0
        for serial in cluster.hits:
            seen = segment_into(line, placed(state, serial))
            squares += (seen.y1 * seen.y1 + seen.y1 * seen.y2 + seen.y2 * seen.y2) / 3.0
        summary.uncertainty = sqrt(squares / summary.count)
    return summary.uncertainty


def counted(total: Segment, seen: Segment) -> Segment:
    return Segment(total.x1 + seen.x1, total.y1 + seen.y1, total.x2 + seen.x2, total.y2 + seen.y2)


def mean_line(total: Segment, count: int) -> Frame:
    """Return the mean midpoint and the length-weighted circular mean of the headings."""
    x, y = (total.x1 + total.x2) / (2 * count), (total.y1 + total.y2) / (2 * count)
    return facing(x, y, total.x2 - total.x1, total.y2 - total.y1)


def need_outline(state: State, index: int) -> None:
    """Rebuild the outline that an adjustment dropped."""
    cluster = cython.address(state.clusters[index])
    if cluster.outline.empty():
        for serial in cluster.hits:
            seen = placed(state, serial)
            cluster.outline.push_back(Point(seen.x1, seen.y1))
            cluster.outline.push_back(Point(seen.x2, seen.y2))


def keep_hull(cluster: Cluster) -> None:
    """Reduce the outline to its convex hull, by Andrew's monotone chain."""
    sort(cluster.outline.begin(), cluster.outline.end(), comes_before)
    count = as_long(cluster.outline.size())
    hull = PointList()
    for upper in range(2):
        fixed = hull.size()
        for step in range(count):
            point = cluster.outline[count - 1 - step if upper else step]
            while hull.size() >= fixed + 2:
                a, b = hull[hull.size() - 2], hull.back()
                if (b.x - a.x) * (point.y - a.y) > (b.y - a.y) * (point.x - a.x):
                    break
                hull.pop_back()
            hull.push_back(point)
        hull.pop_back()
    cluster.outline.swap(hull)
    cluster.outline_limit = 2 * cluster.outline.size()
