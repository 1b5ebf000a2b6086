"""Tries one source in each of several bands, to find where the earth model explains the records."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from seiscore import _machine
from seiscore._checks import Floats
from seiscore._concerns import gathering_concerns
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.inversion.core.banks import Earth
from seiscore.inversion.core.robust import Reweighting
from seiscore.inversion.point import defaults
from seiscore.inversion.point.constraints import as_constraint
from seiscore.inversion.point.defaults import Band
from seiscore.inversion.point.grid import Grid
from seiscore.inversion.point.prediction import predict
from seiscore.inversion.point.robust_search import search_robustly
from seiscore.inversion.point.search import Search
from seiscore.inversion.point.windows import weighted_records, whole_records
from seiscore.records.core.prepared import Records
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import Triangle


class BandTrial(NamedTuple):
    records: Records
    depths_km: Floats  # those that were tried
    fit: float  # of the typical channel, as a variance reduction
    tensor: MomentTensor


def try_band(
    records: Records, earth: Earth, depths_km: Floats, duration: float, settings: Mapping[str, Any]
) -> tuple[BandTrial, list[float]]:
    """The first three steps of moment_tensor, with robust weights, and the best depth."""
    threads = _machine.thread_count(settings.get("threads"))
    term = weighted_records(records, settings.get("weights", "distance"))
    times = settings.get("centroid_times", defaults.centroid_times(duration, records.band[1]))
    grid = Grid.checked(term.origin, depths_km, Triangle(duration) if duration else None, times)
    timing = {name: settings.get(name) for name in ("max_shift", "shifts", "picks")}
    windows = whole_records(term, grid, love_shift=True, **timing)
    with gathering_concerns():  # the inversion in the band that is chosen will raise its own
        prediction = predict(windows, earth, grid, threads)
    search = Search.over(
        prediction, as_constraint(settings.get("constraint", "deviatoric")), threads
    )
    search, found, fit = search_robustly(search, Reweighting(search.waveforms))
    best = search.best(found)
    trial = BandTrial(records, grid.depths_km, fit, MomentTensor(*best.tensors))
    return trial, [float(grid.depths_km[best.place])]


def best_band(bands: Sequence[Band], attempt: Callable[[Band], BandTrial]) -> tuple[BandTrial, str]:
    """The trial that fits best, and a sentence that says so.

    A band that the records or a bank cannot serve is passed over, unless none is left. So is one
    with under half the channels of another, since a few are fitted more easily.
    """
    trials, errors = {}, {}
    for band in tracked("Trying bands", bands):
        try:
            trials[band] = attempt(band)
        except InputError as error:
            errors[band] = error
    if not trials:
        raise errors[bands[0]]
    most = max(len(trial.records) for trial in trials.values())
    usable = {band: trial for band, trial in trials.items() if 2 * len(trial.records) >= most}
    best = max(usable, key=lambda band: usable[band].fit)
    fits = (f"{trial.fit:.2f} in {band_text(band)}" for band, trial in usable.items())
    reason = f"{band_text(best)}. The variance reduction of a typical channel is {', '.join(fits)}"
    for band in bands:
        if band not in usable:
            why = str(errors.get(band, "it has too few channels")).splitlines()[0]
            reason += f". {band_text(band)} is passed over: {why}"
    return usable[best], reason


def band_text(band: Band) -> str:
    return f"{band[0]:g} to {band[1]:g} Hz"
