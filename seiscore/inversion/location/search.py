"""Steps 2 and 3 for a location: from many starts with a robust misfit, then with final weights."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth import flattening
from seiscore.earth.frame import Frame
from seiscore.earth.geodesy import azimuthal_gap
from seiscore.earth.model import LayeredModel, column_depth, flat_tops
from seiscore.earth.travel_times import MANTLE_VP, ground_layer, mantle_layer
from seiscore.inversion.location._descent import Misfit
from seiscore.inversion.location.readings import Reading

DEEPEST_KM = 800.0
FINE, ROUGH = 1e-6, 0.02  # gains in χ² at which a descent stops
_FARTHEST_KM = 2500
_MOST_RENEWALS = 8  # of the weights
_SAME_FRAME_KM = 2  # this near its centre, distances in a frame are as good as exact
_HOPELESS = 50  # an excess of χ² that no change of weights makes up
_NEARLY_ABSOLUTE = -1.0  # the cutoff for a misfit that is linear beyond one error


class Trial(NamedTuple):
    misfit: float
    point: tuple[float, ...]  # north, east and flat depth in km, and the origin time


class Search:
    """It works in a flat frame that follows the epicentre, from which distances are then exact."""

    def __init__(
        self,
        readings: Sequence[Reading],
        model: LayeredModel,
        station_depths_km: Floats,
        fixed_depth_km: float | None,
    ) -> None:
        self.model, self.is_fixed = model, fixed_depth_km is not None
        self._is_crustal = np.array([reading.is_crustal for reading in readings])
        self.unknowns = 3 if self.is_fixed else 4
        tops = flat_tops(model)
        ground = float(tops[ground_layer(model)])
        self.limits = ground, float(self.flat(np.array(DEEPEST_KM)))
        if fixed_depth_km is not None:
            self.limits = (float(column_depth(model, fixed_depth_km)),) * 2
        self._places = np.array([(r.station.latitude, r.station.longitude) for r in readings]).T
        layers = self._refractors(model)
        self._picks = np.array(
            [
                (0, 0, 0, r.time - r.delay, r.error, r.is_shear, count)
                for r, count in zip(readings, layers, strict=True)
            ]
        )
        self._picks[:, 2] = self.flat(station_depths_km)
        if ground:  # a sensor on the sea floor, which is never as level as the model's
            self._picks[:, 2] = np.maximum(self._picks[:, 2], ground)
        self.offsets, self.errors = self._picks[:, :2], self._picks[:, 4]
        self.misfit = self._misfit_of(self._picks, model)
        # The second pick, since the first may be a blunder far too early.
        self._center_on(Frame(*self._places[:, np.argsort(self._picks[:, 3])[1]]))

    def flat(self, depth_km: Floats) -> Floats:
        return flattening.flat_depth(depth_km) if self.model.is_flattened else depth_km

    def true(self, flat_km: Floats) -> Floats:
        return flattening.true_depth(flat_km) if self.model.is_flattened else flat_km

    def descend(self, start: tuple[float, ...], tolerance: float) -> Trial:
        return Trial(*self.misfit.descend(start, self.is_fixed, tolerance))

    def twin(self, best: Trial, earth: LayeredModel) -> tuple[Floats, float]:
        """How it moves if the picks are those that it gives in another earth, and their misfit."""
        picks, point = self._picks.copy(), best.point
        picks[:, 3] = 0
        if len(earth) != len(self.model):  # or else its mantle is the same layer, however slow
            picks[:, 6] = self._refractors(earth)
        times = -self._misfit_of(picks, earth).fit(point)[:, 3]
        if not np.isfinite(times).all():
            raise InputError("S cannot reach a station through the fluid layers")
        picks = self._picks.copy()
        picks[:, 3] = times
        misfit = self._misfit_of(picks, self.model)
        misfit.taper = np.ascontiguousarray(self.misfit.fit(point)[:, 4])
        found = Trial(*misfit.descend(point, self.is_fixed, ROUGH / 20))
        ends = np.array([point, found.point])
        ends[:, 2] = self.true(ends[:, 2])
        return ends[1] - ends[0], found.misfit

    def explore(self, depths_km: Floats, is_robust: bool) -> list[Trial]:
        """The minima found from each depth and, if in doubt, from around the network."""
        self.misfit.cutoff = _NEARLY_ABSOLUTE if is_robust else np.inf
        depths = np.clip(self.flat(depths_km), *self.limits).tolist()
        # Off the station itself, where its time has no slope.
        trials = [self._descend_from(0.3, 0.4, depth) for depth in depths]
        best = min(trials)
        north, east = (self.offsets - best.point[:2]).T
        is_inside = azimuthal_gap(np.degrees(np.arctan2(east, north))) < 160
        if not is_inside or best.misfit > 3 * len(north) or len(north) < 8:
            middle = complex(*self.offsets.mean(axis=0))
            radius = 2 * np.abs(self.offsets @ [1, 1j] - middle).max()
            ring = middle + radius * np.exp(1j * (0.3 + np.arange(5) * 2 * np.pi / 5))
            trials += [self._descend_from(x.real, x.imag, depths[len(depths) // 2]) for x in ring]
        # Starts far from the epicentre may all dive together, so each depth starts again from it.
        if min(trials).misfit > 2 * len(north):
            y, x = min(trials).point[:2]
            trials += [self._descend_from(y, x, depth) for depth in depths]
        return sorted(trials)

    def refine(
        self, trials: list[Trial], taper_km: tuple[float, float] | None, cutoff: float | None
    ) -> list[Trial]:
        """Weights depend on the solution, so they are renewed until it stays. The best is first."""
        for renewal in range(_MOST_RENEWALS):
            trials = _distinct(trials)
            if renewal == 0 or math.hypot(*trials[0].point[:2]) > _SAME_FRAME_KM:
                trials = self.recenter(trials)
            self._weigh(trials[0], taper_km, cutoff)
            before, trials = trials[0], sorted(self.descend(t.point, FINE) for t in trials)
            trials = [t for t in trials if t.misfit < 3 * trials[0].misfit + _HOPELESS]
            if _apart_km(before, trials[0]) < 0.02:
                break
        return self.recenter(_distinct(trials))

    def recenter(self, trials: list[Trial]) -> list[Trial]:
        """Move the frame to the first of them."""
        points = np.array([trial.point for trial in trials])
        if not np.hypot(*points[0, :2]) < _FARTHEST_KM:
            raise InputError(
                f"the picks fit no source within {_FARTHEST_KM} km; they may be of a distant "
                "earthquake, or of several"
            )
        places = self.frame.to_geographic(points[:, 0], points[:, 1])
        self._center_on(Frame(float(places[0][0]), float(places[1][0])))
        points[0, :2] = 0
        if len(trials) > 1:
            points[1:, :2] = np.transpose(self.frame.to_local(places[0][1:], places[1][1:]))
        return [Trial(t.misfit, tuple(p)) for t, p in zip(trials, points.tolist(), strict=True)]

    def _misfit_of(self, picks: Floats, model: LayeredModel) -> Misfit:
        return Misfit(flat_tops(model), np.array([model.vp, model.vs]), picks, *self.limits)

    def _refractors(self, model: LayeredModel) -> Floats:
        """For each pick, the number of layers through which its wave may travel."""
        crust = mantle_layer(model) if model.vp.max() >= MANTLE_VP else len(model)
        return np.where(self._is_crustal, crust, len(model))

    def _center_on(self, frame: Frame) -> None:
        self.frame = frame
        self.offsets[:, 0], self.offsets[:, 1] = frame.to_local(*self._places)

    def _descend_from(self, north: float, east: float, depth: float) -> Trial:
        residuals = np.sort(self.misfit.fit((north, east, depth, 0))[:, 3])
        if not np.isfinite(residuals).all():
            raise InputError("S cannot reach a station through the fluid layers of the model")
        return self.descend((north, east, depth, residuals[len(residuals) // 2]), ROUGH)

    def _weigh(
        self, best: Trial, taper_km: tuple[float, float] | None, cutoff: float | None
    ) -> None:
        taper = np.ones(len(self.errors))
        if taper_km:
            near, far = taper_km
            taper = np.clip(
                (far - np.hypot(*(self.offsets - best.point[:2]).T)) / max(far - near, 1e-9), 0, 1
            )
            if (count := np.count_nonzero(taper)) < self.unknowns:
                raise InputError(
                    f"only {count} picks are within {far:g} km of the epicentre, and "
                    f"{self.unknowns} are needed; widen distance_taper_km"
                )
        self.misfit.taper, self.misfit.cutoff = taper, np.inf
        # A fit can make as many residuals vanish as it has unknowns, so those say nothing.
        sizes = np.abs(self.misfit.fit(best.point)[:, 3] / self.errors)
        spare = np.sort(sizes[taper > 0])[self.unknowns :]
        if cutoff and len(spare) >= 3:
            scatter = 1.4826 * spare[(len(spare) - 1) // 2]  # a deviation, from the median
            self.misfit.cutoff = cutoff * max(1, scatter)


def _apart_km(one: Trial, other: Trial) -> float:
    return max(abs(one.point[i] - other.point[i]) for i in range(3))


def _distinct(trials: list[Trial]) -> list[Trial]:
    kept: list[Trial] = []
    for trial in trials:
        if all(_apart_km(trial, other) > 0.2 for other in kept):
            kept.append(trial)
    return kept
