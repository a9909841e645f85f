cimport cython

from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.sweep cimport TAU

@cython.locals(lowest=long, highest=long)
cdef bint beams_reach(sweep_t* sweep, double bearing, double spread, double low, double high) nogil
@cython.locals(least=double)
cdef double clearance(sweep_t* sweep, segment_t line, double high) nogil
cdef long beam_before(sweep_t* sweep, double bearing, double turn) nogil
cdef long wrapped(long beam, long count) nogil
