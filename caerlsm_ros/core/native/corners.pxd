cimport cython

from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.strips cimport part

cdef double MAX_EXTENSION, MAX_TRIM, REACH, MAX_TRIM_SHARE, OPPOSITE_COSINE, IN_LINE_COSINE, MIN_WALL, MIN_FACE, FACE_POINTS, NEVER
cdef double MAX_SIDESTEP, MAX_CURVE_SIDESTEP, MAX_SHORT_SIDESTEP
cdef double MIN_CURVE_SINE, MIN_CHORD, MAX_CHORD, MAX_REMNANT

cdef bint choose_joins(state_t* state, int index) nogil
cdef void consider(state_t* state, wall_t* wall, int other) nogil
cdef join_t better(join_t best, join_t offer, int index, int slot) nogil
cdef bint same_partner(join_t first, join_t second) nogil
@cython.locals(reluctance=double, shorter=double)
cdef join_t meeting(segment_t before, segment_t after) nogil
cdef join_t foot(segment_t base, segment_t line) nogil
cdef bint reaches(double extension, double size) nogil
cdef bint join(state_t* state, int index) nogil
cdef segment_t rounded_up(wall_t* wall, segment_t line) nogil
cdef bint is_there(state_t* state, join_t choice) nogil
