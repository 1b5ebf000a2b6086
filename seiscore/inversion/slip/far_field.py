"""The subfaults' responses at teleseismic records of P or SH, from rays."""

from dataclasses import replace

import numpy as np

from seiscore._checks import Floats
from seiscore.earth.mantle import arrival_time
from seiscore.earth.model import LayeredModel
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.greens.teleseismic_rupture import (
    damped_timebase,
    earliest_wave,
    rays_to,
    subfault_waves,
)
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.responses import ROUGH, Responses
from seiscore.sources.rupture import Rupture


class FarFieldResponses(Responses):
    """For the waveforms of one call of `prepare`, whose synthetics may come `lead` s early."""

    def __init__(
        self,
        term: WaveformTerm,
        rupture: Rupture,
        rakes: Floats,
        options: Options,
        lead: float,
        band_share: float = 1.0,  # of the band's top, for which the subfaults are sampled
    ) -> None:
        self._term, self._rupture, self._options, self._lead = term, rupture, options, lead
        first, origin = term.waveforms[0], term.origin
        phase, passband = str(first.group.phase), first.passband
        stations = [waveform.station for waveform in term]
        t_star, under_stations = options.t_star[phase], options.receiver_model
        rays = rays_to(stations, origin, rupture.rigidity, phase, t_star, under_stations)

        # Time counts from before any wave, and from as long before each record's first sample.
        arrivals = np.array([arrival_time(phase, origin, station) for station in stations])
        starts, _, counts = np.transpose([waveform.times for waveform in term])
        ahead = np.max(starts - arrivals) + lead - earliest_wave(rupture, origin, rays)
        length = ahead + counts.max() * first.record.dt + passband.foresight + lead
        dt = DEFAULT_BAND * 0.5 / passband.highest
        timebase = damped_timebase(dt, int(length / dt) + 2, passband.highest)
        zeros = dict(zip(term, (starts - ahead).tolist(), strict=True))
        super().__init__(term.waveforms, timebase, rakes, zeros)

        waves = subfault_waves(rupture, rakes, origin, rays, timebase, band_share * passband.high)
        for waveform, arrival, spectra in zip(term, arrivals, waves, strict=True):
            delay = np.exp(-1j * self.omega * (arrival - zeros[waveform]))
            self.spectra[waveform][:] = spectra * delay

    def in_earth(self, model: LayeredModel) -> Responses:
        rupture = replace(self._rupture, rigidity=model)
        return FarFieldResponses(self._term, rupture, self.rakes, self._options, self._lead, ROUGH)
