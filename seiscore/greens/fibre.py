"""The strain along a fibre, as the mean over a gauge length about each of its points."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from seiscore import _checks, _machine
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.earth.frame import ellipsoid
from seiscore.earth.places import Station, as_stations

_BATCH_BYTES = 32 << 20
_PIECE = 1.2  # radians of the shortest wave, which two of Gauss's points integrate to 5e-4
_GAUSS = (1 + np.array([-1, 1]) / np.sqrt(3)) / 2
_ROUNDING_M = 1e-6
_MOST_POINTS = 5_000_000


class Gauges(NamedTuple):
    """The points at which the strain is taken, in their order along the fibre."""

    stations: list[Station]
    bearings: Floats  # of the fibre there, in degrees
    shares: Any  # a sparse matrix, with a row for each channel and a column for each point


def fibre_points(points: Any) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, from rows of them or from stations."""
    if isinstance(points, list | tuple) and points and isinstance(points[0], Station):
        points = [(each.latitude, each.longitude) for each in as_stations(points, None)]
    rows = _checks.finite("points", points)
    if rows.ndim != 2 or rows.shape[1] != 2 or len(rows) < 2:
        raise InputError(
            f"points has shape {rows.shape}; give two or more stations, or rows of latitude and "
            "longitude"
        )
    latitude = _checks.finite("the latitude of points", rows[:, 0], -90, 90)
    return latitude, _checks.finite("the longitude of points", rows[:, 1], -360, 360)


def gauges(latitude: Floats, longitude: Floats, gauge_length_m: float, wavenumber: float) -> Gauges:
    """The fibre runs straight from point to point. `wavenumber` is the greatest, in 1/km."""
    azimuths, _, steps = ellipsoid().inv(longitude[:-1], latitude[:-1], longitude[1:], latitude[1:])
    along = np.append(0, np.cumsum(steps))
    if (repeated := np.flatnonzero(steps < 1e3 * _ROUNDING_M)).size:
        raise InputError(
            f"points {repeated[0]} and {repeated[0] + 1} of the fibre are at one place"
        )
    first, last = np.clip(along + gauge_length_m / 2 * np.array([[-1], [1]]), 0, along[-1])

    # Pieces end at each bend and at the ends of each gauge. Those in no gauge are dropped.
    edges = np.unique(np.concatenate([first, last, along]))
    edges = edges[np.append(True, np.diff(edges) > _ROUNDING_M)]
    middles = (edges[1:] + edges[:-1]) / 2
    is_used = np.searchsorted(first, middles) > np.searchsorted(last, middles)
    starts, lengths = edges[:-1][is_used], np.diff(edges)[is_used]
    counts = np.ceil(lengths * 1e-3 * wavenumber / _PIECE)
    if 2 * counts.sum() > _MOST_POINTS:
        raise InputError(f"the gauges need {2 * counts.sum():.3g} points; is gauge_length_m in m?")
    piece = np.repeat(np.arange(len(counts)), counts.astype(int))
    within = np.arange(len(piece)) - np.searchsorted(piece, piece)
    sizes = (lengths / counts)[piece]
    places = (starts[piece, None] + (within[:, None] + _GAUSS) * sizes[:, None]).ravel()

    leg = np.searchsorted(along, places) - 1
    east, north, back = ellipsoid().fwd(
        longitude[leg], latitude[leg], azimuths[leg], places - along[leg]
    )
    begins, ends = np.searchsorted(places, first), np.searchsorted(places, last)
    columns = np.concatenate([np.arange(*span) for span in zip(begins, ends, strict=True)])
    weights = np.repeat(sizes / 2, 2)[columns] / np.repeat(last - first, ends - begins)
    rows = np.repeat(np.arange(len(along)), ends - begins)
    shares = scipy.sparse.csc_matrix((weights, (rows, columns)), (len(along), len(places)))
    stations = [Station(f"FIBRE{n}", *place) for n, *place in zip(leg, north, east, strict=True)]
    return Gauges(stations, back + 180, shares)


def axial_spectra(
    fibre: Gauges, strain_at: Callable[[Sequence[Station]], Complexes], frequencies: int
) -> Complexes:
    """For each channel. `strain_at` gives spectra of shape (stations, 6, frequencies)."""
    channels, count = fibre.shares.shape
    _machine.require_memory(48.0 * channels * frequencies, "the fibre", "give fewer points at once")
    total, at_once = np.zeros((channels, frequencies), complex), _BATCH_BYTES // (96 * frequencies)
    for first in tracked("Following the fibre", range(0, count, at_once + 1)):
        part = slice(first, first + at_once + 1)
        north, east = (
            np.cos(np.radians(fibre.bearings[part])),
            np.sin(np.radians(fibre.bearings[part])),
        )
        strain = strain_at(fibre.stations[part])[:, [0, 1, 3]]
        axial = np.einsum("ip,pif->pf", [north**2, east**2, 2 * north * east], strain)
        shares = fibre.shares[:, part].tocsr()
        touched = np.flatnonzero(np.diff(shares.indptr))
        total[touched] += shares[touched] @ axial
    return total
