from caerlsm_ros.core.native.corners cimport OPPOSITE_COSINE
from caerlsm_ros.core.native.overlap cimport outranks
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.strips cimport FACE_WIDTH, part, shadow

cdef double LONE_WALL_POINTS, CORNER_POINTS, METRE_POINTS, PARALLEL_COSINE, MAX_DOUBLING

cdef bint is_firm(rules_t* rules, wall_t* wall) nogil
cdef segment_t without_clashes(state_t* state, int index, wall_t* wall) nogil
cdef segment_t undoubled(segment_t line, segment_t rival) nogil
cdef segment_t uncrossed(segment_t line, segment_t rival) nogil
cdef segment_t longer_side(segment_t line, double first, double last) nogil
