# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Centred, scaled, adaptively damped least squares, after Lienert, Berg and Frazer (1986).

It is compiled because an event takes some hundred steps, each too small for NumPy.
A point is north, east and flat depth in km, and the origin time in s.
"""

from libc.math cimport INFINITY, fabs, sqrt

from seiscore.earth._rays cimport Layers, Ray, first_arrival

import numpy as np

cdef enum:
    NORTH, EAST, DEPTH, TIME, ERROR, WAVE, REFRACTORS  # the columns of the picks

cdef enum:
    RESIDUAL = 3  # a row of a fit is the three derivatives of the time, and then these
    WEIGHT = 4

cdef double LEAST_DAMPING = 1e-9, MOST_DAMPING = 1e3, LONGEST_STEP_KM = 200


cdef class Misfit:
    """The sum over picks of taper × ρ(residual/error), where ρ(z) is z² for small z.

    With a `cutoff` above zero ρ is Tukey's biweight, which is level beyond it. With one below zero
    it turns into a multiple of |z| near −cutoff. With an infinite one it is z².
    """

    cdef const double[::1] tops
    cdef const double[:, ::1] speeds, picks
    cdef double[::1] scratch
    cdef double[:, :, ::1] fits
    cdef double shallowest, deepest
    cdef public const double[::1] taper
    cdef public double cutoff

    def __init__(self, tops, speeds, picks, double shallowest, double deepest):
        self.tops, self.speeds, self.picks = tops, speeds, picks
        self.shallowest, self.deepest = shallowest, deepest
        self.scratch, self.fits = np.empty(len(tops)), np.empty((2, len(picks), 5))
        self.taper, self.cutoff = np.ones(len(picks)), INFINITY

    def fit(self, point):
        """For each pick, the derivatives of its time, its residual, and its weight from 0 to 1."""
        cdef double[4] at = point
        self._evaluate(at, 0)
        return np.array(self.fits[0])

    def descend(self, start, bint fix_depth, double tolerance):
        """The misfit and the point, where a step gains less than `tolerance`."""
        cdef double[4] point = start
        cdef double misfit = INFINITY
        point[DEPTH] = min(max(point[DEPTH], self.shallowest), self.deepest)
        if not self._descend(point, fix_depth, tolerance, &misfit) and not fix_depth:
            # An interface is a kink in the misfit, where steps in depth fail before the
            # epicentre has settled.
            self._descend(point, True, tolerance, &misfit)
        return misfit, (point[0], point[1], point[2], point[3])

    cdef bint _descend(self, double* point, bint fix_depth, double tolerance,
                       double* misfit) noexcept nogil:
        cdef double[4] trial, step, mean
        cdef double[4][4] normal
        cdef double[3] scale = [0, 0, 0]
        cdef double damping = 1e-3, found, promised, length, total
        cdef int now = 0, j, failures = 0
        misfit[0] = self._evaluate(point, now)
        for _ in range(200):
            total = self._centre(now, mean, normal)
            if not total > 0:
                return False
            for j in range(3):
                # A column's scale never shrinks, and has a floor of (0.01 s/km)²: level rays have
                # no derivative with depth, and would ask for an endless step.
                scale[j] = max(scale[j], normal[j][j], 1e-4 * total)
            while True:
                _solve(normal, scale, damping, fix_depth, 0, step)
                found = min(max(point[DEPTH] + step[DEPTH], self.shallowest), self.deepest)
                if found != point[DEPTH] + step[DEPTH]:
                    _solve(normal, scale, damping, True, found - point[DEPTH], step)
                length = sqrt(step[0] ** 2 + step[1] ** 2 + step[2] ** 2)
                step[TIME], promised = mean[RESIDUAL], total * mean[RESIDUAL] ** 2
                for j in range(3):
                    step[TIME] -= mean[j] * step[j]
                    promised += step[j] * normal[j][RESIDUAL]
                for j in range(4):
                    trial[j] = point[j] + step[j]
                trial[DEPTH] = min(max(trial[DEPTH], self.shallowest), self.deepest)
                if fabs(promised) < tolerance and damping <= 1e-3 and length < 0.1:
                    return True
                if length < LONGEST_STEP_KM:
                    found = self._evaluate(trial, 1 - now)
                    if found < misfit[0]:
                        break
                damping, failures = max(10 * damping, 1e-4), failures + 1
                if damping > MOST_DAMPING:
                    return False
            promised, misfit[0], now = misfit[0] - found, found, 1 - now
            for j in range(4):
                point[j] = trial[j]
            if promised < tolerance and (damping <= 1e-3 or failures > 5):
                return failures <= 5
            damping = max(damping / 10, LEAST_DAMPING)
        return False

    cdef double _evaluate(self, const double* point, int slot) noexcept nogil:
        cdef double misfit = 0, north, east, distance, squared, weight, loss
        cdef double limit = self.cutoff * self.cutoff
        cdef Layers layers = Layers(self.tops.shape[0], &self.tops[0], NULL, &self.scratch[0])
        cdef const double* pick
        cdef double* row
        cdef Py_ssize_t i
        cdef Ray ray
        for i in range(self.picks.shape[0]):
            pick, row = &self.picks[i, 0], &self.fits[slot, i, 0]
            north, east = point[NORTH] - pick[NORTH], point[EAST] - pick[EAST]
            distance = sqrt(north * north + east * east)
            layers.speeds = &self.speeds[<Py_ssize_t>pick[WAVE], 0]
            ray = first_arrival(
                layers, <Py_ssize_t>pick[REFRACTORS], point[DEPTH], pick[DEPTH], distance
            )
            row[NORTH] = ray.slowness * north / distance if distance else 0
            row[EAST] = ray.slowness * east / distance if distance else 0
            row[DEPTH] = -ray.vertical
            row[RESIDUAL] = pick[TIME] - point[TIME] - ray.time
            squared = (row[RESIDUAL] / pick[ERROR]) ** 2
            if self.cutoff < 0:
                weight = 1 / sqrt(1 + squared / limit)
                loss = 2 * squared * weight / (1 + weight)
            else:
                weight = max(1 - squared / limit, 0.0)
                loss = min(squared, limit) * (1 + weight + weight * weight) / 3
                weight *= weight
            row[WEIGHT] = self.taper[i] * weight
            misfit += self.taper[i] * loss
        return misfit

    cdef double _centre(self, int slot, double* mean, double[4][4] normal) noexcept nogil:
        """The normal equations about the weighted means, which leaves the origin time out."""
        cdef double total = 0, weight
        cdef const double* row
        cdef Py_ssize_t i, j, k
        for j in range(4):
            mean[j] = 0
            for k in range(4):
                normal[j][k] = 0
        for i in range(self.picks.shape[0]):
            row = &self.fits[slot, i, 0]
            weight = row[WEIGHT] / self.picks[i, ERROR] ** 2
            if weight > 0:
                total += weight
                for j in range(4):  # West's updates, which do not cancel
                    for k in range(j, 4):
                        normal[j][k] += (
                            weight * (1 - weight / total) * (row[j] - mean[j]) * (row[k] - mean[k])
                        )
                for j in range(4):
                    mean[j] += weight / total * (row[j] - mean[j])
        return total


cdef void _solve(double[4][4] normal, const double* scale, double damping, bint given,
                 double down, double* step) noexcept nogil:
    """By elimination from the upper triangle. If `given`, the step in depth is `down`."""
    cdef double[3][4] rows
    cdef int i, j, k
    for i in range(3):
        for j in range(i, 4):
            rows[i][j] = normal[i][j]
        rows[i][i] += damping * scale[i]
    for i in range(2):
        for j in range(i + 1, 3):
            for k in range(j, 4):
                rows[j][k] -= rows[i][j] / rows[i][i] * rows[i][k]
    step[2] = down if given else rows[2][3] / rows[2][2]
    step[1] = (rows[1][3] - rows[1][2] * step[2]) / rows[1][1]
    step[0] = (rows[0][3] - rows[0][2] * step[2] - rows[0][1] * step[1]) / rows[0][0]
