"""One station's windows of a wave and of noise, and their spectra."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import fft

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.earth.geodesy import path_between
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.earth.travel_times import travel_time
from seiscore.records.core.channel_names import component_of
from seiscore.records.core.channels import Channel, Settings, ground_motion
from seiscore.records.core.filters import Filter
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.picks import Picks
from seiscore.records.core.screening import Unusable, runs
from seiscore.records.core.smoothing import konno_ohmachi
from seiscore.records.spectra.spectrum import Spectrum

PER_DECADE = 20
_HIGHEST = 0.8  # of the Nyquist frequency, where a digitiser's filter begins to shut
_CYCLES = 1.5  # of the lowest frequency, in a window
_LEAST_RESPONSE = 0.03  # of its peak
_NARROWEST = 3.0  # the ratio of the ends of a usable band
_VP_OVER_VS = 1.73
_DEAD_SNR, _STRONG_SNR = 2.5, 25.0  # signal over noise, of a dead channel and of another beside it

NO_NOISE = "it has too little before P to measure the noise"


class _Cut(NamedTuple):
    """In s after the origin."""

    arrival: float
    start: float
    length: float
    ramp: float  # of the taper at the start
    quiet: float  # until which there is only noise


@dataclass(frozen=True)
class Cutter:
    settings: Settings
    metadata: Metadata
    phase: str
    picks: dict[str, Picks]
    model: LayeredModel | None
    length: float
    lead: float
    band: tuple[float, float]
    components: str
    taper: float
    smoothing: float
    min_snr: float

    def spectrum(
        self, sensor: dict[str, list[Any]], left_out: dict[str, str], flagged: dict[str, str]
    ) -> Spectrum:
        traces = [trace for channel_traces in sensor.values() for trace in channel_traces]
        station, origin = self.metadata.station(traces[0].stats), self.settings.origin
        epicentral = path_between(origin, station).distance_km
        cut = self._cut(station, epicentral)
        settings, centers = self._band(traces, cut)
        channels = self._channels(sensor, settings, cut, left_out)

        signal = np.array([self._power(c, cut.start, cut, settings, centers) for c in channels])
        noise = np.zeros(signal.shape)
        latest = max((channel.first * settings.dt for channel in channels), default=np.inf)
        if has_noise := (recorded := min(cut.length, cut.quiet - latest)) > cut.length / 3:
            short = cut._replace(length=recorded)
            noise += [
                self._power(c, cut.quiet - recorded, short, settings, centers) for c in channels
            ]
            noise *= cut.length / recorded
        weights = self._channel_weights(channels, signal, noise, left_out, flagged)
        amplitude, noise_amplitude = np.sqrt(weights @ signal), np.sqrt(weights @ noise)
        if not has_noise:
            flagged[station.id] = NO_NOISE

        responds = self._within_response(sensor[channels[0].id][0].stats, centers)
        stretches = runs(responds & (amplitude > self.min_snr * noise_amplitude)).tolist()
        first, stop = max(stretches, key=lambda run: run[1] - run[0], default=(0, 1))
        if centers[stop - 1] < _NARROWEST * centers[first]:
            raise Unusable("noisy: the band in which it stands above the noise is too narrow")
        return Spectrum(
            station=station,
            hypocentral_distance_km=float(np.hypot(epicentral, origin.depth_km)),
            travel_time=cut.arrival,
            band=(float(centers[first]), float(centers[stop - 1])),
            frequencies=_checks.frozen(centers),
            amplitude=_checks.frozen(amplitude),
            noise=_checks.frozen(noise_amplitude) if has_noise else None,
        )

    def _cut(self, station: Station, distance_km: float) -> _Cut:
        """A time that is only predicted is given a wide berth."""
        p, s = self._arrivals(station, distance_km)
        p_margin, s_margin = (0.15 if self.picks[x].at(station) is None else 0.02 for x in "PS")
        arrival, lead = (p, self.lead) if self.phase == "P" else (s, min(self.lead, (s - p) / 2))
        length = (
            self.length
            if self.phase == "S"
            else min(self.length, lead + (s - p) * (1 - 1.5 * s_margin))
        )
        ramp = min(self.taper * length / 2, 0.7 * lead)  # it must be over before the wave comes
        return _Cut(arrival, arrival - lead, length, ramp, p * (1 - p_margin) - 0.3)

    def _band(self, traces: list[Any], cut: _Cut) -> tuple[Settings, Floats]:
        dt = max(trace.stats.delta for trace in traces)
        low, high = max(_CYCLES / cut.length, self.band[0]), min(_HIGHEST * 0.5 / dt, self.band[1])
        steps = PER_DECADE * np.log10([low, max(high, low)])
        centers = 10 ** (np.arange(np.ceil(steps[0] - 1e-9), steps[1] + 1e-9) / PER_DECADE)
        if not centers.size or centers[-1] < _NARROWEST * centers[0]:
            raise Unusable(
                f"the window, the sampling and band leave only {low:.3g} to {high:.3g} Hz"
            )
        # Velocity has the flattest spectrum, and so leaks least. The filter only steadies it.
        recorded = max(t.stats.endtime for t in traces) - min(t.stats.starttime for t in traces)
        corner = min(max(low / 3, 2 / max(recorded, dt)), low)
        passband = Filter.checked((corner, _HIGHEST * 0.5 / dt), dt, 3, False)
        window = cut.quiet - cut.length, cut.start + cut.length
        return replace(self.settings, filter=passband, dt=dt, window=window), centers

    def _arrivals(self, station: Station, distance_km: float) -> tuple[float, float]:
        p, s = (self.picks[wave].at(station) for wave in "PS")
        predicted = [1, _VP_OVER_VS]
        if self.model:
            place: Any = {
                "depth_km": max(self.settings.origin.depth_km, 0),
                "distance_km": distance_km,
            }
            predicted = [float(travel_time(self.model, wave, **place).time) for wave in "PS"]
        elif p is None and s is None:
            raise Unusable("it has no pick, and there is no model")
        if p is None:
            p = predicted[0] * (1 if s is None else s / predicted[1])
        s = predicted[1] * p / predicted[0] if s is None else s
        if not 0 < p < s < np.inf:
            raise Unusable(f"P and S are {p:.3g} and {s:.3g} s after the origin; check the picks")
        return p, s

    def _channels(
        self, sensor: dict[str, list[Any]], settings: Settings, cut: _Cut, left_out: dict[str, str]
    ) -> list[Channel]:
        found = []
        for name, traces in sensor.items():
            letter = component_of(traces[0].stats.channel)
            if letter in ("1", "2") and "orientation" not in traces[0].stats:  # any way will do
                traces = [trace.copy() for trace in traces]
                traces[0].stats.orientation = {"azimuth": 0, "dip": 0}
            try:
                if ("Z" if letter == "Z" else "N") in self.components:
                    channel = ground_motion(name, traces, self.metadata, settings)
                    first, last = settings.dt * (
                        channel.first + np.array([-1, len(channel.data) + 1])
                    )
                    if first > cut.start or last < cut.start + cut.length:
                        raise Unusable("it does not cover the window")
                    found.append(channel)
            except Unusable as reason:
                left_out[name] = str(reason)
        if not found:
            raise Unusable("it is not among the components")
        return found

    def _channel_weights(
        self,
        channels: list[Channel],
        signal: Floats,
        noise: Floats,
        left_out: dict[str, str],
        flagged: dict[str, str],
    ) -> Floats:
        """The factor on each channel's power. A lone horizontal stands in for both."""
        # A dead sensor still hisses, at a level that the wave does not raise.
        snr = np.quantile(np.sqrt(signal / np.where(noise > 0, noise, np.inf)), 0.8, axis=1)
        alive = (snr > _DEAD_SNR) | (snr.max() < _STRONG_SNR)
        vertical = np.array([abs(channel.axis[0]) > 0.9 for channel in channels])
        horizontals = np.sum(alive & ~vertical)
        for channel, is_alive, is_vertical in zip(channels, alive, vertical, strict=True):
            flags = list(channel.flags)
            if horizontals == 1 and not is_vertical:
                flags.append("it stands in for both horizontals")
            if not is_alive and (not is_vertical or self.phase == "P"):
                left_out[channel.id] = "dead: it does not record the wave that the others do"
            elif flags:
                flagged[channel.id] = "; ".join(flags)
        needs_vertical = self.components == "Z" or (self.phase == "P" and "Z" in self.components)
        if not np.any(alive & (vertical == needs_vertical)):
            kind = "vertical" if needs_vertical else "horizontal"
            raise Unusable(f"the station has no {kind} channel that can be used")
        horizontal_weight = 2.0 if horizontals == 1 else 1.0
        return np.where(vertical, 1.0, np.where(alive, horizontal_weight, 0.0))

    def _power(
        self, channel: Channel, start: float, cut: _Cut, settings: Settings, centers: Floats
    ) -> Floats:
        """|∫ u(t) exp(−iωt) dt|² of displacement. The taper misses the wave, so it costs none."""
        dt, first = settings.dt, max(round(start / settings.dt) - channel.first, 0)
        samples = channel.data[first : first + round(cut.length / dt)]
        count, half = len(samples), len(samples) // 2
        window = np.append(
            scipy.signal.windows.tukey(count, 2 * cut.ramp / cut.length)[:half],
            scipy.signal.windows.tukey(count, self.taper)[half:],
        )
        nfft = fft.next_fast_len(4 * count, real=True)
        frequency = fft.rfftfreq(nfft, dt)[1:]
        spectrum = dt * fft.rfft(samples * window, nfft)[1:]
        powers = np.abs([spectrum, settings.filter.gain(frequency)]).T ** 2
        power, passed = (konno_ohmachi(frequency, centers, self.smoothing) @ powers).T
        return np.asarray(power / passed / (2 * np.pi * centers) ** 2)

    def _within_response(self, stats: Any, centers: Floats) -> Any:
        if self.settings.unit:
            return np.ones(len(centers), bool)
        is_accelerometer = stats.channel[1:2] in ("N", "L", "G")
        order = 2 if is_accelerometer else 1  # of the derivative to which it is flat
        response = 1 / np.abs(self.metadata.to_motion(stats, order, [])(centers))
        return response > _LEAST_RESPONSE * response.max()
