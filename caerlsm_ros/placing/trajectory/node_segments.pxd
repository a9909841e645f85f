cimport cython
from libc.math cimport cos, fabs, fmax, fmin, hypot, rint, sin

ctypedef double[:, ::1] matrix_t

cdef double _UNIT, _REACH, _TOLERANCE, _MIN_SHARE, _MIN_LENGTH, _STEP_TOLERANCE

@cython.locals(rows=matrix_t)
cpdef placed(const double[:, :] segments, double x, double y, double yaw)

@cython.locals(rows=matrix_t)
cpdef unpacked(const short[:, :, :] packed, const double[:, :] poses)

@cython.locals(longest=long, most=double, limit=double, previous=long)
cpdef pack_longest(const double[:, ::1] segments, short[:, :] packed)

@cython.locals(matched=double)
cpdef bint agrees(const double[:, ::1] fresh, const double[:, ::1] known, double step_excess)

cdef double shared_length(
    const double* line, double along_x, double along_y, double length, const double* other
) nogil
