"""Step 2 for body waves: each waveform's response to a triangle of moment rate, at every depth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import fft

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.geodesy import arc_between
from seiscore.earth.mantle import arrival_time
from seiscore.earth.model import LayeredModel
from seiscore.greens.teleseismic import RINGING, Rays
from seiscore.inversion.core.terms import Waveform, WaveformTerm
from seiscore.inversion.point.teleseismic.selection import by_wave, phase_of
from seiscore.inversion.point.teleseismic.sources import SourcePlan
from seiscore.sources.time_functions import Triangle

_SAMPLES_PER_PERIOD = 12  # of the shortest, for a cubic spline


@dataclass(frozen=True, eq=False)
class Response:
    times: Floats  # of the waveform's samples, after the model's arrival from the hypocentre
    max_shift: float
    lateral_delays: Floats  # by which each source's waves are late, for its place on the map
    vertical_times: Floats  # that the wave takes from the ground down to each depth
    hypocenter_time: float  # the same for the hypocentre
    rays: Rays
    ray: int  # its index among them
    fine_times: Floats  # after the direct arrival
    fine_traces: Floats  # (depths, fine times, 6)

    @property
    def spreading(self) -> float:
        return float(self.rays.spreading[self.ray])

    def takeoff_angle(self, depth_km: float) -> float:
        return float(self.rays.takeoff_angles(depth_km)[self.ray])

    def spline(self, depth: int) -> "scipy.interpolate.BSpline":
        traces = self.fine_traces[depth]
        return scipy.interpolate.make_interp_spline(self.fine_times, traces, check_finite=False)


def predict(
    term: WaveformTerm,
    model: LayeredModel,
    receiver_model: LayeredModel | None,
    plan: SourcePlan,
    t_star: Mapping[str, float],
    max_shift: Mapping[str, float],
    core_reflections: bool,
) -> list[Response]:
    """For each waveform. The mappings are by phase."""
    responses: dict[int, Response] = {}
    for indices in by_wave(term):
        waveforms = [term.waveforms[index] for index in indices]
        phase, depth_km = phase_of(waveforms[0]), max(term.origin.depth_km, 0)
        arcs = np.array([arc_between(term.origin, waveform.station) for waveform in waveforms])
        azimuths = np.array([waveform.record.azimuth for waveform in waveforms])
        rays = Rays.checked(model, phase, depth_km, arcs, azimuths, t_star[phase], receiver_model)
        found = _along_rays(waveforms, rays, plan, max_shift[phase], core_reflections)
        responses |= dict(zip(indices, found, strict=True))
    last = max(source.start + source.duration for source in plan.sources)
    end = max(response.times[-1] for response in responses.values())
    if last > end + plan.half_duration:
        raise InputError(
            f"the sources act until {last:g} s, and the windows end {end:.4g} s after the arrival"
        )
    return [responses[index] for index in range(len(term))]


def _along_rays(
    waveforms: Sequence[Waveform], rays: Rays, plan: SourcePlan, max_shift: float, with_core: bool
) -> list[Response]:
    """For waveforms of one group and one phase."""
    first, sources = waveforms[0], plan.sources
    origin, passband, triangle = first.group.origin, first.passband, 2 * plan.half_duration
    times = [w.record.times - arrival_time(phase_of(w), origin, w.station) for w in waveforms]
    azimuths = np.radians([waveform.record.azimuth for waveform in waveforms])
    offsets = [[source.north_km for source in sources], [source.east_km for source in sources]]
    toward_station = np.column_stack([np.cos(azimuths), np.sin(azimuths)]) @ offsets
    lateral = -rays.slowness()[:, None] * toward_station
    vertical = rays.rise_times(np.append(plan.depths_km, max(origin.depth_km, 0)))

    # The fine traces cover every sample, for every triangle, place and shift.
    margin = max_shift + np.abs(lateral).max() + 2 * np.ptp(vertical, axis=1).max()
    start = (
        min(t[0] for t in times) - max(s.start + s.duration for s in sources) - triangle - margin
    )
    end = max(t[-1] for t in times) - min(source.start for source in sources) + margin
    step = 1 / max(_SAMPLES_PER_PERIOD * passband.high, 4 * passband.highest)
    count = int((end - start) / step) + 4

    ringing = RINGING + 2 * rays.echo_time(plan.depths_km[-1]) + 2 * passband.ringing
    nfft = fft.next_fast_len(count + int(ringing / step), real=True)
    frequency = fft.rfftfreq(nfft, step)
    frequency = frequency[frequency <= passband.highest]
    gain = passband.gain(frequency) * np.exp(2j * np.pi * frequency * start) / step
    omega = 2 * np.pi * frequency
    quantity, core_until = first.group.quantity, end if with_core else None
    spectra = rays.spectra(plan.depths_km, omega, Triangle(triangle), quantity, core_until)
    return [
        Response(
            times=times[ray],
            max_shift=max_shift,
            lateral_delays=lateral[ray],
            vertical_times=vertical[ray, :-1],
            hypocenter_time=vertical[ray, -1],
            rays=rays,
            ray=ray,
            fine_times=start + step * np.arange(count),
            fine_traces=fft.irfft(spectra[ray] * gain, nfft)[..., :count].swapaxes(1, 2).copy(),
        )
        for ray in range(len(waveforms))
    ]
