from caerlsm_ros.core.native.clusters cimport update_listing
from caerlsm_ros.core.native.corners cimport choose_joins, join
from caerlsm_ros.core.native.grid cimport still_listed
from caerlsm_ros.core.native.neighbours cimport find_neighbours, tell_neighbour
from caerlsm_ros.core.native.output cimport update_table
from caerlsm_ros.core.native.overlap cimport cut
from caerlsm_ros.core.native.profile cimport footprint_of
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.replay cimport replay
from caerlsm_ros.core.native.shape cimport shape
from caerlsm_ros.core.native.stages cimport for_each
from caerlsm_ros.core.native.wall_ids cimport give_new_ids

cdef void refine(state_t* state) nogil
cdef void reshape(state_t* state, worker_t* worker, int index) nogil
cdef void update_noted_listings(state_t* state) nogil
cdef void spread(state_t* state, step_t step) nogil
cdef void cut_step(state_t* state, worker_t* worker, int index) nogil
cdef void choose_step(state_t* state, worker_t* worker, int index) nogil
cdef void join_step(state_t* state, worker_t* worker, int index) nogil
cdef void draw_in_neighbours(state_t* state, worker_t* worker, int index) nogil
cdef void affect(state_t* state, int index) nogil
