"""The result of a location."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._reports import attributes, plain, remarks
from seiscore._signatures import hide_private_arguments
from seiscore.earth.flattening import RADIUS_KM
from seiscore.earth.geodesy import azimuthal_gap
from seiscore.earth.places import Origin, Station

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
class LocationResult:
    """What :func:`locate` returns. It prints as a report."""

    origin: Origin
    """The hypocentre and the origin time that were found."""
    covariance: Floats
    """Of north, east and depth in km and time in s.

    It is raised if the picks scatter beyond their errors. A fixed depth has a row of zeros.
    """
    fits: tuple[PickFit, ...]
    """One for each pick. Those weighted down to zero are also in :attr:`left_out`."""
    left_out: dict[str, str]
    """The reason for each pick that is not used, by station and phase."""
    notes: tuple[str, ...]
    """What is doubtful about the solution."""
    depth_fixed: bool
    """Whether the depth was given."""
    _datum_km: float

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
        return dict(zip(("north_km", "east_km", "depth_km", "time"), deviations, strict=True))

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
        return self._axes(3, 3 - self.depth_fixed, confidence)

    def _axes(self, size: int, freedom: int, confidence: float) -> tuple[HalfAxis, ...]:
        if not 0 < _checks.scalar("confidence", confidence) < 1:
            raise InputError(f"confidence is {confidence:g}; it must be a fraction, such as 0.9")
        variances, vectors = np.linalg.eigh(self.covariance[:size, :size])
        north, east, down = np.pad(vectors, [(0, 3 - size), (0, 0)])
        rows = (
            np.sqrt(np.maximum(variances, 0) * chdtri(freedom, 1 - confidence)),
            (np.degrees(np.arctan2(east, north)) + 180 * (down < 0)) % 360,
            np.degrees(np.arctan2(np.abs(down), np.hypot(north, east))),
        )
        return tuple(HalfAxis(*row) for row in np.transpose(rows)[::-1].tolist())

    def to_obspy(self) -> Any:
        """An ObsPy Origin, with an arrival for each fit. Its depth is in m below sea level."""
        from obspy.core import event

        origin, errors, ellipse, used = self.origin, self.errors, self.ellipse(), self._used
        parallel = _KM_PER_DEGREE * np.cos(np.radians(origin.latitude))
        return event.Origin(
            time=origin.time,
            latitude=origin.latitude,
            longitude=origin.longitude,
            depth=1000 * (origin.depth_km - self._datum_km),
            depth_type="operator assigned" if self.depth_fixed else "from location",
            time_errors=event.QuantityError(errors["time"]),
            latitude_errors=event.QuantityError(errors["north_km"] / _KM_PER_DEGREE),
            longitude_errors=event.QuantityError(errors["east_km"] / parallel),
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

    def to_dict(self) -> dict[str, Any]:
        """In types that JSON can hold. The ellipse and the ellipsoid are those of 90 %."""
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
            **attributes(self, "left_out", "notes"),
        }

    def __repr__(self) -> str:
        origin, errors, ellipse = self.origin, self.errors, self.ellipse()
        spread = "km, fixed" if self.depth_fixed else f"± {errors['depth_km']:.2f} km"
        lines = [
            f"Location from {len(self._used)} picks at "
            f"{len({fit.station for fit in self._used})} stations",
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
            *remarks("Left out", self.left_out),
            *(f"Note: {note}" for note in self.notes),
        ]
        return "\n  ".join(lines)
