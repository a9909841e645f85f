"""DXF for CAD: a polyline for each chain of walls, in metres."""

import io

from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.atomic import write_text
from caerlsm_ros.files.errors import AnyPath
from caerlsm_ros.maps.picture import extent

LAYER = "WALLS"
METRES = 6


def write_dxf(walls: Walls, path: AnyPath) -> None:
    """Write an AutoCAD 2010 drawing that opens on the whole map."""
    from ezdxf.filemanagement import new

    drawing = new("R2010")
    drawing.header["$INSUNITS"] = METRES
    drawing.layers.new(LAYER)
    space = drawing.modelspace()
    for polyline in walls.polylines():
        vertices = polyline.tolist()
        closed = len(vertices) > 3 and vertices[0] == vertices[-1]
        line = space.add_lwpolyline(vertices[:-1] if closed else vertices, "xy")
        line.dxf.layer, line.closed = LAYER, closed
    low, high = extent(walls)
    space.dxf.extmin, space.dxf.extmax = (*low.tolist(), 0.0), (*high.tolist(), 0.0)
    drawing.set_modelspace_vport(float(max(high - low)), ((low + high) / 2).tolist())
    text = io.StringIO()
    drawing.write(text)
    write_text(path, text.getvalue())
