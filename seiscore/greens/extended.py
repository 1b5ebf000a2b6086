"""Motion from sources with extent: ruptures, and point sources that act together."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

import numpy as np
import scipy

from seiscore import _machine
from seiscore._checks import Complexes, Floats, Integers
from seiscore._errors import InputError, warn
from seiscore._progress import tracked
from seiscore.earth.places import Origin, Station, frame_about
from seiscore.greens.gradients import row_count, split_quantity
from seiscore.greens.interpolation import OutsideBankError
from seiscore.greens.quadrature import Points, integration_points
from seiscore.greens.radiation import Sources
from seiscore.greens.sites import Sites, as_point_sources, positions_in
from seiscore.greens.synthesis import Synthesizer
from seiscore.greens.terms import TENSOR_TERMS
from seiscore.greens.timebase import Timebase
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture, slip_spectra, time_span, unit_tensors
from seiscore.sources.time_functions import band_spectrum, onset_time

_BATCH_BYTES = 16 << 20
_MOMENT_MISMATCH = 0.1  # the relative difference that is worth a warning

# Takes a station's index, some subfaults, and part of their responses: (subfaults, rakes, ZNE, ω).
Collector = Callable[[int, Integers, Complexes], None]


def integrate_subfaults(
    synthesizer: Synthesizer,
    points: Points,
    tensors: Floats,
    sites: Sites,
    collect: Collector,
    threads: int | None = None,
    **settings: Any,
) -> None:
    """Hand `collect` the spectra for a step of 1 m in slip, which it must add up.

    `tensors` has the shape (subfaults, rakes, 6). The `settings` are an stf and a quantity.
    """
    omega = synthesizer.timebase.omega
    count = _batch_size(synthesizer.timebase, tensors.shape[1])

    def at_site(site: int) -> None:
        zne = _zne(
            synthesizer,
            Sources(tensors[part.subfault], TENSOR_TERMS),
            part.position,
            sites,
            site,
            settings,
        )
        zne *= scale[:, None, None]
        summed = adding @ zne.reshape(len(zne), -1).view(float)
        collect(site, subfaults, summed.view(complex).reshape(-1, *zne.shape[1:]))

    with ThreadPoolExecutor(_machine.thread_count(threads)) as pool:
        for first in tracked("Summing the subfaults", range(0, len(points.subfault), count)):
            part = points.take(slice(first, first + count))
            subfaults, rows = np.unique(part.subfault, return_inverse=True)
            adding = scipy.sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))
            scale = part.moment[:, None] * np.exp(-1j * np.outer(part.delay, omega))
            # In the caller's context, so that an inversion hears of a grid that is too coarse.
            jobs = [pool.submit(copy_context().run, at_site, k) for k in range(len(sites.stations))]
            for job in jobs:
                job.result()


def rupture_spectra(
    synthesizer: Synthesizer,
    rupture: Rupture,
    origin: Origin,
    stations: Sequence[Station],
    **settings: Any,
) -> Complexes:
    """Of shape (stations, rows, frequencies). Those of motion are Z, N and E."""
    geometry, timebase = synthesizer.geometry, synthesizer.timebase
    _require_room(timebase, time_span(rupture)[0])
    fault, slipping = rupture.fault, np.flatnonzero(rupture.slip_m)
    total = np.zeros(
        (len(stations), row_count(settings["quantity"]), timebase.frequencies), complex
    )
    mesh = mesh_of(fault)
    if (gap := mesh.gaps(mesh.position(origin)).min()) > max(5, mesh.sizes.max()):
        warn(f"the origin is {gap:.0f} km from the fault, which stays where it was placed")
    if not slipping.size:
        return total
    sites = Sites.place(stations, mesh.frame, geometry.receiver_depth_km)
    points = integration_points(rupture, geometry.model, timebase.fmax, sites.position, slipping)
    check_moment(rupture, points)
    history: dict[bytes, Complexes] = {}

    def collect(site: int, subfaults: Integers, responses: Complexes) -> None:
        if (spectra := history.get(subfaults.tobytes())) is None:
            history.clear()
            spectra = history[subfaults.tobytes()] = slip_spectra(
                rupture, timebase.omega, subfaults
            )
        total[site] += np.einsum("kf,kcf->cf", spectra, responses[:, 0])

    tensors = unit_tensors(rupture, rupture.rake)[:, None]
    integrate_subfaults(synthesizer, points, tensors, sites, collect, **settings)
    return total


def check_moment(rupture: Rupture, points: Points) -> None:
    """The points have the rigidity of the model in which the waves travel."""
    moment = points.moment @ rupture.slip_m[points.subfault]
    if abs(moment - rupture.moment) > _MOMENT_MISMATCH * rupture.moment:
        warn(
            f"with the rigidity of the waves' model this slip has a moment of {moment:.3g} N·m, "
            f"not the rupture's {rupture.moment:.3g}; the slip is kept"
        )


def point_source_spectra(
    synthesizer: Synthesizer,
    source: Any,
    origin: Origin,
    stations: Sequence[Station],
    **settings: Any,
) -> Complexes:
    """As for a rupture."""
    geometry, timebase = synthesizer.geometry, synthesizer.timebase
    sources, frame = as_point_sources(source), frame_about(origin)
    sites = Sites.place(stations, frame, geometry.receiver_depth_km)
    delays = np.array([point.origin.time - origin.time for point in sources])
    _require_room(
        timebase, min(delays + [onset_time(point.stf) if point.stf else 0 for point in sources])
    )
    if delays.min() > timebase.window:
        raise InputError(f"the sources start {delays.min():g} s after the origin, past the bank")
    total = np.zeros(
        (len(stations), row_count(settings["quantity"]), timebase.frequencies), complex
    )
    count = _batch_size(timebase, 1)
    for first in tracked("Summing the sources", range(0, len(sources), count)):
        part = sources[first : first + count]
        history = np.exp(-1j * np.outer(delays[first : first + count], timebase.omega))
        for row, point in zip(history, part, strict=True):
            if point.stf:
                row *= band_spectrum(point.stf, timebase.omega)
        # Each tensor's north is that of its own place.
        turns = frame.turn(*np.transpose([(s.origin.latitude, s.origin.longitude) for s in part]))
        tensors = Sources(np.array([[point.tensor.ned] for point in part]), TENSOR_TERMS)
        positions = positions_in(part, frame)
        for site in range(len(stations)):
            zne = _zne(synthesizer, tensors, positions, sites, site, settings, turns)
            total[site] += np.einsum("kf,kcf->cf", history, zne[:, 0])
    return total


def _batch_size(timebase: Timebase, rakes: int) -> int:
    return max(_BATCH_BYTES // (48 * rakes * timebase.frequencies), 16)


def _zne(
    synthesizer: Synthesizer,
    tensors: Sources,
    points: Floats,
    sites: Sites,
    site: int,
    settings: dict[str, Any],
    turns: Floats | float = 0.0,
) -> Complexes:
    distance, azimuth = sites.paths(site, points)
    try:
        spectra = synthesizer.motion(
            tensors,
            points[:, 2],
            distance,
            azimuth + turns,
            **settings,
            in_time=False,
            turn=sites.turn[site] - turns,
        )
    except OutsideBankError as error:
        raise InputError(
            f"the bank does not reach from the source to station {sites.stations[site].id}: "
            f"{error}. plan_rupture_grid gives a grid that does"
        ) from None
    if split_quantity(settings["quantity"])[0]:
        return spectra
    heading = np.radians(azimuth + sites.turn[site])
    cos, sin = np.cos(heading), np.sin(heading)
    horizontal = spectra.view(float)[:, :, 1:]
    horizontal[:] = np.transpose([[cos, -sin], [sin, cos]], (2, 0, 1))[:, None] @ horizontal
    return spectra


def _require_room(timebase: Timebase, start: float) -> None:
    if -start > (room := timebase.lead):
        raise InputError(
            f"the source starts {-start:.3g} s before the origin time, and this bank has room for "
            f"{room:.3g} s; take an earlier origin"
        )
