"""From recordings to the smoothed spectra of P or S, and of the noise before them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth.geodesy import path_between
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station, as_origin
from seiscore.earth.travel_times import travel_time
from seiscore.records.channels import Channel, Settings, as_unit, by_channel, ground_motion
from seiscore.records.filters import Filter
from seiscore.records.metadata import Metadata
from seiscore.records.picks import Picks
from seiscore.records.prepared import remarks
from seiscore.records.screening import Unusable, runs
from seiscore.records.smoothing import konno_ohmachi
from seiscore.records.spectra import Spectra, Spectrum

PER_DECADE = 20
_HIGHEST = 0.8  # of the Nyquist frequency, where a digitiser's filter begins to shut
_CYCLES = 1.5  # of the lowest frequency, in a window
_LEAST_RESPONSE = 0.03  # of its peak
_NARROWEST = 3.0  # the ratio of the ends of a usable band
_VP_OVER_VS = 1.73


def measure_spectra(
    stream: Any,
    inventory: Any,
    origin: Any,
    *,
    phase: str = "S",
    picks: Any = None,
    model: LayeredModel | None = None,
    length: float = 5.0,
    lead: float = 1.0,
    band: tuple[float, float] | None = None,
    components: str = "ZNE",
    units: str | None = None,
    taper: float = 0.1,
    smoothing: float = 30.0,
    min_snr: float = 3.0,
) -> Spectra:
    """Cut out a wave, and measure its spectrum at 20 frequencies a decade.

    Parameters
    ----------
    stream, inventory, origin, units
        As for :func:`prepare`, which screens the channels in the same way.
    phase
        ``"P"`` or ``"S"``.
    picks, model
        ObsPy's picks or their Event, or times of `phase` by station. Where there is no pick, the
        time comes from the other wave's, or else from the model.
    length, lead
        Of the window in s, and how long before the arrival it starts. That of P ends at S, and that
        of S starts no earlier than half way from P.
    band
        Limits in Hz besides those of the window, the instrument and the noise.
    components
        ``"ZNE"``, ``"NE"`` or ``"Z"``. Horizontals may point any way.
    taper
        The part of the window under its cosine taper, both ends together.
    smoothing
        The b of Konno and Ohmachi's window, which is applied to the power. Less is smoother.
    min_snr
        The usable band is the widest in which the signal over the noise stays above this.
    """
    from obspy import Stream

    _checks.instance("stream", stream, Stream)
    origin, phase = as_origin(origin), _checks.choice("phase", phase, ("P", "S"))
    if picks is None and model is None:
        raise InputError("give picks, or a model that predicts the arrivals")
    seeds, is_named = (
        [trace.id for trace in stream],
        not hasattr(picks, "picks") and hasattr(picks, "keys"),
    )
    cutter = _Cutter(
        Settings(origin, Filter(0, 1, 3, False, 2), 1, 1, as_unit(units), None),
        Metadata(inventory, origin),
        phase,
        {x: Picks(None if is_named and x != phase else picks, x, origin, seeds) for x in "PS"},
        model and _checks.instance("model", model, LayeredModel),
        _checks.positive("length", length),
        _checks.scalar("lead", lead, 0, length / 2),
        (0, np.inf) if band is None else _checks.interval("band", band, 0),
        _checks.choice("components", components, ("ZNE", "NE", "Z")),
        _checks.scalar("taper", taper, 0, 1),
        _checks.scalar("smoothing", smoothing, 5, 1000),
        _checks.scalar("min_snr", min_snr, 0),
    )
    sensors: dict[Any, dict[str, list[Any]]] = defaultdict(dict)
    for (sensor, name), traces in by_channel(stream).items():
        sensors[sensor][name] = traces

    left_out: dict[str, str] = {}
    flagged: dict[str, str] = {}
    spectra: dict[tuple[str, str], Spectrum] = {}
    # At a station, the first sensor that serves: one with more channels, and then a seismometer.
    for sensor in sorted(sensors, key=lambda s: (-len(sensors[s]), s[3][1:] != "H", s)):
        try:
            if sensor[:2] in spectra:
                raise Unusable("another sensor is used at this station")
            spectra[sensor[:2]] = cutter.spectrum(sensors[sensor], left_out, flagged)
        except Unusable as reason:
            left_out = dict.fromkeys(sensors[sensor], str(reason)) | left_out
    if not spectra:
        raise InputError("\n".join(["no channel can be used", *remarks("Left out", left_out)]))
    if left_out:
        warn(
            "\n".join(
                [f"{len(left_out)} of the channels cannot be used", *remarks("Left out", left_out)]
            )
        )
    nearest = sorted(spectra.values(), key=lambda spectrum: spectrum.distance_km)
    return Spectra(origin, phase, left_out, flagged, tuple(nearest))


@dataclass(frozen=True)
class _Cutter:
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
        stats = next(iter(sensor.values()))[0].stats
        station, origin = self.metadata.station(stats), self.settings.origin
        epicentral = path_between(origin, station).distance_km
        p, s = self._arrivals(station, epicentral)
        start = p - self.lead if self.phase == "P" else s - min(self.lead, (s - p) / 2)
        end = start + self.length if self.phase == "S" else min(start + self.length, s)
        quiet = p - self.lead - 1 - (end - start), p - self.lead - 1

        low, high = (
            max(_CYCLES / (end - start), self.band[0]),
            min(_HIGHEST * 0.5 / stats.delta, self.band[1]),
        )
        if high < _NARROWEST * low:
            raise Unusable(
                f"the window and the sampling serve only from {low:.3g} to {high:.3g} Hz"
            )
        steps = np.arange(
            np.ceil(PER_DECADE * np.log10(low) - 1e-9), PER_DECADE * np.log10(high) + 1e-9
        )
        centres = 10 ** (steps / PER_DECADE)
        # Velocity has the flattest spectrum, and so leaks least. The filter only steadies it.
        passband = Filter.checked((low / 3, _HIGHEST * 0.5 / stats.delta), stats.delta, 3, False)
        settings = replace(self.settings, filter=passband, dt=stats.delta, window=(quiet[0], end))
        channels, shares = self._channels(sensor, settings, (start, end), left_out, flagged)

        def amplitude(span: tuple[float, float]) -> Floats:
            powers = [self._power(channel, span, settings, centres) for channel in channels]
            return np.asarray(np.sqrt(shares @ np.array(powers)))

        signal, latest = (
            amplitude((start, end)),
            max(channel.first for channel in channels) * stats.delta,
        )
        noise, recorded = None, quiet[1] - max(quiet[0], latest)
        if recorded > (end - start) / 3:
            noise = _checks.frozen(
                amplitude((quiet[1] - recorded, quiet[1])) * np.sqrt((end - start) / recorded)
            )
        else:
            flagged[station.id] = "it has too little before P to measure the noise"
        usable = self._responds(sensor[channels[0].id][0].stats, centres) & (
            signal > self.min_snr * (0 if noise is None else noise)
        )
        first, stop = max(runs(usable).tolist(), key=lambda run: run[1] - run[0], default=(0, 1))
        if centres[stop - 1] < _NARROWEST * centres[first]:
            raise Unusable("noisy: the band in which it stands above the noise is too narrow")
        return Spectrum(
            station,
            float(np.hypot(epicentral, origin.depth_km + station.elevation_km)),
            p if self.phase == "P" else s,
            (float(centres[first]), float(centres[stop - 1])),
            *map(_checks.frozen, (centres, signal)),
            noise,
        )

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
        self,
        sensor: dict[str, list[Any]],
        settings: Settings,
        span: tuple[float, float],
        left_out: dict[str, str],
        flagged: dict[str, str],
    ) -> tuple[list[Channel], Floats]:
        """With the factor on each one's power. A lone horizontal stands in for both."""
        found: dict[bool, list[Channel]] = {True: [], False: []}
        for name, traces in sensor.items():
            is_vertical = traces[0].stats.channel[-1:] == "Z"
            try:
                if ("Z" if is_vertical else "N") in self.components:
                    channel = ground_motion(name, traces, self.metadata, settings)
                    first, last = settings.dt * (channel.first + np.array([0, len(channel.data)]))
                    if first > span[0] + settings.dt or last < span[1] - settings.dt:
                        raise Unusable("it does not cover the window")
                    found[bool(abs(channel.axis[0]) > 0.9)].append(channel)
            except Unusable as reason:
                left_out[name] = str(reason)
        vertical, horizontal = found[True], found[False]
        needs_vertical = self.components == "Z" or (self.phase == "P" and "Z" in self.components)
        if not (vertical if needs_vertical else horizontal):
            raise Unusable(
                f"it has no {'vertical' if needs_vertical else 'horizontal'} channel that can be "
                "used"
            )
        for channel in (*vertical, *horizontal):
            lone = ["it stands in for both horizontals"] * (horizontal == [channel])
            if flags := channel.flags + lone:
                flagged[channel.id] = "; ".join(flags)
        return vertical + horizontal, np.array(
            [1] * len(vertical) + [max(2 / len(horizontal), 1) for _ in horizontal]
        )

    def _power(
        self, channel: Channel, span: tuple[float, float], settings: Settings, centres: Floats
    ) -> Floats:
        """|∫ u(t) exp(−iωt) dt|² of displacement. The taper is not made up for: it misses the wave."""
        first, end = (max(round(time / settings.dt) - channel.first, 0) for time in span)
        samples = channel.data[first:end]
        nfft = fft.next_fast_len(4 * len(samples), real=True)
        frequency = fft.rfftfreq(nfft, settings.dt)[1:]
        spectrum = settings.dt * fft.rfft(samples * tukey(len(samples), self.taper), nfft)[1:]
        powers = np.abs([spectrum, settings.filter.gain(frequency)]).T ** 2
        power, passed = (konno_ohmachi(frequency, centres, self.smoothing) @ powers).T
        return np.asarray(power / passed / (2 * np.pi * centres) ** 2)

    def _responds(self, stats: Any, centres: Floats) -> Any:
        if self.settings.unit:
            return np.ones(len(centres), bool)
        is_accelerometer = stats.channel[1:2] in ("N", "L", "G")
        response = 1 / np.abs(self.metadata.to_motion(stats, 1 + is_accelerometer, [])(centres))
        return response > _LEAST_RESPONSE * response.max()
