"""The bank of Green's functions, which has one interface in memory and on disk."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore._signatures import hide_private_arguments
from seiscore.earth import geodesy
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Origin, Station, as_origin, as_stations
from seiscore.greens.extended import (
    Collector,
    integrate_subfaults,
    point_source_spectra,
    rupture_spectra,
)
from seiscore.greens.fibre import axial_spectra, fibre_points, gauges
from seiscore.greens.gradients import split_quantity
from seiscore.greens.quadrature import Points
from seiscore.greens.radiation import UNIT_TENSORS, Sources, as_sources
from seiscore.greens.recipe import Recipe
from seiscore.greens.resolution import slowest_speed
from seiscore.greens.sites import Sites
from seiscore.greens.streams import gradient_stream, make_stream
from seiscore.greens.synthesis import Store, Synthesizer
from seiscore.greens.timebase import Timebase
from seiscore.sources.force import Force
from seiscore.sources.point import PointSource
from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction

if TYPE_CHECKING:
    from obspy import Stream


@hide_private_arguments
class Bank:
    """Green's spectra on a grid of source depths and distances.

    Get one from :func:`compute_greens`, :func:`build_bank`, :func:`open_bank` or
    :func:`cached_bank`. Between nodes a bank interpolates, and warns if its grid is too coarse. It
    never extrapolates.
    """

    def __init__(self, _recipe: Recipe, _timebase: Timebase, _store: Store) -> None:
        self._recipe, self._timebase, self._store = _recipe, _timebase, _store
        self._synthesizer = Synthesizer(_recipe, _timebase, _store)

    @property
    def model(self) -> LayeredModel:
        """The earth in which it was computed."""
        return self._recipe.geometry.model

    @property
    def depths_km(self) -> Floats:
        """The source depths of the grid, ascending and distinct."""
        return self._recipe.geometry.depths_km

    @property
    def distances_km(self) -> Floats:
        """The distances of the grid, ascending and distinct."""
        return self._recipe.geometry.distances_km

    @property
    def receiver_depth_km(self) -> float:
        """The depth of every receiver."""
        return self._recipe.geometry.receiver_depth_km

    @property
    def dt(self) -> float:
        """The sampling interval in s."""
        return self._recipe.dt

    @property
    def npts(self) -> int:
        """The number of samples, from the origin time."""
        return self._recipe.npts

    @property
    def fmax(self) -> float:
        """The frequency in Hz up to which the gain is 1. A taper lies above it."""
        return self._recipe.fmax

    @property
    def forces(self) -> bool:
        """Whether the bank serves single forces as well as moment tensors."""
        return self._recipe.forces

    @property
    def gradients(self) -> bool:
        """Whether the bank gives strain, stress, rotation and pressure."""
        return self._recipe.gradients

    @property
    def tolerance(self) -> float:
        """The relative error to which it was computed, as in :func:`compute_greens`."""
        return self._recipe.tolerance

    @property
    def omega(self) -> Complexes:
        """The frequencies of :meth:`spectra` in rad/s, 2πf − iσ, evenly spaced from f = 0."""
        return self._timebase.omega

    @property
    def path(self) -> Path | None:
        """The folder of a bank on disk, and ``None`` for one in memory."""
        return None

    def synthesize(
        self,
        source: MomentTensor | Force,
        *,
        depth_km: ArrayLike,
        distance_km: ArrayLike,
        azimuth: ArrayLike,
        stf: TimeFunction | None = None,
        quantity: str = "displacement",
    ) -> Floats:
        """The seismograms of a point source.

        Parameters
        ----------
        source
            A force needs a bank that was computed with ``forces=True``. In water, the source
            must be an explosion.
        depth_km, distance_km, azimuth
            The source's depth, and the way from it to the receiver, in degrees clockwise from
            north. They broadcast together.
        stf
            The rate at which the moment or force rises, with unit area. ``None`` is a step.
        quantity
            ``"displacement"`` in m, ``"velocity"`` in m/s or ``"acceleration"`` in m/s². A bank
            with `gradients` also has ``"strain"``, ``"stress"`` in Pa, ``"rotation"`` in radians
            and ``"pressure"`` in Pa, and each of those with ``"-rate"``.

        Returns
        -------
        numpy.ndarray
            Z (up), R and T from the origin time, of shape ``(..., 3, npts)``. In their place,
            strain and stress have the rows nn, ee, dd, ne, nd and ed, rotation has n, e and d, and
            pressure has one.
        """
        return self._synthesizer.motion(
            self._checked(source), depth_km, distance_km, azimuth, stf, quantity, in_time=True
        )[..., 0, :, :]

    def greens(
        self,
        *,
        depth_km: ArrayLike,
        distance_km: ArrayLike,
        azimuth: ArrayLike,
        stf: TimeFunction | None = None,
        quantity: str = "displacement",
    ) -> Floats:
        """The seismograms for 1 N·m of each argument of :meth:`MomentTensor.from_ned`.

        Parameters
        ----------
        depth_km, distance_km, azimuth, stf, quantity
            As for :meth:`synthesize`.

        Returns
        -------
        numpy.ndarray
            Of shape ``(..., 6, 3, npts)``, with the rows of :meth:`synthesize`.
        """
        return self._synthesizer.motion(
            UNIT_TENSORS, depth_km, distance_km, azimuth, stf, quantity, in_time=True
        )

    def spectra(
        self,
        *,
        depth_km: ArrayLike,
        distance_km: ArrayLike,
        azimuth: ArrayLike,
        stf: TimeFunction | None = None,
        quantity: str = "displacement",
    ) -> Complexes:
        """The transform ∫ u(t) exp(−iωt) dt of :meth:`greens` at :attr:`omega`.

        Parameters
        ----------
        depth_km, distance_km, azimuth, stf, quantity
            As for :meth:`synthesize`.

        Returns
        -------
        numpy.ndarray
            Of shape ``(..., 6, 3, len(omega))``, in the unit of `quantity` times s.
        """
        return self._synthesizer.motion(
            UNIT_TENSORS, depth_km, distance_km, azimuth, stf, quantity, in_time=False
        )

    def seismograms(
        self,
        source: MomentTensor | Force | Rupture | Sequence[PointSource],
        origin: Any,
        stations: Any,
        *,
        stf: TimeFunction | None = None,
        quantity: str = "displacement",
        components: str = "ZRT",
    ) -> "Stream":
        """An ObsPy Stream with the traces of each station, from the origin time.

        Parameters
        ----------
        source
            A tensor or a force lies at the origin. A :class:`Rupture` or a list of
            :class:`PointSource` has its own place, and the origin gives only the time and the
            direction of R. Their own time functions are convolved with `stf`.
        origin
            An :class:`Origin`, or an ObsPy Origin or Event.
        stations
            A list of :class:`Station`, or an Inventory. All are at the bank's receiver depth.
        stf, quantity
            As for :meth:`synthesize`.
        components
            ``"ZRT"``, or ``"ZNE"``, which is rotated with the back azimuth. That holds for rotation
            too. Strain and stress keep their six rows, whose channels end in N, E, Z, 1, 2 and 3.
        """
        _checks.choice("components", components, geodesy.COMPONENTS)
        origin = as_origin(origin)
        stations = as_stations(stations, origin.time)
        paths = [geodesy.path_between(origin, station) for station in stations]
        if name := split_quantity(quantity)[0]:
            rows = self._timebase.to_time(self._spectra_at(source, origin, stations, stf, quantity))
            return gradient_stream(name, rows, self.dt, origin, stations, paths, components)
        if not isinstance(source, MomentTensor | Force):
            spectra = self._spectra_at(source, origin, stations, stf, quantity)
            to_zrt = np.array([geodesy.component_axes("ZRT", p.back_azimuth) for p in paths])
            zrt = to_zrt @ self._timebase.to_time(spectra)
            return make_stream(zrt, self.dt, origin, stations, paths, components)
        require_within(
            self, {s.id: path.distance_km for s, path in zip(stations, paths, strict=True)}
        )
        distances, azimuths, _ = np.transpose(paths)
        zrt = self.synthesize(
            source,
            depth_km=origin.depth_km,
            distance_km=distances,
            azimuth=azimuths,
            stf=stf,
            quantity=quantity,
        )
        return make_stream(zrt, self.dt, origin, stations, paths, components)

    def fibre(
        self,
        source: MomentTensor | Force | Rupture | Sequence[PointSource],
        origin: Any,
        points: Any,
        *,
        gauge_length_m: float,
        stf: TimeFunction | None = None,
        quantity: str = "strain",
    ) -> Floats:
        """The strain along a level fibre, as distributed acoustic sensing records it.

        Each channel is the mean of the axial strain over the gauge length about one point, round
        any bends. Near an end of the fibre the gauge is cut short. It needs ``gradients=True``.

        Parameters
        ----------
        source, origin, stf
            As for :meth:`seismograms`.
        points
            Rows of latitude and longitude, or a list of :class:`Station`, in their order along the
            fibre. It runs straight from each to the next, at the bank's receiver depth.
        gauge_length_m
            Along the fibre.
        quantity
            ``"strain"`` or ``"strain-rate"``. Extension is positive.

        Returns
        -------
        numpy.ndarray
            Of shape ``(points, npts)``, from the origin time.
        """
        _checks.choice("quantity", quantity, ["strain", "strain-rate"])
        origin, gauge = as_origin(origin), _checks.scalar("gauge_length_m", gauge_length_m, 1e-3)
        wavenumber = self.omega[-1].real / slowest_speed(self.model, self.fmax)
        fibre = gauges(*fibre_points(points), gauge, wavenumber)
        spectra = axial_spectra(
            fibre,
            lambda part: self._spectra_at(source, origin, part, stf, quantity),
            len(self.omega),
        )
        return self._timebase.to_time(spectra)

    def _checked(self, source: MomentTensor | Force) -> Sources:
        if isinstance(source, Force) and not self.forces:
            raise InputError("source is a Force, and this bank was computed without forces=True")
        return as_sources(source)

    def _spectra_at(
        self, source: Any, origin: Origin, stations: Sequence[Station], stf: Any, quantity: str
    ) -> Complexes:
        """Gradients, or the Z, N and E of a source with extent: (stations, rows, frequencies)."""
        synthesizer = self._synthesizer
        if not isinstance(source, MomentTensor | Force):
            extended: Any = rupture_spectra if isinstance(source, Rupture) else point_source_spectra
            return np.asarray(
                extended(synthesizer, source, origin, stations, stf=stf, quantity=quantity)
            )
        distances, azimuths, back = np.transpose(
            [geodesy.path_between(origin, s) for s in stations]
        )
        ends = distances.argmin(), distances.argmax()
        require_within(self, {stations[n].id: distances[n] for n in ends})
        places = origin.depth_km, distances, azimuths
        return synthesizer.motion(
            self._checked(source), *places, stf, quantity, in_time=False, turn=back + 180 - azimuths
        )[:, 0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Bank, (self._recipe, self._timebase, self._store)

    def __repr__(self) -> str:
        return f"Bank {f'at {self.path}' if self.path else 'in memory'}\n{self._recipe}"


def timebase_of(bank: Bank) -> Timebase:
    return bank._timebase


def require_within(bank: Bank, distances_km: dict[str, float]) -> None:
    """Name the station that lies outside the grid, where there is one."""
    for name, distance in distances_km.items():
        try:
            bank._synthesizer.distance_axis.any_between(np.array([distance]))
        except InputError as error:
            raise InputError(f"station {name}: {error}") from None


def subfault_responses(
    bank: Bank,
    points: Points,
    tensors: Floats,
    sites: Sites,
    collect: Collector,
    *,
    stf: TimeFunction | None = None,
    quantity: str = "displacement",
    threads: int | None = None,
) -> None:
    """`integrate_subfaults` with the spectra of a bank."""
    integrate_subfaults(
        bank._synthesizer, points, tensors, sites, collect, threads, stf=stf, quantity=quantity
    )
