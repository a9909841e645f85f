cimport cython
from libc.math cimport M_PI, atan2, ceil, cos, floor, fmax, fmin, rint, sin, sqrt
from libc.stdint cimport int64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

cdef struct piece_t:
    long node, cell
    double arm_x, arm_y, x, y, along_x, along_y, length, weight, error

cdef struct cell_t:
    double mass, x, y, along_x, along_y, kept_mass, squares

cdef double _UNIT, _CELL, _RANGE_NOISE, _OUTLIER
cdef long _DIRECTIONS, _MAX_PIECES

@cython.locals(pieces=vector[piece_t], cells=vector[cell_t])
cpdef vote(
    const short[:, :, :] segments,
    const double[:, :] places,
    const double[:] yaws,
    const int64_t[:] tile,
    double[::1] votes,
    double[::1] weights,
)

@cython.locals(index=unordered_map[int64_t, long], piece=piece_t, key=int64_t, count=long)
cdef long sample(
    const short[:, :, :] segments,
    const double[:, :] places,
    const double[:] yaws,
    const int64_t[:] tile,
    vector[piece_t]* pieces,
) nogil

cdef void fit_lines(vector[piece_t]* pieces, vector[cell_t]* cells) nogil
