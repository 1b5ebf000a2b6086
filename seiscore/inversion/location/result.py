"""Step 5 for a location: the result."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import attributes, plain
from seiscore._signatures import hide_private_arguments
from seiscore.earth.flattening import RADIUS_KM
from seiscore.earth.geodesy import azimuthal_gap
from seiscore.earth.places import Origin, Station
from seiscore.inversion.core.estimates import Budget, Estimate, normal
from seiscore.inversion.core.result import Result, checked_level, indented
from seiscore.inversion.location.readings import Reading, Readings
from seiscore.inversion.location.search import Search, Trial
from seiscore.inversion.location.uncertainty import COORDINATES

_KM_PER_DEGREE = float(np.radians(RADIUS_KM))


@dataclass(frozen=True, eq=False)
class PickFit:
    """How one pick is fitted."""

    station: Station
    """Where it was read."""
    phase: str
    """As the pick names it."""
    distance_km: float
    """From the epicentre."""
    azimuth: float
    """From the epicentre, in degrees clockwise from north."""
    takeoff_angle: float
    """In degrees from straight down."""
    travel_time: float
    """As predicted, without the delay, in s."""
    delay: float
    """The station's, in s."""
    residual: float
    """Observed less predicted, in s."""
    error: float
    """The pick's standard deviation in s."""
    weight: float
    """From 0 to 1, for distance and residual. It multiplies 1/error²."""
    pick: Any = field(repr=False)
    """The ObsPy pick."""


class Ellipse(NamedTuple):
    """The region of confidence of an epicentre."""

    major_km: float
    """The longer half-axis."""
    minor_km: float
    """The shorter half-axis."""
    azimuth: float
    """Of the longer, in degrees clockwise from north."""


class HalfAxis(NamedTuple):
    """A half-axis of an ellipsoid."""

    length_km: float
    """From the centre."""
    azimuth: float
    """In degrees clockwise from north."""
    plunge: float
    """In degrees below the horizontal."""


