cimport cython
from libc.math cimport cos, fabs, sin, sqrt
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

cdef struct piece_t:
    int node, cell
    float arm_x, arm_y, x, y, along_x, along_y, length, weight, error

cdef struct cell_t:
    double mass, x, y, along_x, along_y, kept_mass, squares

cdef double _UNIT, _CELL, _RANGE_NOISE, _OUTLIER
cdef double _HALF_SECTOR
cdef long _MAX_PIECES
cdef uint64_t _SCRAMBLE

@cython.locals(pieces=vector[piece_t], cells=vector[cell_t], keys=vector[uint64_t], weight=double, lever=double)
cpdef vote(
    const short[:, :, :] segments,
    const double[:, :] places,
    const double[:] yaws,
    const int64_t[:] tile,
    double[::1] votes,
    double[::1] weights,
)

@cython.locals(piece=piece_t, node=long, count=long, rank=long, column=int64_t, row=int64_t, sector=int64_t,
               node_x=double, node_y=double, x=double, y=double, span_x=double, span_y=double)
cdef void sample(
    const short[:, :, :] segments,
    const double[:, :] places,
    const double[:] yaws,
    const int64_t[:] tile,
    vector[piece_t]* pieces,
    vector[uint64_t]* keys,
) nogil

@cython.locals(index=vector[int], slot=uint64_t, mask=uint64_t, count=long)
cdef long number_cells(vector[piece_t]* pieces, vector[uint64_t]* keys) nogil

cdef int64_t round_down(double value) nogil
cdef int64_t side(double value) nogil

cdef void fit_lines(vector[piece_t]* pieces, vector[cell_t]* cells) nogil
