cpdef solve_in_place(double[::1] diagonal, const double[::1] beside, double[::1] values)
