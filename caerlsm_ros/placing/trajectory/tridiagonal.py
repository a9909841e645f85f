"""The Thomas algorithm. Importing scipy.linalg for it takes as long as mapping a small bag."""

from caerlsm_ros.core.geometry import Floats


def solve_in_place(diagonal: Floats, beside: Floats, values: Floats) -> None:
    """Solve a symmetric, positive definite system into `values`; `diagonal` is used up."""
    last = values.shape[0] - 1
    for row in range(last):
        factor = beside[row] / diagonal[row]
        diagonal[row + 1] -= factor * beside[row]
        values[row + 1] -= factor * values[row]
    values[last] /= diagonal[last]
    for row in range(last - 1, -1, -1):
        values[row] = (values[row] - beside[row] * values[row + 1]) / diagonal[row]
