"""From raw regional recordings to a source, with every setting chosen that is not given."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern, gathering_concerns, warn_of
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Origin
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import Earth, model_of
from seiscore.inversion.core.result import driver
from seiscore.inversion.point import defaults
from seiscore.inversion.point.band_choice import BandTrial, band_text, best_band, try_band
from seiscore.inversion.point.cut_and_paste import cut_and_paste
from seiscore.inversion.point.defaults import Band
from seiscore.inversion.point.depth_range import Solution, enclosing, nearby_depths
from seiscore.inversion.point.exclusions import Exclusions
from seiscore.inversion.point.moment_tensor import moment_tensor
from seiscore.inversion.point.results import CutAndPasteResult, MomentTensorResult
from seiscore.inversion.point.subevents import subevents
from seiscore.inversion.point.subevents_result import SubeventsResult
from seiscore.records.core.event import origin_and_magnitude
from seiscore.records.core.orientation import checked_azimuths
from seiscore.records.core.prepared import Records
from seiscore.records.waveforms.recordings import MIN_SNR, Recordings
from seiscore.records.waveforms.size import check_size
from seiscore.sources.time_functions import Triangle

_METHODS: dict[str, Any] = {
    "moment-tensor": moment_tensor,
    "cut-and-paste": cut_and_paste,
    "subevents": subevents,
}
# A trial that fits this well overrules a catalogue's magnitude that is this far off.
_TRUSTED_FIT, _FAR_OFF = 0.3, 0.5
_IMPOSSIBLY_FAR_OFF = 1.9  # a factor of 700 in moment; mm taken for m gives 1000
_FARTHEST_KM = 5000


@driver
def automatic_moment_tensor(
    stream: Any,
    inventory: Any,
    event: Any,
    earth: LayeredModel | Bank,
    *,
    method: str = "moment-tensor",
    units: str | None = None,
    azimuths: Mapping[str, float] | None = None,
    exclude: str | Iterable[str] = (),
    magnitude: float | None = None,
    duration: float | None = None,
    band: tuple[float, float] | None = None,
    body_band: tuple[float, float] | None = None,
    dt: float | None = None,
    window: tuple[float, float] | None = None,
    depths_km: ArrayLike | None = None,
    **settings: Any,
) -> MomentTensorResult | CutAndPasteResult | SubeventsResult:
    """Prepare regional recordings and invert them, as the command ``seiscore mt`` does.

    What is given is kept. The result's ``choices`` say what else was chosen, and why.

    Parameters
    ----------
    stream, inventory, units, azimuths, dt, window
        As for :func:`seiscore.records.prepare`.
    event
        From :func:`seiscore.io.read_event`, an ObsPy Event or Origin, or an origin of ours.
    earth
        A model, whose Green's functions come from the cache, or a bank.
    method
        ``"moment-tensor"``, ``"cut-and-paste"`` or ``"subevents"``.
    exclude
        Stations (``"CMB"``) and channels (``"CMB.BHE"``, ``"CMB.T"``) to leave out.
    magnitude
        It sets the duration and the bands to try. By default it is the event's, or that of a first
        solution if the event has none or is far from that.
    duration
        Of a triangular moment rate in s. 0 is a step.
    band
        In Hz. By default four are tried, and that with the best fit of a typical channel is kept.
    body_band
        In Hz, for the body waves of cut and paste.
    depths_km
        The depths to try. By default they lie round the hypocentre, and more are added while the
        best is at an end.
    **settings
        Other arguments of :func:`moment_tensor`, :func:`cut_and_paste` or :func:`subevents`.
    """
    _require_settings_of(_checks.choice("method", method, _METHODS), settings, body_band)
    model_of(earth)
    origin, listed = origin_and_magnitude(event)
    exclusions = Exclusions(exclude, stream)
    given = checked_azimuths(azimuths, stream)
    recordings = Recordings(exclusions.stream, inventory, origin, units=units, azimuths=given)
    if (nearest := recordings.distances_km[0]) > _FARTHEST_KM:
        raise InputError(
            f"the nearest station is {nearest:.0f} km away, which is not regional; check the signs "
            "and the order of the coordinates of the event and the stations"
        )
    if duration is not None:
        duration = _checks.scalar("duration", duration, 0)
    if depths_km is not None:
        depths_km = np.unique(_checks.series("depths_km", depths_km, 0))
    job = _Job(
        recordings, exclusions, origin, earth, method, settings, duration, dt, window, depths_km
    )

    if magnitude is not None:
        job.take_magnitude(_checks.scalar("magnitude", magnitude, -3, 10))
    elif listed is not None:
        job.take_magnitude(listed, "that of the event")
    else:
        job.take_magnitude(defaults.USUAL_MAGNITUDE, "since the event has none")

    if band is not None:
        records, depths = job.prepared(band), job.first_depths
    else:
        trial = job.choose_band()
        is_far_off = trial.fit > _TRUSTED_FIT and abs(trial.tensor.mw - job.magnitude) > _FAR_OFF
        if magnitude is None and is_far_off:
            job.take_magnitude(round(trial.tensor.mw, 1), "that of a first solution")
            trial = job.choose_band()
        records, depths = trial.records, trial.depths_km
    stated = listed if magnitude is None else magnitude
    check_size(records, stated)
    result = job.invert(records, body_band, depths)
    if stated is not None and abs(result.estimates["mw"] - stated) > _IMPOSSIBLY_FAR_OFF:
        concern(
            "unphysical",
            f"Mw is {result.estimates['mw']:.1f}, and the event's magnitude {stated:g}; check the "
            "units and the responses, and that the waves stand above the noise",
        )
    return result


@dataclass
class _Job:
    """What the user gave, and what has been chosen so far."""

    recordings: Recordings
    exclusions: Exclusions
    origin: Origin
    earth: Earth
    method: str
    settings: dict[str, Any]
    given_duration: float | None
    given_dt: float | None
    given_window: tuple[float, float] | None
    given_depths: Floats | None
    magnitude: float = defaults.USUAL_MAGNITUDE
    choices: dict[str, str] = field(default_factory=dict)

    @property
    def duration(self) -> float:
        if self.given_duration is None:
            return defaults.duration(self.magnitude)
        return self.given_duration

    @property
    def is_robust(self) -> bool:
        return bool(self.settings.get("reweight", True))

    @property
    def first_depths(self) -> Floats:
        if self.given_depths is None:
            return nearby_depths(self.origin.depth_km, self.earth)
        return self.given_depths

    def take_magnitude(self, magnitude: float, reason: str | None = None) -> None:
        self.magnitude = magnitude
        if reason:
            self.choices["magnitude"] = f"{magnitude:g}, {reason}"

    def prepared(self, band: Band, zerophase: bool = True) -> Records:
        """Robust weights deal with noise better than leaving channels out does."""
        low, high = _checks.interval("band", band, 0)
        if low == high:
            raise InputError(f"a band is {low:g} to {high:g} Hz; give two rising frequencies")
        dt = 1 / (defaults.SAMPLES_PER_PERIOD * high) if self.given_dt is None else self.given_dt
        window = self.given_window
        if window is None:
            window = defaults.window(self.recordings.distances_km, low, self.duration)
        min_snr = 0 if self.is_robust else MIN_SNR
        records = self.recordings.prepare((low, high), dt, window, min_snr, zerophase)
        return self.exclusions.applied_to(records)

    def choose_band(self) -> BandTrial:
        settings = self.settings
        if self.method != "moment-tensor":  # whose times and shifts are not those of one tensor
            unfit = "centroid_times", "max_shift"
            settings = {name: value for name, value in settings.items() if name not in unfit}

        def attempt(band: Band) -> BandTrial:
            records = self.prepared(band)
            return self._over_depths(
                lambda depths: try_band(records, self.earth, depths, self.duration, settings),
                self.first_depths,
            )[0]

        bands = defaults.bands(self.magnitude, self.recordings.distances_km, self.recordings.length)
        trial, self.choices["band"] = best_band(bands, attempt)
        return trial

    def invert(self, records: Records, body_band: Band | None, depths_km: Floats) -> Any:
        data, settings = [records], self._source_settings(records.band[1]) | self.settings
        if self.method == "cut-and-paste":
            if body_band is None:
                body_band = defaults.body_band(records.band)
                self.choices["body_band"] = f"{band_text(body_band)}, above that of surface waves"
            # A causal filter keeps the far stronger S wave out of the windows that end at it.
            data = [self.prepared(body_band, zerophase=not self.is_robust), records]

        def solve(depths: Floats) -> tuple[Any, list[float]]:
            with gathering_concerns():  # only those of the last range of depths are passed on
                result = _METHODS[self.method](*data, self.earth, depths, **settings)
            if isinstance(result, SubeventsResult):
                return result, [centroid.depth_km for centroid in result.centroids]
            return result, [result.depth_km]

        result, depths_km = self._over_depths(solve, depths_km)
        warn_of(result.concerns)
        self._explain(records, depths_km)
        return replace(result, choices=self.choices | result.choices)

    def _over_depths(
        self, solve: Callable[[Floats], tuple[Solution, list[float]]], depths_km: Floats
    ) -> tuple[Solution, Floats]:
        if self.given_depths is None:
            return enclosing(solve, depths_km, self.earth)
        return solve(depths_km)[0], depths_km

    def _source_settings(self, high: float) -> dict[str, Any]:
        """The moment rate, and the times at which it is tried."""
        duration, settings = self.duration, {}
        if self.method == "moment-tensor":
            settings["centroid_times"] = defaults.centroid_times(duration, high)
        elif self.method == "subevents":
            settings["centroid_times"] = defaults.subevent_times(duration, high)
        if self.given_duration is None:
            reason = f"{duration:g} s, as is usual at a magnitude of {self.magnitude:g}"
            if self.method == "subevents":
                duration, reason = duration / 2, f"half of {reason}"
            self.choices["duration"] = reason
        times = settings.get("centroid_times", np.zeros(1))
        if len(times) > 1 and "centroid_times" not in self.settings:
            self.choices["centroid_times"] = f"{times[0]:.3g} to {times[-1]:.3g} s, by the duration"
        return {**settings, "stf": Triangle(duration) if duration else None}

    def _explain(self, records: Records, depths_km: Floats) -> None:
        if self.given_dt is None:
            self.choices["dt"] = f"{records.dt:.3g} s, a twentieth of the shortest period"
        if self.given_window is None:
            end = max(record.times[-1] for record in records)
            self.choices["window"] = f"until the surface waves have passed, at most {end:.0f} s"
        if self.given_depths is None:
            reason = f"{depths_km[0]:g} to {depths_km[-1]:g} km, round the hypocentre"
            if len(depths_km) > len(self.first_depths):
                reason += ", and further since the best was at an end"
            self.choices["depths_km"] = reason


def _require_settings_of(method: str, settings: dict[str, Any], body_band: Band | None) -> None:
    """Before any work is done."""
    parameters = inspect.signature(_METHODS[method]).parameters.values()
    known = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
    known.remove("stf")  # which `duration` stands for
    if unknown := [name for name in settings if name not in known]:
        raise InputError(f"{unknown[0]} is no setting of {method!r}, which has {', '.join(known)}")
    if body_band is not None and method != "cut-and-paste":
        raise InputError(f"body_band is a setting of 'cut-and-paste', and not of {method!r}")
