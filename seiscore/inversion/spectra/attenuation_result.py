"""Step 5 for Q: the result, with the source of each event."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._reports import attributes, plain
from seiscore._signatures import hide_private_arguments
from seiscore.earth.places import Origin, Station, station_aliases
from seiscore.inversion.core.estimates import Estimate, normal
from seiscore.inversion.core.result import Result
from seiscore.inversion.spectra.joint import Joint, System
from seiscore.inversion.spectra.model import Medium, corner_bound, log_shape
from seiscore.inversion.spectra.source_result import BOUND_SIGNS, SIZES
from seiscore.inversion.spectra.table import Table
from seiscore.sources.tensor import moment_magnitude


class SiteGain(NamedTuple):
    """How much a site amplifies each frequency."""

    frequencies: Floats
    """In Hz, ascending."""
    ratio: Floats
    """The gain at each."""


@hide_private_arguments
@dataclass(frozen=True, eq=False)
class EventFit:
    """The source of one event."""

    origin: Origin
    """That of its spectra."""
    moment: float
    """The seismic moment in N·m."""
    corner_frequency: float
    """In Hz."""
    radius_m: float
    """Of a circular source with that corner."""
    stress_drop: float
    """In Pa."""
    slip_m: float
    """The mean slip on that circle."""
    bound: str | None
    """``"lower"`` or ``"upper"`` if the corner lies outside the band, and is given as its end."""
    log_errors: dict[str, float]
    """Standard errors of the natural logarithms of the corner, and of the moment if solved for."""
    frequencies: Floats = field(repr=False)
    """In Hz, where its spectra are used."""
    source_spectrum: Floats = field(repr=False)
    """The mean over stations in N·m, once the path and the site are taken away."""
    predicted: Floats = field(repr=False)
    """The model of that spectrum, in N·m."""
    # By station: the travel time, and at each of the result's frequencies ln of the path's gain.
    _paths: dict[Station, tuple[float, Floats]] = field(repr=False)

    @property
    def mw(self) -> float:
        """The moment magnitude."""
        return moment_magnitude(self.moment)


@dataclass(frozen=True, eq=False, repr=False)
class AttenuationResult(Result):
    """What :func:`attenuation` returns. It prints as a report."""

    q0: float | None
    """With `exponent`, of Q = Q₀ fⁿ. ``None`` if the 1/Q that fits best is negative."""
    exponent: float | None
    """The n of that law, or ``None`` with `q0`."""
    errors: dict[str, float]
    """Standard errors, under ``"q0"`` and ``"exponent"``."""
    frequencies: Floats
    """In Hz, ascending."""
    inverse_q: Floats
    """1/Q at each frequency as it was found, even where it is negative."""
    inverse_q_error: Floats
    """Its standard error."""
    resolution: Floats
    """Of 1/Q at each frequency. Below 1, the sources can take its place."""
    sites: dict[str, SiteGain]
    """By station, if they were solved for. They serve as the `site` of :func:`source_spectra`."""
    separated: bool
    """Whether the distances tell Q from the sources."""
    log_rms: float
    """Of the residuals of the natural logarithms of the spectra."""
    events: tuple[EventFit, ...]
    """The source of each, in the order given."""

    def ratio_check(self, first: int, second: int, station: str) -> tuple[Floats, Floats]:
        """Find 1/Q from the ratio of two events at one station, which is free of its site.

        Parameters
        ----------
        first, second
            Their indices in :attr:`events`. They must lie at different distances.
        station
            Its id or its code.

        Returns
        -------
        frequencies, inverse_q : numpy.ndarray
            The frequencies in Hz that both share, and 1/Q at each.
        """
        ratio, later = path_difference(self, first, second, station)
        inverse_q = ratio / (np.pi * self.frequencies * later)
        shared = np.isfinite(inverse_q)
        return self.frequencies[shared], inverse_q[shared]

    def _estimates(self) -> dict[str, Estimate]:
        if self.q0 is None or self.exponent is None:
            return {}
        return {
            "q0": normal(self.q0, self.errors["q0"], lowest=0),
            "exponent": normal(self.exponent, self.errors["exponent"]),
        }

    def _entries(self) -> dict[str, Any]:
        return {
            **attributes(self, "q0", "exponent", "errors", "separated", "log_rms"),
            **attributes(self, "frequencies", "inverse_q", "inverse_q_error", "resolution"),
            "sites": plain(self.sites),
            "events": [
                attributes(fit, "mw", *SIZES, "bound", "log_errors", "origin")
                for fit in self.events
            ],
        }

    def _report(self) -> list[str]:
        law = "no positive Q fits"
        if self.q0:
            level, power = self.errors.values()
            law = f"Q = ({self.q0:.3g} ± {level:.2g}) f^({self.exponent:.2f} ± {power:.2f})"
        lines = [
            f"Attenuation from {self.frequencies[0]:.3g} to {self.frequencies[-1]:.3g} Hz",
            f"  {law}, log rms {self.log_rms:.2f}",
        ]
        if not self.separated:
            lines.append("  the distances do not separate Q from the sources")
        if (negative := self.frequencies[self.inverse_q < 0]).size:
            lines.append(f"  1/Q is negative at {', '.join(f'{f:.3g}' for f in negative)} Hz")
        lines += ["", "  event    Mw  corner_Hz  stress_drop_MPa"]
        for number, fit in enumerate(self.events):
            sign = BOUND_SIGNS[fit.bound]
            corner, drop = (f"{sign}{x:.3g}" for x in (fit.corner_frequency, fit.stress_drop / 1e6))
            lines.append(f"  {number:5}  {fit.mw:4.2f}  {corner:>9}  {drop:>15}")
        return lines


def busiest_station(result: AttenuationResult) -> str:
    """The id of that with the most events."""
    return Counter(site.id for event in result.events for site in event._paths).most_common(1)[0][0]


def widest_pairs(result: AttenuationResult, station: str) -> list[tuple[int, int]]:
    """The station's nearest event with its farthest, and so on inward."""
    times = {
        index: time
        for index, event in enumerate(result.events)
        for site, (time, _) in event._paths.items()
        if _checks.instance("station", station, str) in station_aliases(site)
    }
    order = sorted(times, key=times.__getitem__)
    pairs = [(a, b) for a, b in zip(order, order[::-1], strict=True) if times[a] < 0.99 * times[b]]
    if not pairs:
        raise InputError(f"the station {station!r} has no two events at different distances")
    return pairs