@hide_private_arguments
@dataclass(frozen=True, eq=False, repr=False)
class LocationResult(Result):
    """What :func:`locate` returns. It prints as a report.

    Among its estimates, ``"time"`` is the origin time in s since 1970.
    """

    origin: Origin
    """The hypocentre and the origin time that were found."""
    covariance: Floats
    """Of north, east and depth in km and time in s.

    It holds the earth's error, and is raised if the picks scatter beyond their errors. A fixed
    depth has a row of zeros.
    """
    fits: tuple[PickFit, ...]
    """One for each pick. Those weighted down to zero are also in :attr:`left_out`."""
    depth_fixed: bool
    """Whether the depth was given."""
    _datum_km: float
    _limitations: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """The sentences of :attr:`concerns`, and then any lesser limits of the solution."""
        return (*self.concerns.values(), *self._limitations)

    @property
    def rms(self) -> float:
        """Of the residuals in s, with the weights of the solution."""
        weights = [fit.weight / fit.error**2 for fit in self.fits]
        return float(np.average([fit.residual**2 for fit in self.fits], weights=weights) ** 0.5)

    @property
    def azimuthal_gap(self) -> float:
        """The widest angle in degrees between the stations that are used."""
        return azimuthal_gap([fit.azimuth for fit in self._used])

    @property
    def errors(self) -> dict[str, float]:
        """Standard deviations, under ``north_km``, ``east_km``, ``depth_km`` and ``time``."""
        deviations = np.sqrt(np.diag(self.covariance)).tolist()
        return dict(zip(COORDINATES, deviations, strict=True))

    @property
    def _errors_in_degrees(self) -> tuple[float, float]:
        """Of the latitude and the longitude."""
        north, east = (self.errors[name] / _KM_PER_DEGREE for name in ("north_km", "east_km"))
        return north, float(east / np.cos(np.radians(self.origin.latitude)))

    @property
    def _used(self) -> list[PickFit]:
        return [fit for fit in self.fits if fit.weight > 0]

    def ellipse(self, confidence: float = 0.9) -> Ellipse:
        """The region that holds the epicentre, whatever the depth.

        Parameters
        ----------
        confidence
            The probability with which the region holds the truth, as a fraction.
        """
        major, minor = self._axes(2, 2, confidence)
        return Ellipse(major.length_km, minor.length_km, major.azimuth % 180)

    def ellipsoid(self, confidence: float = 0.9) -> tuple[HalfAxis, ...]:
        """The three half-axes of the region that holds the hypocentre, the longest first.

        Parameters
        ----------
        confidence
            The probability with which the region holds the truth, as a fraction.
        """
        return self._axes(3, 2 if self.depth_fixed else 3, confidence)

    def _axes(self, size: int, freedom: int, confidence: float) -> tuple[HalfAxis, ...]:
        confidence = checked_level("confidence", confidence)
        variances, vectors = np.linalg.eigh(self.covariance[:size, :size])
        north, east, down = np.pad(vectors, [(0, 3 - size), (0, 0)])
        rows = (
            np.sqrt(np.maximum(variances, 0) * chdtri(freedom, 1 - confidence)),
            (np.degrees(np.arctan2(east, north)) + np.where(down < 0, 180, 0)) % 360,
            np.degrees(np.arctan2(np.abs(down), np.hypot(north, east))),
        )
        return tuple(HalfAxis(*row) for row in np.transpose(rows)[::-1].tolist())

    def to_obspy(self) -> Any:
        """An ObsPy Origin, with an arrival for each fit. Its depth is in m below sea level."""
        from obspy.core import event

        origin, errors, ellipse, used = self.origin, self.errors, self.ellipse(), self._used
        latitude_error, longitude_error = self._errors_in_degrees
        return event.Origin(
            time=origin.time,
            latitude=origin.latitude,
            longitude=origin.longitude,
            depth=1000 * (origin.depth_km - self._datum_km),
            depth_type="operator assigned" if self.depth_fixed else "from location",
            time_errors=event.QuantityError(errors["time"]),
            latitude_errors=event.QuantityError(latitude_error),
            longitude_errors=event.QuantityError(longitude_error),
            depth_errors=event.QuantityError(1000 * errors["depth_km"] or None),
            origin_uncertainty=event.OriginUncertainty(
                max_horizontal_uncertainty=1000 * ellipse.major_km,
                min_horizontal_uncertainty=1000 * ellipse.minor_km,
                azimuth_max_horizontal_uncertainty=ellipse.azimuth,
                preferred_description="uncertainty ellipse",
                confidence_level=90,
            ),
            quality=event.OriginQuality(
                associated_phase_count=len(self.fits),
                used_phase_count=len(used),
                used_station_count=len({fit.station for fit in used}),
                standard_error=self.rms,
                azimuthal_gap=self.azimuthal_gap,
                minimum_distance=min(fit.distance_km for fit in used) / _KM_PER_DEGREE,
                maximum_distance=max(fit.distance_km for fit in used) / _KM_PER_DEGREE,
            ),
            arrivals=[
                event.Arrival(
                    pick_id=fit.pick.resource_id,
                    phase=fit.phase,
                    azimuth=fit.azimuth,
                    distance=fit.distance_km / _KM_PER_DEGREE,
                    takeoff_angle=fit.takeoff_angle,
                    time_correction=fit.delay,
                    time_residual=fit.residual,
                    time_weight=fit.weight,
                )
                for fit in self.fits
            ],
            comments=[event.Comment(text=note) for note in self.notes],
        )

    def _estimates(self) -> dict[str, Estimate]:
        origin, (latitude_error, longitude_error) = self.origin, self._errors_in_degrees
        return {
            "latitude": normal(origin.latitude, latitude_error),
            "longitude": normal(origin.longitude, longitude_error),
            "depth_km": normal(origin.depth_km, self.errors["depth_km"], lowest=0),
            "time": normal(origin.time.timestamp, self.errors["time"]),
        }

    def _entries(self) -> dict[str, Any]:
        """The ellipse and the ellipsoid are those of 90 %."""
        fits = [
            {name: x for name, x in vars(fit).items() if name != "pick"}
            | {"station": fit.station.id}
            for fit in self.fits
        ]
        return {
            **plain(self.origin),
            **attributes(self, "depth_fixed", "rms", "azimuthal_gap", "errors", "covariance"),
            "ellipse": plain(self.ellipse()),
            "ellipsoid": plain(self.ellipsoid()),
            "fits": fits,
            **attributes(self, "notes"),
        }

    def _report(self) -> list[str]:
        origin, errors, ellipse = self.origin, self.errors, self.ellipse()
        spread = "km, fixed" if self.depth_fixed else f"± {errors['depth_km']:.2f} km"
        stations = {fit.station for fit in self._used}
        lines = [
            f"{origin.latitude:.4f}, {origin.longitude:.4f}, depth {origin.depth_km:.2f} {spread}",
            f"{origin.time} ± {errors['time']:.2f} s",
            f"rms {self.rms:.3f} s, gap {self.azimuthal_gap:.0f}°",
            f"90 % ellipse {ellipse.major_km:.2f} by {ellipse.minor_km:.2f} km, "
            f"toward {ellipse.azimuth:.0f}°",
            "station      phase  distance_km  azimuth  residual  weight",
            *(
                f"{f.station.id:12} {f.phase:5} {f.distance_km:12.1f} {f.azimuth:8.0f} "
                f"{f.residual:9.2f} {f.weight:7.2f}"
                for f in sorted(self.fits, key=lambda fit: fit.distance_km)
            ),
            *(f"Note: {note}" for note in self._limitations),
        ]
        title = f"Location from {len(self._used)} picks at {len(stations)} stations"
        return [title, *indented(lines)]


