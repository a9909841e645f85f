cimport cython

from caerlsm_ros.core.native.cloud cimport Cloud
from caerlsm_ros.core.native.surfel_records cimport *

cdef double CELL, SPACING, MIN_FACING, SETTLED, SHADOW, EARLIER_VISIT, MAX_WALL

@cython.final
cdef class Surfels:
    cdef cells_t cells
    cdef readonly long count
    cdef double travel, last_x, last_y

    cpdef clear(self)
    @cython.locals(row=long, column=long, slot=size_t, cell='cell_t*', best='surfel_t*')
    cdef surfel_t* nearest(self, spot_t spot, double reach)
    cdef int insert(self, surfel_t surfel) except -1
    cdef bint is_double(self, spot_t spot)
    @cython.locals(slot=size_t, step=double)
    cpdef add_cloud(self, Cloud cloud, double x, double y, double yaw)
    @cython.locals(row=long, step=long, steps=long)
    cpdef add_walls(self, const double[:, ::1] walls)
    @cython.locals(old=Surfels, surfel=surfel_t)
    cpdef move(self, double x, double y, double yaw)

cdef void refine(surfel_t* surfel, spot_t spot, double weight)
