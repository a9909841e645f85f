cimport cython

from caerlsm_ros.core.native.corners cimport MAX_REMNANT, NEVER, REACH, foot
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.strips cimport part, shadow
from caerlsm_ros.core.native.wall_ids cimport pass_on_ids

cdef double FACE_COSINE, SHORTCUT_COSINE, MAX_SHORTCUT, MAX_PARTITION, MIN_PARTITION

@cython.locals(reached=double)
cdef bint cut(state_t* state, worker_t* worker, int index) nogil
cdef void find_hidden(state_t* state, worker_t* worker, int index, piece_t* piece) nogil
cdef bint outranks(double strength, int index, double other_strength, int other) nogil
cdef bint same_lines(vector[wall_t]& first, vector[wall_t]& second) nogil
cdef double face_cosine(piece_t* rival, piece_t* piece) nogil
