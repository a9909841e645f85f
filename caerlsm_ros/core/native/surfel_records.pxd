# The C++ records of scan matching. surfel_records.pyi explains them, and mypy reads that.

from cython.operator cimport dereference
from libc.math cimport atan2, cos, fabs, sin, sqrt
from libc.stdint cimport int64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

cdef struct spot_t:
    double x, y, nx, ny

cdef struct surfel_t:
    double x, y
    float nx, ny, weight, born

cdef struct pairing_t:
    surfel_t* surfel
    double x, y

cdef struct pose_t:
    double x, y, yaw

ctypedef vector[surfel_t] cell_t
ctypedef unordered_map[int64_t, cell_t] cells_t

cdef inline spot_t Spot(double x, double y, double nx, double ny):
    cdef spot_t r
    r.x, r.y, r.nx, r.ny = x, y, nx, ny
    return r

cdef inline surfel_t Surfel(spot_t spot, double weight, double born):
    cdef surfel_t r
    r.x, r.y, r.nx, r.ny, r.weight = spot.x, spot.y, spot.nx, spot.ny, weight
    r.born = born
    return r

cdef inline pose_t Pose2(double x, double y, double yaw):
    cdef pose_t r
    r.x, r.y, r.yaw = x, y, yaw
    return r

cdef inline spot_t placed(spot_t spot, double x, double y, double c, double s):
    return Spot(
        x + c * spot.x - s * spot.y,
        y + s * spot.x + c * spot.y,
        c * spot.nx - s * spot.ny,
        s * spot.nx + c * spot.ny,
    )

cdef inline double hypot(double x, double y):
    return sqrt(x * x + y * y)

cdef inline long whole(double value):
    cdef long towards_zero = <long>value
    return towards_zero - (value < towards_zero)

cdef inline int64_t key_of(int64_t row, int64_t column):
    return row * 1000000007 + column

cdef inline cell_t* cell_at(cells_t& cells, int64_t key):
    cdef unordered_map[int64_t, cell_t].iterator found = cells.find(key)
    if found == cells.end():
        return NULL
    return &dereference(found).second

cdef inline surfel_t* no_surfel():
    return NULL
