cimport cython

from caerlsm_ros.core.native.grid cimport find
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.clusters cimport changed, enter
from caerlsm_ros.core.native.sweep cimport TAU

cdef double MAX_DISTANCE, MIN_INCIDENCE, MIN_DEPTH, MIN_WIDTH, EDGE_DEPTH
cdef long EDGE_BINS, PROBE_STRIDE, MAX_RUN

cdef void look_through(state_t* state, int node) nogil
cdef bint worth_a_look(state_t* state, detail_t* detail, frame_t axis, int node) nogil
@cython.locals(limit=long, first=long, stop=long)
cdef void look_through_cluster(state_t* state, int index, frame_t axis, int node) nogil
@cython.locals(spread=double)
cdef bint is_free(state_t* state, detail_t* detail, frame_t axis, long slot, int node) nogil
cdef bint beams_reach(state_t* state, double bearing, double spread, double distance) nogil
cdef long bins_to_sighting(profile_t* profile, long slot, long step, int node) nogil
