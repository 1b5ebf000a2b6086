"""From an ObsPy Stream to records that an inversion takes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from seiscore import _checks
from seiscore._errors import InputError
from seiscore._reports import warn_of_channels
from seiscore.earth.geodesy import COMPONENTS
from seiscore.earth.mantle import WAVES
from seiscore.records.core.channel_names import component_of
from seiscore.records.core.channels import Settings
from seiscore.records.core.event import origin_and_magnitude
from seiscore.records.core.orientation import checked_azimuths
from seiscore.records.core.picks import Picks
from seiscore.records.core.prepared import Records
from seiscore.records.waveforms.recordings import MIN_SNR, Recordings, checked_settings
from seiscore.records.waveforms.size import check_size

_UNNEEDED = {"P": tuple("NE12RT"), "SH": ("Z",)}


def prepare(
    stream: Any,
    inventory: Any,
    origin: Any,
    *,
    band: tuple[float, float],
    dt: float,
    window: tuple[float, float] | None = None,
    quantity: str = "displacement",
    components: str = "ZRT",
    units: str | None = None,
    corners: int = 3,
    zerophase: bool = True,
    prefiltered: bool = False,
    min_snr: float = MIN_SNR,
    phase: str | None = None,
    picks: Any = None,
    screen_distortion: bool = True,
    azimuths: Mapping[str, float] | None = None,
    screen_metadata: bool = True,
) -> Records:
    """Screen recordings, remove their responses, filter, resample and rotate them.

    A channel that cannot be used is left out with a warning, and its reason is in the result. Only
    when none is left is that an error.

    Parameters
    ----------
    stream
        An ObsPy Stream, which is left as it is.
    inventory
        An ObsPy Inventory. For data in physical units it may be a list of
        :class:`~seiscore.Station`, or ``None`` if the headers have the coordinates.
    origin
        An :class:`~seiscore.Origin`, an ObsPy Origin or Event, or what
        :func:`~seiscore.io.read_event` gives. With a magnitude, the size of the motion is checked.
    band
        The corners of a Butterworth filter in Hz. A first corner of 0 makes it a low-pass.
    dt
        The sampling interval of the result in s. Samples fall on multiples of it after the origin.
    window
        The first and last time in s after the origin. By default each station's runs from 0 until
        waves of 2 km/s have passed, and for two of the longest periods or 20 s more.
    quantity
        ``"displacement"``, ``"velocity"`` or ``"acceleration"``, in SI units.
    components
        ``"ZRT"`` or ``"ZNE"``.
    units
        For data that are not counts, their units, such as ``"m"``, ``"cm/s"`` or ``"g"``.
    corners, zerophase
        The order of the filter, and whether it runs both forward and backward.
    prefiltered
        Whether the data have been through that filter already. Then only synthetics go through it.
    min_snr
        A channel with less signal over noise in the band is flagged. It is left out if its noise
        is also stronger than the typical signal of the good channels.
    phase
        ``"P"`` or ``"SH"`` at 30 to 96 degrees. Only Z or T is then kept, and the window counts
        from that wave's arrival. By default it runs from −10 to 80 s.
    picks
        With `phase`, the time of that arrival by station or as ObsPy's picks, where the clock or
        the model is wrong.
    screen_distortion
        Whether to look for long-period pulses and for saturation that leaves no flat top, and to
        correct a filter that a response lists back to front. Prefiltered data are not searched.
    azimuths
        Of horizontal channels in degrees clockwise from north, as ``{"CMB.HN1": 30, "CMB.HN2":
        120}``. They come before those of the metadata.
    screen_metadata
        Whether to take the metadata of the time of the samples, to respect each trace's
        ``processing`` and ``calib``, and to look for responses, places and sizes that are
        impossible. Otherwise those of the origin time are taken at their word.
    """
    from obspy import Stream

    _checks.instance("stream", stream, Stream)
    _checks.choice("components", components, COMPONENTS)
    min_snr = _checks.scalar("min_snr", min_snr, 0)
    origin, magnitude = origin_and_magnitude(origin)
    given = checked_azimuths(azimuths, stream)
    settings = checked_settings(origin, band, dt, window, units, quantity, corners, zerophase)
    if phase is not None:
        settings = _for_phase(settings, stream, components, phase, picks)
        stream = Stream(
            [t for t in stream if component_of(t.stats.channel) not in _UNNEEDED[phase]]
        )
    elif picks is not None:
        raise InputError("picks needs a phase; for regional records, give them to the inversion")
    recordings = Recordings(
        stream,
        inventory,
        settings.origin,
        units=units,
        azimuths=given,
        screen_distortion=bool(screen_distortion),
        screen_metadata=bool(screen_metadata),
    )
    records = recordings.records(settings, components, min_snr, prefiltered=prefiltered)
    warn_of_channels(records.left_out)
    if screen_metadata:
        check_size(records, magnitude)
    return records


def _for_phase(
    settings: Settings, stream: Any, components: str, phase: str, picks: Any
) -> Settings:
    _checks.choice("phase", phase, WAVES)
    _checks.choice("with a phase, components", components, ["ZRT"])
    times = Picks(picks, phase[0], settings.origin, [trace.id for trace in stream])
    return replace(settings, window=settings.window or (-10, 80), phase=phase, picks=times)
