cimport cython

from caerlsm_ros.core.native.surfel_records cimport *

cdef double WIDTH, DEPTH, NEIGHBOURHOOD, MAX_GAP, MAX_ROUGHNESS, MAX_ASPECT
cdef long MAX_NEIGHBOURS

@cython.final
cdef class Cloud:
    cdef vector[spot_t] points
    cdef vector[spot_t] spots

    @cython.locals(beam=long, first=long, count=long, total=double, reading=double, start=double)
    cpdef read(
        self, const double[::1] ranges, double angle_min, double step, double low, double high
    )
    cdef int add_point(self, double distance, double angle) except -1
    @cython.locals(index=long, count=long)
    cdef int find_normals(self) except -1
    @cython.locals(last=long)
    cdef long reach(self, long index, long step)
    cdef double gap(self, long first, long second)
    cdef bint is_even(self, long first)
    @cython.locals(other=long, x=double, y=double, xx=double, xy=double, yy=double)
    cdef bint fit_line(self, long index, long first, long last)
    @cython.locals(other=long)
    cdef bint face_laser(self, long index)