def path_difference(
    result: AttenuationResult, first: int, second: int, station: str
) -> tuple[Floats, float]:
    """ln of the ratio of two spectra without their sources, and how much later the second is."""
    last, paths = len(result.events) - 1, []
    for index in first, second:
        by_station = result.events[_checks.count("an event", index, 0, last)]._paths
        names = {name: site for site in by_station for name in station_aliases(site)}
        name = _checks.choice(f"for event {index}, station", station, names)
        paths.append(by_station[names[name]])
    (early, near), (late, far) = paths
    if abs(late - early) < 0.01 * late:
        raise InputError("the two events are equally far from the station, so their ratio has no Q")
    return near - far, late - early


def event_fit(
    index: int, medium: Medium, log_moment: float, table: Table, system: System, joint: Joint
) -> EventFit:
    """`log_moment` is NaN if it was solved for."""
    spectra, count = table.events[index], len(table.frequencies)
    errors = np.sqrt(np.diag(joint.covariance))
    of_corner = index - len(table.events)  # the corners are the last of the values
    log_errors = {"corner_frequency": float(errors[of_corner])}
    if np.isnan(log_moment):
        of_moment = count + int(np.searchsorted(system.unknown, index))
        log_moment, log_errors["moment"] = joint.values[of_moment], float(errors[of_moment])
    moment, corner = float(np.exp(log_moment)), float(np.exp(joint.values[of_corner]))
    source = log_moment + log_shape(table.frequencies, corner, 2, system.sharpness)

    values, times = table.values[table.event == index], table.travel_times[table.event == index]
    is_used = np.isfinite(values).any(axis=0)
    corrected = values + np.pi * np.outer(times, table.frequencies * joint.values[:count])
    frequencies = table.frequencies[is_used]
    bound = corner_bound(corner, frequencies)
    corner = float(np.clip(corner, frequencies[0], frequencies[-1]))
    return EventFit(
        origin=spectra.origin,
        moment=moment,
        corner_frequency=corner,
        **medium.size(moment, corner),
        bound=bound,
        log_errors=log_errors,
        frequencies=_checks.frozen(frequencies),
        source_spectrum=_checks.frozen(np.exp(np.nanmean(corrected[:, is_used], axis=0))),
        predicted=_checks.frozen(np.exp(source[is_used])),
        _paths={
            s.station: (s.travel_time, row - source) for s, row in zip(spectra, values, strict=True)
        },
    )
