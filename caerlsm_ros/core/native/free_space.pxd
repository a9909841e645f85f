cimport cython

from caerlsm_ros.core.native.clusters cimport enter_miss
from caerlsm_ros.core.native.grid cimport find
from caerlsm_ros.core.native.misses cimport MISS_DEPTH
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.sectors cimport beams_reach, clearance

cdef double MAX_DISTANCE, MIN_INCIDENCE, MIN_DEPTH, BACK_DEPTH, MIN_WIDTH, EDGE_DEPTH, MAX_PUSH
cdef long EDGE_BINS, PROBE_STRIDE, MAX_RUN, MARGIN_BINS

@cython.locals(reach=double)
cdef void look_through(state_t* state, int node) nogil
cdef bint worth_a_look(state_t* state, int index, frame_t axis, int node) nogil
@cython.locals(limit=long, first=long, stop=long)
cdef void look_through_cluster(state_t* state, int index, frame_t axis, int node) nogil
cdef point_t end_of_miss(
    state_t* state, profile_t* profile, frame_t axis, long slot, long step, double offset
) nogil
@cython.locals(push=double)
cdef segment_t pushed_back(state_t* state, segment_t line) nogil
@cython.locals(spread=double)
cdef bint is_free(state_t* state, int index, frame_t axis, long slot, int node) nogil
cdef long bins_to_sighting(profile_t* profile, long slot, long step, int node) nogil
cdef double farthest(state_t* state) nogil
