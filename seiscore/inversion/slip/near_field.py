"""The subfaults' responses at near-source records, from a bank."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from seiscore._checks import Complexes, Floats, Integers
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.greens.bank import Bank, subfault_responses, timebase_of
from seiscore.greens.grids import plan_grid
from seiscore.greens.quadrature import Points, integration_points
from seiscore.greens.sites import Sites
from seiscore.inversion.core.banks import Earth, bank_for, banks_like
from seiscore.inversion.core.terms import Waveform, WaveformTerm
from seiscore.inversion.slip.responses import ROUGH, Responses
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture, unit_tensors


class NearFieldResponses(Responses):
    def __init__(
        self,
        term: WaveformTerm,
        bank: Bank,
        rupture: Rupture,
        rakes: Floats,
        threads: int | None = None,
        band_share: float = 1.0,  # of the band's top, for which the subfaults are sampled
    ) -> None:
        super().__init__(term.waveforms, timebase_of(bank), rakes)
        self._term, self._bank, self._rupture, self._threads = term, bank, rupture, threads
        sites, points = _layout(term, bank.model, bank.receiver_depth_km, rupture, band_share)
        axes: dict[Station, dict[Waveform, Floats]] = {station: {} for station in sites.stations}
        for waveform in term:
            axes[waveform.station][waveform] = waveform.axis

        def collect(site: int, subfaults: Integers, zne: Complexes) -> None:
            for waveform, axis in axes[sites.stations[site]].items():
                self.spectra[waveform][:, subfaults] += (axis @ zne).swapaxes(0, 1)

        tensors = np.stack([unit_tensors(rupture, rake) for rake in rakes], axis=1)
        subfault_responses(bank, points, tensors, sites, collect, threads=threads)

    def in_earth(self, model: LayeredModel) -> Responses:
        term, bank, rupture = self._term, self._bank, replace(self._rupture, rigidity=model)
        highest = ROUGH * max(waveform.passband.high for waveform in term)
        nodes = _nodes(term, [rupture], bank.receiver_depth_km, model, highest, ROUGH)
        (other,) = banks_like(bank, term.waveforms, [model], *nodes, self._threads)
        return NearFieldResponses(term, other, rupture, self.rakes, self._threads, ROUGH)


def rupture_bank(
    term: WaveformTerm,
    earth: Earth,
    ruptures: Sequence[Rupture],
    lead: float,
    threads: int | None = None,
) -> Bank:
    """One that serves all these ruptures when the synthetics come up to `lead` s early."""
    return bank_for(term.waveforms, earth, partial(_nodes, term, ruptures, 0), lead, threads)


def _nodes(
    term: WaveformTerm,
    ruptures: Sequence[Rupture],
    receiver_depth_km: float,
    model: LayeredModel,
    fmax: float,
    band_share: float = 1.0,
) -> tuple[Floats, Floats]:
    ranges = []
    for rupture in ruptures:
        sites, points = _layout(term, model, receiver_depth_km, rupture, band_share)
        ranges.append(sites.fault_ranges(rupture.fault, points.position))
    (top, nearest), (bottom, farthest) = np.min(ranges, 0)[:, 0], np.max(ranges, 0)[:, 1]
    return plan_grid(model, (top, bottom), (nearest, farthest), fmax=fmax)


def _layout(
    term: WaveformTerm,
    model: LayeredModel,
    receiver_depth_km: float,
    rupture: Rupture,
    band_share: float,
) -> tuple[Sites, Points]:
    sites = Sites.place(term.stations, mesh_of(rupture.fault).frame, receiver_depth_km)
    highest = band_share * max(waveform.passband.high for waveform in term)
    everywhere = np.arange(len(rupture.fault))
    return sites, integration_points(rupture, model, highest, sites.position, everywhere)
