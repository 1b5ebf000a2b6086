"""Each record with its response to one triangle of moment rate, from every depth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, interpolate

from seiscore._checks import Floats
from seiscore.earth.geodesy import arc_between
from seiscore.earth.mantle import WAVES, OutOfRangeError, arrival_time
from seiscore.earth.model import LayeredModel
from seiscore.greens.teleseismic import RINGING, Rays
from seiscore.inversion.teleseismic.sources import Subsource
from seiscore.records.core.prepared import Record, Records, filter_of, record_times
from seiscore.sources.time_functions import Triangle

_SAMPLES_PER_PERIOD = 12  # of the shortest, for a cubic spline
_LATE = 5.0  # s after the arrival, by which a window must have begun


@dataclass(frozen=True, eq=False)
class Trace:
    record: Record
    group: Records
    phase: str
    times: Floats  # of its samples, after the model's arrival from the hypocentre
    lateral: Floats  # by which each source's waves are late, for its place on the map
    rise: Floats  # from the ground down to each depth
    hypocentre_rise: float
    rays: Rays
    index: int  # among the rays
    first: float
    step: float
    fine: Floats  # (depths, samples, 6), from `first` s after the direct arrival

    def spline(self, depth: int) -> interpolate.BSpline:
        times = self.first + self.step * np.arange(self.fine.shape[1])
        return interpolate.make_interp_spline(times, self.fine[depth], check_finite=False)


def select(
    groups: Sequence[Records], left_out: dict[str, str]
) -> list[tuple[Records, str, list[Record]]]:
    """For each group and wave, the records within range whose window holds that wave."""
    found = []
    for group in groups:
        own: dict[str, list[Record]] = {phase: [] for phase in WAVES}
        for record in group:
            phase = next((p for p, letter in WAVES.items() if letter == record.component), "")
            if not phase:
                left_out[record.id] = "only Z is fitted for P, and T for SH"
                continue
            try:
                arrival = arrival_time(phase, group.origin, record.station)
            except OutOfRangeError as error:
                left_out[record.id] = str(error)
                continue
            if record.start - _LATE < arrival < record_times(record).end:
                own[phase].append(record)
            else:
                left_out[record.id] = f"its window does not hold {phase}; prepare it with phase="
        found += [(group, phase, records) for phase, records in own.items() if records]
    return found


def traces_of(
    group: Records,
    phase: str,
    records: Sequence[Record],
    model: LayeredModel,
    receiver_model: LayeredModel | None,
    t_star: Mapping[str, float],
    sources: Sequence[Subsource],
    depths_km: Floats,
    half_duration: float,
    reach: float,
) -> list[Trace]:
    """`reach` is how far in s the synthetics may be shifted."""
    arcs = np.array([arc_between(group.origin, record.station) for record in records])
    azimuths = np.array([record.azimuth for record in records])
    depth = max(group.origin.depth_km, 0)
    rays = Rays.checked(model, phase, depth, arcs, azimuths, t_star.get(phase), receiver_model)
    times = [record.times - arrival_time(phase, group.origin, record.station) for record in records]
    toward = np.column_stack([np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))])
    offsets = [[s.north_km for s in sources], [s.east_km for s in sources]]
    lateral = -rays.slowness()[:, None] * (toward @ offsets)
    rise = rays.rise_times(np.append(depths_km, depth))

    passband, slack = (
        filter_of(group),
        reach + np.abs(lateral).max() + 2 * np.ptp(rise, axis=1).max(),
    )
    step = 1 / max(_SAMPLES_PER_PERIOD * passband.high, 4 * passband.highest)
    first = (
        min(t[0] for t in times)
        - max(s.start + s.duration for s in sources)
        - 2 * half_duration
        - slack
    )
    count = (
        int((max(t[-1] for t in times) - min(s.start for s in sources) + slack - first) / step) + 4
    )
    quiet = RINGING + 2 * rays.echo_time(depths_km[-1]) + 2 * passband.ringing
    nfft = fft.next_fast_len(count + int(quiet / step), real=True)
    frequency = fft.rfftfreq(nfft, step)
    frequency = frequency[frequency <= passband.highest]
    gain = passband.gain(frequency) * np.exp(2j * np.pi * frequency * first) / step
    spectra = rays.spectra(
        depths_km, 2 * np.pi * frequency, Triangle(2 * half_duration), group.quantity
    )
    return [
        Trace(
            record=record,
            group=group,
            phase=phase,
            times=times[n],
            lateral=lateral[n],
            rise=rise[n, :-1],
            hypocentre_rise=rise[n, -1],
            rays=rays,
            index=n,
            first=first,
            step=step,
            fine=fft.irfft(spectra[n] * gain, nfft)[..., :count].swapaxes(1, 2).copy(),
        )
        for n, record in enumerate(records)
    ]