def report(
    readings: Readings,
    search: Search,
    best: Trial,
    covariance: Floats,
    budget: Budget,
    fixed_depth_km: float | None,
    datum_km: float,
) -> LocationResult:
    *_, depth, time = best.point
    depth = float(search.true(np.array(depth))) if fixed_depth_km is None else fixed_depth_km
    fits = _fits(search, readings.usable, best)
    left_out = dict(readings.left_out)
    for reading, fit, taper in zip(readings.usable, fits, search.misfit.taper, strict=True):
        if not fit.weight:
            left_out[reading.name] = "an outlier" if taper else "too far away"
    return LocationResult(
        origin=Origin(*search.frame, depth, readings.clock + time),
        covariance=_checks.frozen(covariance),
        fits=fits,
        error_budget=budget,
        left_out=left_out,
        _limitations=_limitations(search, best, fits),
        depth_fixed=search.is_fixed,
        _datum_km=datum_km,
    )


def _fits(search: Search, readings: list[Reading], best: Trial) -> tuple[PickFit, ...]:
    by_north, by_east, by_depth, residuals, weights = search.misfit.fit(best.point).T
    north, east = search.offsets.T
    columns: Floats = np.transpose(
        [
            np.hypot(north, east),
            np.degrees(np.arctan2(east, north)) % 360,
            np.degrees(np.arctan2(np.hypot(by_north, by_east), -by_depth)),
            [each.time - each.delay - best.point[3] for each in readings] - residuals,
            [each.delay for each in readings],
            residuals,
            search.errors,
            weights,
        ]
    )
    return tuple(
        PickFit(each.station, each.phase, *row, each.pick)  # type: ignore[call-arg]
        for each, row in zip(readings, columns.tolist(), strict=True)
    )


def _limitations(search: Search, best: Trial, fits: tuple[PickFit, ...]) -> tuple[str, ...]:
    notes = []
    if not search.is_fixed and min(abs(best.point[2] - limit) for limit in search.limits) < 1e-6:
        notes.append("the depth is held at its limit")
    if sum(fit.weight > 0 for fit in fits) < search.unknowns + 3:
        notes.append("there are too few picks to show a wrong one")
    return tuple(notes)
