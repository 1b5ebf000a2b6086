# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Rays through uniform layers. A path is the total vertical length that it spends at each speed."""

from libc.math cimport INFINITY, fabs, sqrt


def transmitted(const double[:, ::1] lengths, const double[::1] speeds,
                const double[::1] distances, double[::1] times, double[::1] slownesses):
    """The time and the horizontal slowness of the ray that covers each distance."""
    cdef Py_ssize_t point
    with nogil:
        for point in range(lengths.shape[0]):
            times[point] = _shoot(
                &lengths[point, 0], &speeds[0], speeds.shape[0], distances[point], &slownesses[point]
            )


cdef double _shoot(const double* lengths, const double* speeds, Py_ssize_t count, double distance,
                   double* slowness) noexcept nogil:
    # The unknown is the tangent t of the ray's angle in its fastest layer. With w = v/v_fastest,
    # the distance Σ h w t/√(1 + (1 − w²) t²) rises with t and is concave, so Newton's method
    # converges from t = 0 without overshooting, even for rays that are nearly horizontal.
    cdef double fastest = 0, t = 0, time = 0, reach, slope, w, root, step
    cdef Py_ssize_t i
    for i in range(count):
        if lengths[i] > 0 and speeds[i] > fastest:
            fastest = speeds[i]
    slowness[0] = 0
    if fastest == 0:
        return INFINITY

    for _ in range(200):
        reach = slope = 0
        for i in range(count):
            if lengths[i] > 0:
                w = speeds[i] / fastest
                root = sqrt(1 + (1 - w) * (1 + w) * t * t)
                reach += lengths[i] * w * t / root
                slope += lengths[i] * w / (root * root * root)
        step = (distance - reach) / slope
        t += step
        if fabs(step) <= 1e-12 * t:
            break

    # T = p r + Σ h √(1/v² − p²) is stationary in p.
    for i in range(count):
        if lengths[i] > 0:
            w = speeds[i] / fastest
            time += lengths[i] / speeds[i] * sqrt(1 + (1 - w) * (1 + w) * t * t)
    root = sqrt(1 + t * t)
    slowness[0] = t / (root * fastest)
    return slowness[0] * distance + time / root
