"""Motion from sources with extent: ruptures, and point sources that act together."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from seiscore import _checks, _machine
from seiscore._checks import Complexes, Floats, Integers
from seiscore._errors import InputError, warn
from seiscore.earth.frame import Frame
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Origin, Station, as_stations, frame_about
from seiscore.greens.engine import TENSOR_TERMS
from seiscore.greens.interpolation import OutsideBankError
from seiscore.greens.quadrature import Points, integration_points
from seiscore.greens.radiation import Sources
from seiscore.greens.resolution import plan_grid
from seiscore.sources.fault import Fault
from seiscore.sources.force import Force
from seiscore.sources.point import PointSource
from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import MomentTensor

if TYPE_CHECKING:
    from seiscore.greens.bank import Bank

_BATCH_BYTES = 16 << 20
_OTHER_MOMENT = 0.1  # the relative difference that is worth a warning

# Takes a station's index, some subfaults, and part of their responses: (subfaults, rakes, ZNE, ω).
Collector = Callable[[int, Integers, Complexes], None]


class Sites(NamedTuple):
    """Stations in the frame of a source."""

    stations: Sequence[Station]
    position: Floats
    turn: Floats  # from a direction in the frame to its azimuth at the station

    @classmethod
    def place(cls, stations: Sequence[Station], frame: Frame, depth_km: float) -> Self:
        where = np.transpose([(station.latitude, station.longitude) for station in stations])
        position = np.column_stack([*frame.to_local(*where), np.full(len(stations), depth_km)])
        return cls(stations, position, frame.turn(*where))

    def paths(self, site: int, points: Floats) -> tuple[Floats, Floats]:
        """The distance from each point, and the azimuth in the frame."""
        north, east = (self.position[site, :2] - points[:, :2]).T
        return np.hypot(north, east), np.degrees(np.arctan2(east, north))

    def ranges(self, points: Floats) -> Floats:
        """The least and the greatest depth of the points, and distance from them."""
        distances = (self.paths(site, points)[0] for site in range(len(self.stations)))
        ends = np.array([(each.min(), each.max()) for each in distances])
        return np.array([[points[:, 2].min(), points[:, 2].max()], [ends.min(), ends.max()]])

    def fault_ranges(self, fault: Fault, points: Floats) -> Floats:
        """Ranges that also hold the points of another mesh, but keep clear of the receivers."""
        corners = np.concatenate([segment._outline for segment in fault.segments])
        (top, bottom), (_, far) = self.ranges(corners)
        (shallowest, _), (nearest, _) = self.ranges(points)
        top, near = max(top, shallowest / 4), max(nearest - np.hypot(*fault._sizes.T).max(), 0)
        if top <= self.position[0, 2] <= bottom:
            near = max(near, nearest / 4)
        return np.array([[top, bottom], [near, far]])


def plan_rupture_grid(
    model: LayeredModel,
    source: Rupture | Sequence[PointSource],
    stations: Any,
    *,
    fmax: float,
    receiver_depth_km: float = 0,
) -> tuple[Floats, Floats]:
    """As :func:`plan_grid`, with the ranges that a rupture or point sources need at stations."""
    _checks.instance("model", model, LayeredModel)
    fmax = _checks.positive("fmax", fmax)
    receiver = _checks.scalar("receiver_depth_km", receiver_depth_km, 0)
    stations = as_stations(stations, None)
    if isinstance(source, Rupture):
        source._require_times()
        sites = Sites.place(stations, source.fault._frame, receiver)
        everywhere = np.arange(len(source.fault))
        points = integration_points(source, model, fmax, sites.position, everywhere)
        ranges = sites.fault_ranges(source.fault, points.position)
    else:
        sources = as_point_sources(source)
        frame = frame_about(sources[0].origin)
        ranges = Sites.place(stations, frame, receiver).ranges(_positions(sources, frame))
        ranges[1] *= [0.999, 1.001]  # another origin brings another frame
    return plan_grid(model, *ranges, fmax=fmax, receiver_depth_km=receiver)


def subfault_responses(
    bank: "Bank", points: Points, tensors: Floats, sites: Sites, collect: Collector, **settings: Any
) -> None:
    """Hand `collect` the spectra for a step of 1 m in slip, which it must add up.

    `tensors` has the shape (subfaults, rakes, 6). The `settings` are an stf and a quantity.
    """
    omega, count = bank.omega, _batch_size(bank, tensors.shape[1])

    def at_site(site: int) -> None:
        zne = _zne(
            bank,
            Sources(tensors[part.subfault], TENSOR_TERMS),
            part.position,
            sites,
            site,
            settings,
        )
        zne *= scale[:, None, None]
        collect(site, subfaults, np.add.reduceat(zne, starts))

    with ThreadPoolExecutor(_machine.thread_count()) as pool:
        for first in range(0, len(points.subfault), count):
            part = points.take(slice(first, first + count))
            subfaults, starts = np.unique(part.subfault, return_index=True)
            scale = part.moment[:, None] * np.exp(-1j * np.outer(part.delay, omega))
            list(pool.map(at_site, range(len(sites.stations))))


def rupture_spectra(
    bank: "Bank", rupture: Rupture, origin: Origin, stations: Sequence[Station], **settings: Any
) -> Complexes:
    """Of shape (stations, ZNE, frequencies)."""
    _require_room(bank, rupture._span[0])
    fault, slipping = rupture.fault, np.flatnonzero(rupture.slip_m)
    total = np.zeros((len(stations), 3, len(bank.omega)), complex)
    if (gap := fault._gaps(fault._position(origin)).min()) > max(5, fault._sizes.max()):
        warn(f"the origin is {gap:.0f} km from the fault, which stays where it was placed")
    if not slipping.size:
        return total
    sites = Sites.place(stations, fault._frame, bank.receiver_depth_km)
    points = integration_points(rupture, bank.model, bank.fmax, sites.position, slipping)
    moment = points.moment @ rupture.slip_m[points.subfault]
    if abs(moment / rupture.moment - 1) > _OTHER_MOMENT:
        warn(
            f"with the rigidity of the bank's model this slip has a moment of {moment:.3g} N·m, "
            f"not the rupture's {rupture.moment:.3g}; the slip is kept"
        )
    history: dict[bytes, Complexes] = {}

    def collect(site: int, subfaults: Integers, responses: Complexes) -> None:
        if (spectra := history.get(subfaults.tobytes())) is None:
            history.clear()
            spectra = history[subfaults.tobytes()] = rupture._spectra(bank.omega, subfaults)
        total[site] += np.einsum("kf,kcf->cf", spectra, responses[:, 0])

    tensors = rupture._unit_tensors(rupture.rake)[:, None]
    subfault_responses(bank, points, tensors, sites, collect, **settings)
    return total


def point_source_spectra(
    bank: "Bank", source: Any, origin: Origin, stations: Sequence[Station], **settings: Any
) -> Complexes:
    """Of shape (stations, ZNE, frequencies)."""
    sources, frame = as_point_sources(source), frame_about(origin)
    sites = Sites.place(stations, frame, bank.receiver_depth_km)
    delays = np.array([each.origin.time - origin.time for each in sources])
    _require_room(bank, min(delays + [each.stf._onset if each.stf else 0 for each in sources]))
    if delays.min() > bank.npts * bank.dt:
        raise InputError(f"the sources start {delays.min():g} s after the origin, past the bank")
    total = np.zeros((len(stations), 3, len(bank.omega)), complex)
    count = _batch_size(bank, 1)
    for first in range(0, len(sources), count):
        part = sources[first : first + count]
        history = np.exp(-1j * np.outer(delays[first : first + count], bank.omega))
        for row, each in zip(history, part, strict=True):
            row *= each.stf._band_spectrum(bank.omega) if each.stf else 1
        # Each tensor's north is that of its own place.
        turns = frame.turn(*np.transpose([(s.origin.latitude, s.origin.longitude) for s in part]))
        tensors = Sources(np.array([[each.tensor.ned] for each in part]), TENSOR_TERMS)
        positions = _positions(part, frame)
        for site in range(len(stations)):
            zne = _zne(bank, tensors, positions, sites, site, settings, turns)
            total[site] += np.einsum("kf,kcf->cf", history, zne[:, 0])
    return total


def as_point_sources(source: Any) -> list[PointSource]:
    if not np.iterable(source) or isinstance(source, str):
        source = [_checks.instance("source", source, PointSource, MomentTensor, Force, Rupture)]
    sources = list(source)
    if not sources:
        raise InputError("source is empty")
    return [_checks.instance("each of the sources", each, PointSource) for each in sources]


def _positions(sources: Sequence[PointSource], frame: Frame) -> Floats:
    places = [(s.origin.latitude, s.origin.longitude, s.origin.depth_km) for s in sources]
    latitude, longitude, depth = np.transpose(places)
    return np.column_stack([*frame.to_local(latitude, longitude), depth])


def _batch_size(bank: "Bank", rakes: int) -> int:
    return max(_BATCH_BYTES // (48 * rakes * len(bank.omega)), 16)


def _zne(
    bank: "Bank",
    tensors: Sources,
    points: Floats,
    sites: Sites,
    site: int,
    settings: dict[str, Any],
    turns: Floats | float = 0.0,
) -> Complexes:
    distance, azimuth = sites.paths(site, points)
    try:
        spectra = bank._synthesizer.motion(
            tensors, points[:, 2], distance, azimuth + turns, **settings, in_time=False
        )
    except OutsideBankError as error:
        raise InputError(
            f"the bank does not reach from the source to station {sites.stations[site].id}: "
            f"{error}. plan_rupture_grid gives a grid that does"
        ) from None
    heading = np.radians(azimuth + sites.turn[site])
    cos, sin = np.cos(heading), np.sin(heading)
    horizontal = spectra.view(float)[:, :, 1:]
    horizontal[:] = np.transpose([[cos, -sin], [sin, cos]], (2, 0, 1))[:, None] @ horizontal
    return spectra


def _require_room(bank: "Bank", start: float) -> None:
    if -start > (room := bank._timebase.lead):
        raise InputError(
            f"the source starts {-start:.3g} s before the origin time, and this bank has room for "
            f"{room:.3g} s; take an earlier origin"
        )
