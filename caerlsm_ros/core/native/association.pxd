cimport cython

from caerlsm_ros.core.native.profile cimport MAX_SLOPE, admits, has_room
from caerlsm_ros.core.native.records cimport *

cdef double TILT_SLACK, MEAN_GAP_SHARE, ENOUGH_POINTS

@cython.locals(reach=double, first=long, stop=long)
cdef long matching_bins(profile_t* profile, rules_t* rules, segment_t seen) nogil
cdef bint is_well_known(profile_t* profile, rules_t* rules, segment_t seen) nogil
cdef bint can_absorb(profile_t* profile, rules_t* rules, profile_t* other, bint bridged) nogil
cdef void note(gaps_t* gaps, double along, double gap) nogil
cdef bint close_enough(gaps_t* gaps, rules_t* rules) nogil
