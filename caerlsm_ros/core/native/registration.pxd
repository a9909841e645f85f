cimport cython

from caerlsm_ros.core.native.cloud cimport Cloud
from caerlsm_ros.core.native.surfel_records cimport *
from caerlsm_ros.core.native.surfels cimport Surfels

cdef double FINEST, SHRINK, MIN_REACH, SLACK, PULL, TURN_PULL, CONVERGED, LEVER, MISFIT
cdef long MAX_STEPS, MAX_SPOTS, MIN_PAIRS

@cython.final
cdef class Registration:
    cdef Surfels surfels
    cdef Cloud cloud
    cdef vector[spot_t] spots
    cdef vector[pairing_t] pairs

    @cython.locals(slot=long, count=long, taken=long)
    cdef int begin(self) except -1
    @cython.locals(scale=double, moved=double)
    cpdef locate(self, double x, double y, double yaw, double coarsest)
    cpdef fit_at(self, double x, double y, double yaw)
    cdef surfel_t* partner(self, size_t slot, spot_t spot, double reach)
    @cython.locals(
        slot=size_t, reach=double, paired=long, xx=double, xy=double, yy=double, xt=double,
        yt=double, tt=double, gx=double, gy=double, gt=double,
    )
    cdef pose_t step(self, pose_t pose, pose_t guess, double scale)
    @cython.locals(slot=size_t, total=double)
    cdef double fit(self, pose_t pose)
