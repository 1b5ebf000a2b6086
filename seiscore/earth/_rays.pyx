# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Rays through uniform layers. A path is the total vertical length that it spends at each speed."""

from libc.math cimport INFINITY, fabs, sqrt

import numpy as np


def trace(const double[::1] tops, const double[::1] speeds, const double[::1] leg, double ground,
          Py_ssize_t first, Py_ssize_t last, bint direct, bint overhead,
          const double[::1] sources, double receiver, const double[::1] distances):
    """Rows of the time, the slowness and the vertical slowness of the earliest of some rays.

    Those are the head waves along the tops of layers `first` up to `last`, and if asked the direct
    ray and those along the bases of layers overhead. With the speeds of a `leg`, head waves first
    rise to the `ground`.
    """
    cdef double[::1] scratch = np.empty(tops.shape[0])
    cdef double[:, ::1] rows = np.empty((3, sources.shape[0]))
    cdef Layers layers = Layers(tops.shape[0], &tops[0], &speeds[0], &scratch[0])
    cdef const double* rising = NULL
    cdef Py_ssize_t point
    cdef Ray ray
    if leg is not None:
        rising = &leg[0]
    with nogil:
        for point in range(sources.shape[0]):
            ray = _earliest(layers, rising, ground, first, last, direct, overhead, sources[point],
                            receiver, distances[point])
            rows[0, point], rows[1, point], rows[2, point] = ray.time, ray.slowness, ray.vertical
    return np.asarray(rows)


cdef Ray first_arrival(Layers layers, Py_ssize_t refractors, double source, double receiver,
                       double distance) noexcept nogil:
    """Direct, or a head wave in one of the first `refractors` layers."""
    return _earliest(layers, NULL, 0, 0, refractors, True, True, source, receiver, distance)


cdef Ray _earliest(Layers layers, const double* leg, double ground, Py_ssize_t first,
                   Py_ssize_t last, bint direct, bint overhead, double source, double receiver,
                   double distance) noexcept nogil:
    cdef Py_ssize_t i, own = layers.count - 1
    cdef double time = INFINITY, slowness = 0, downward = 0, trial, speed
    cdef double start = ground if leg else source
    cdef bint below
    while own > 0 and layers.tops[own] > source:
        own -= 1
    if direct:
        time = _direct(layers, own, source, receiver, distance, &slowness)
        downward = (receiver > source) - (receiver < source)
    for i in range(first, last if start <= source else first):
        speed = layers.speeds[i]
        if distance >= time * speed or speed == 0 or _base(layers, i) == layers.tops[i]:
            continue
        below = layers.tops[i] >= max(start, receiver)
        if not (below or overhead and _base(layers, i) <= min(start, receiver)):
            continue
        if leg and layers.tops[i] <= ground and leg[i] >= speed:
            continue  # grazing the surface is no new wave
        trial = _head(layers, leg, speed, layers.tops[i] if below else _base(layers, i), source,
                      start, receiver, distance)
        if trial < time:
            time, slowness, downward = trial, 1 / speed, 1 if below and not leg else -1
    if time == INFINITY:
        return Ray(INFINITY, 0, 0)
    speed = leg[own] if leg else layers.speeds[own]
    if speed == 0:
        return Ray(INFINITY, 0, 0)
    return Ray(time, slowness, downward * _vertical(speed, slowness))


cdef inline double _vertical(double speed, double slowness) noexcept nogil:
    return sqrt(max((1 / speed - slowness) * (1 / speed + slowness), 0.0))


cdef inline double _base(Layers layers, Py_ssize_t i) noexcept nogil:
    return layers.tops[i + 1] if i + 1 < layers.count else INFINITY


cdef inline double _length(Layers layers, Py_ssize_t i, double start, double end) noexcept nogil:
    """How much of a layer lies between two depths."""
    cdef double top = layers.tops[i] if i else -INFINITY
    return max(min(max(start, end), _base(layers, i)) - max(min(start, end), top), 0.0)


cdef double _direct(Layers layers, Py_ssize_t own, double source, double receiver, double distance,
                    double* slowness) noexcept nogil:
    cdef Py_ssize_t i, count = 0
    cdef double length
    if source == receiver and layers.speeds[own] > 0:
        slowness[0] = 1 / layers.speeds[own]
        return slowness[0] * distance
    for i in range(layers.count):
        layers.lengths[i] = length = _length(layers, i, source, receiver)
        if length > 0:
            if layers.speeds[i] == 0:  # S does not cross water
                return INFINITY
            # A ray flatter than this is level to the last digit, and its tangent could overflow.
            layers.lengths[i], count = max(length, 1e-20 * distance), i + 1
    return _shoot(layers.lengths, layers.speeds, count, distance, slowness)


cdef double _head(Layers layers, const double* leg, double refractor, double interface,
                  double source, double start, double receiver, double distance) noexcept nogil:
    cdef double slowness = 1 / refractor, delay = 0, critical = 0, length, speed, vertical
    cdef Py_ssize_t i, part
    for part in range(2 if leg else 1):
        for i in range(layers.count):
            if part:
                speed, length = leg[i], _length(layers, i, source, start)
            else:
                speed = layers.speeds[i]
                length = _length(layers, i, start, interface)
                length += _length(layers, i, receiver, interface)
            if length > 0:
                if not 0 < speed < refractor:
                    return INFINITY
                vertical = _vertical(speed, slowness)
                delay += length * vertical
                critical += length * slowness / vertical
                if not critical <= distance:
                    return INFINITY
    return slowness * distance + delay


cdef double _shoot(const double* lengths, const double* speeds, Py_ssize_t count, double distance,
                   double* slowness) noexcept nogil:
    # The unknown is the tangent t of the ray's angle in its fastest layer. With w = v/v_fastest,
    # the distance Σ h w t/√(1 + (1 − w²) t²) rises with t and is concave, so Newton's method
    # converges from t = 0 without overshooting, even for rays that are nearly horizontal.
    cdef double fastest = 0, t = 0, time = 0, reach, slope, w, root, inverse_root, step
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
                if speeds[i] == fastest or t == 0:
                    inverse_root = 1
                else:
                    w = speeds[i] / fastest
                    inverse_root = 1 / sqrt(1 + (1 - w) * (1 + w) * t * t)
                reach += lengths[i] * speeds[i] * t * inverse_root
                slope += lengths[i] * speeds[i] * inverse_root * inverse_root * inverse_root
        step = (distance * fastest - reach) / slope
        t += step
        if fabs(step) <= 1e-7 * t:  # what is left is of the order of its square
            break

    # T = p r + Σ h √(1/v² − p²) is stationary in p.
    for i in range(count):
        if lengths[i] > 0:
            w = speeds[i] / fastest
            time += lengths[i] / speeds[i] * sqrt(1 + (1 - w) * (1 + w) * t * t)
    root = sqrt(1 + t * t)
    slowness[0] = t / (root * fastest)
    return slowness[0] * distance + time / root
