cimport cython

from caerlsm_ros.core.native.surfel_records cimport *

cdef double TAU, MAX_JUMP

@cython.locals(
    out='double[::1]', beam=long, count=long, target=long, turn=long, reading=double,
    last_at=double, last_range=double, at=double, distance=double, joined=bint,
)
cpdef resample(
    const double[::1] ranges, double angle_min, double step, double low, double high,
    double dx, double dy, double dyaw,
)
cdef void put(double* out, long count, long turn, long beam, double reading, bint overwrite)
