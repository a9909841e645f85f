cimport cython

from caerlsm_ros.core.native.surfel_records cimport *

cdef double ON_WALL, BEHIND, END

@cython.locals(row=long, beam=long, flags='unsigned char[::1]', explained=long, pierced=long)
cpdef confront(
    const double[:, ::1] walls, const float[:, ::1] points, double x, double y, double yaw,
    double reach,
)
