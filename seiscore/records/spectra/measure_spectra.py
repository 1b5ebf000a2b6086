"""From recordings to the smoothed spectra of P or S, and of the noise before them."""

from collections import defaultdict
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore._reports import refusal, warn_of_channels
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import as_origin
from seiscore.records.core.channels import Settings, as_unit
from seiscore.records.core.filters import Filter
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.picks import Picks
from seiscore.records.core.screening import Unusable
from seiscore.records.core.sensors import by_channel
from seiscore.records.spectra.spectrum import Spectra, Spectrum
from seiscore.records.spectra.windows import NO_NOISE, Cutter


def measure_spectra(
    stream: Any,
    inventory: Any,
    origin: Any,
    *,
    phase: str = "S",
    picks: Any = None,
    model: LayeredModel | None = None,
    window_length: float = 5.0,
    lead: float = 1.0,
    band: tuple[float, float] | None = None,
    components: str = "ZNE",
    units: str | None = None,
    taper: float = 0.1,
    smoothing_bandwidth: float = 30.0,
    min_snr: float = 3.0,
) -> Spectra:
    """Cut out a wave, and measure its spectrum at 20 frequencies a decade.

    The amplitude of displacement, in m·s, is::

        A(f) = √(Σ smooth(|∫ w(t) v(t) exp(−2πift) dt|²)) / (2πf)

    where v is the ground velocity, w is the tapered window, and the sum runs over the components.
    The smoothing about f is a mean over frequencies f′ with the weights (sin x/x)⁴,
    x = b log₁₀(f′/f), of Konno and Ohmachi (1998). The noise is measured in the same way before P.
    This is the spectrum that the source model of Brune (1970) describes.

    Parameters
    ----------
    stream, inventory, origin, units
        As for :func:`prepare`, which screens the channels in the same way.
    phase
        ``"P"`` or ``"S"``.
    picks, model
        ObsPy's picks or their Event, or times of `phase` by station. Where there is no pick, the
        time comes from the other wave's, or else from the model.
    window_length, lead
        Of the window in s, and how long before the arrival it starts. That of P ends before S, and
        that of S starts no earlier than half way from P.
    band
        Limits in Hz besides those of the window, the instrument and the noise.
    components
        ``"ZNE"``, ``"NE"`` or ``"Z"``. Horizontals may point any way.
    taper
        The part of the window under its cosine taper, both ends together.
    smoothing_bandwidth
        The b of Konno and Ohmachi's window, which is applied to the power. Less is smoother.
    min_snr
        The usable band is the widest in which the signal over the noise stays above this.
    """
    from obspy import Stream

    _checks.instance("stream", stream, Stream)
    origin, phase = as_origin(origin), _checks.choice("phase", phase, ("P", "S"))
    if picks is None and model is None:
        raise InputError("give picks, or a model that predicts the arrivals")
    seeds = [trace.id for trace in stream]
    is_named = not hasattr(picks, "picks") and hasattr(picks, "keys")
    cutter = Cutter(
        Settings(origin, Filter(0, 1, 3, False, 2), 1, 1, as_unit(units), None),
        Metadata(inventory, origin, stream),
        phase,
        {x: Picks(None if is_named and x != phase else picks, x, origin, seeds) for x in "PS"},
        None if model is None else _checks.instance("model", model, LayeredModel),
        _checks.positive("window_length", window_length),
        min(_checks.scalar("lead", lead, 0.01), window_length / 4),
        (0, np.inf) if band is None else _checks.interval("band", band, 0),
        _checks.choice("components", components, ("ZNE", "NE", "Z")),
        _checks.scalar("taper", taper, 0, 1),
        _checks.scalar("smoothing_bandwidth", smoothing_bandwidth, 5, 1000),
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
        raise refusal("no channel can be used", left_out)
    warn_of_channels(left_out)
    if unjudged := [name for name, why in flagged.items() if why == NO_NOISE]:
        warn(
            f"{', '.join(unjudged)}: {NO_NOISE}, so its whole band is trusted; limit it with band="
        )
    nearest = sorted(spectra.values(), key=lambda spectrum: spectrum.hypocentral_distance_km)
    return Spectra(origin, phase, components, left_out, flagged, tuple(nearest))
