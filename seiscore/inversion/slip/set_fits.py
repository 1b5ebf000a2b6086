"""How each data set of a rupture is fitted and weighted."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore._reports import attributes
from seiscore.inversion.core.fits import StationFit, station_fit, variance_reduction
from seiscore.inversion.slip.data_sets import DataSets
from seiscore.inversion.slip.kinematic import Solution
from seiscore.inversion.slip.spectral_data import SpectralData, clock_of
from seiscore.inversion.slip.spectral_term import SpectralTerm
from seiscore.inversion.slip.static_appraisal import OffsetFit


@dataclass(frozen=True, eq=False)
class SetFit:
    """One data set of a rupture."""

    variance_reduction: float
    """Of its samples or offsets, without weights, as a fraction.

    Records of several quantities get the mean of those of each.
    """
    relative_error: float
    """Its error over its weighted rms, as it was given or taken from its misfit."""
    independent_data: float
    """How many it counts as."""
    weight: float
    """What multiplies its squared misfit over its energy. Those of all the sets add up to 1."""
    phase: str | None = None
    """``"P"`` or ``"SH"`` for teleseismic records."""
    stations: tuple[StationFit, ...] = ()
    """For waveforms, the fit of each station."""
    offsets: OffsetFit | None = None
    """For GNSS, InSAR and levelling, the fit of each point."""

    def to_dict(self) -> dict[str, Any]:
        """The numbers of the whole set, in types that JSON can hold."""
        return attributes(
            self, "variance_reduction", "relative_error", "independent_data", "weight"
        )


def set_fits(
    data: DataSets, solution: Solution, offset_fits: Mapping[str, OffsetFit]
) -> dict[str, SetFit]:
    joint, fits = solution.joint, {}
    misfits = dict(joint.by_set(solution.misfits))
    weights = {term: term.energy / term.variance(misfit) for term, misfit in misfits.items()}
    for name, term in joint.sets.items():
        weighing: Any = {
            "relative_error": term.relative_error(misfits[term]),
            "independent_data": float(term.independent_samples),
            "weight": weights[term] / sum(weights.values()),
        }
        if name in offset_fits:
            offsets = offset_fits[name]
            fits[name] = SetFit(offsets.variance_reduction, **weighing, offsets=offsets)
        else:
            stations = _station_fits(data.waveforms[name], joint.waveforms[name], solution)
            phase = joint.waveforms[name].waveforms[0].group.phase
            fits[name] = SetFit(_explained(stations), **weighing, phase=phase, stations=stations)
    return fits


def set_table(fits: Mapping[str, SetFit]) -> list[str]:
    """Lines of a report."""
    width = max(map(len, fits))
    rows = [
        f"  {name:{width}}  {fit.variance_reduction:18.3f}  {fit.relative_error:14.2f}  "
        f"{fit.independent_data:16.0f}  {fit.weight:6.3f}"
        for name, fit in fits.items()
    ]
    return [
        f"  {'set':{width}}  variance reduction  relative error  independent data  weight",
        *rows,
    ]


def _station_fits(
    data: SpectralData, term: SpectralTerm, solution: Solution
) -> tuple[StationFit, ...]:
    displacements = dict(zip(data.term, term.displacements(solution.values), strict=True))
    shifts, stations = solution.shifts, []
    for components in data.term.by_station():
        synthetics = [term.responses.synthetic(each, displacements[each]) for each in components]
        stations.append(station_fit(components, synthetics, shifts[clock_of(components[0])]))
    return tuple(stations)


def _explained(stations: tuple[StationFit, ...]) -> float:
    found = []
    for quantity in {station.quantity for station in stations}:
        fits = [fit for each in stations if each.quantity == quantity for fit in each.records]
        data = np.concatenate([fit.record.data for fit in fits])
        found.append(variance_reduction(data, np.concatenate([fit.synthetic for fit in fits])))
    return float(np.mean(sorted(found)))
