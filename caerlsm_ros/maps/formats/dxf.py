"""DXF for CAD: walls, rooms and doors on a layer each, in metres."""

import io

from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.atomic import write_text
from caerlsm_ros.files.errors import AnyPath
from caerlsm_ros.maps.picture import extent
from caerlsm_ros.plan.parts import FloorPlan

LAYER_COLORS = {"WALLS": 7, "ROOMS": 4, "ROOM_LABELS": 4, "DOORS": 1}
METRES = 6
TEXT_HEIGHT = 0.2


def write_dxf(walls: Walls, plan: FloorPlan, path: AnyPath) -> None:
    """Write an AutoCAD 2010 drawing that opens on the whole map."""
    from ezdxf.filemanagement import new

    drawing = new("R2010")
    drawing.header["$INSUNITS"] = METRES
    for layer, color in LAYER_COLORS.items():
        drawing.layers.new(layer, dxfattribs={"color": color})
    space = drawing.modelspace()
    for layer, polylines in (
        ("WALLS", walls.polylines()),
        ("ROOMS", [ring for room in plan.rooms for ring in room.rings()]),
        ("DOORS", [door.segment.reshape(2, 2) for door in plan.doors]),
    ):
        for vertices in (polyline.tolist() for polyline in polylines):
            closed = len(vertices) > 3 and vertices[0] == vertices[-1]
            line = space.add_lwpolyline(vertices[:-1] if closed else vertices, "xy")
            line.dxf.layer, line.closed = layer, closed
    for room in plan.rooms:
        place = {"insert": room.point, "align_point": room.point, "halign": 1, "valign": 2}
        look = {"layer": "ROOM_LABELS", "height": TEXT_HEIGHT}
        space.add_text(f"#{room.id}: {room.area:.1f} m2", dxfattribs={**place, **look})
    low, high = extent(walls, plan=plan)
    space.dxf.extmin, space.dxf.extmax = (*low.tolist(), 0.0), (*high.tolist(), 0.0)
    drawing.set_modelspace_vport(float(max(high - low)), ((low + high) / 2).tolist())
    text = io.StringIO()
    drawing.write(text)
    write_text(path, text.getvalue())
