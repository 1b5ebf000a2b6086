"""Step 2 for ruptures: what each subfault gives at each record, for all iterations and scans."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from seiscore import _machine
from seiscore._checks import Complexes, Floats, Integers
from seiscore._units import QUANTITIES
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.greens.bank import Bank, subfault_responses
from seiscore.greens.grids import plan_grid
from seiscore.greens.quadrature import Points, integration_points
from seiscore.greens.sites import Sites
from seiscore.inversion.core.banks import Earth, bank_for, banks_like
from seiscore.inversion.core.terms import Waveform, WaveformTerm
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.spectral_data import SpectralData, spectrum
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture, unit_tensors

_ROUGH = 0.6  # the share of the band for which other earths are sampled


class Responses:
    """`spectra[waveform]` has the shape (rakes, subfaults, ω), for a step of 1 m in slip.

    The first rake is the rupture's own. If the rake is free, a second is 90 degrees more.
    """

    def __init__(
        self,
        term: WaveformTerm,
        bank: Bank,
        rupture: Rupture,
        free_rake: bool,
        threads: int | None = None,
        band_share: float = 1.0,  # of the band's top, for which the subfaults are sampled
    ) -> None:
        self.term, self.bank, self.omega, self.free_rake = term, bank, bank.omega, free_rake
        rakes = [rupture.rake, rupture.rake + 90] if free_rake else [rupture.rake]
        shape = (len(term), len(rakes), len(rupture.fault), len(bank.omega))
        _machine.require_memory(
            8 * np.prod(shape, dtype=float), "the subfaults' responses", "use fewer subfaults"
        )
        sites, points = _layout(term, bank.model, bank.receiver_depth_km, rupture, band_share)
        self.spectra: dict[Waveform, Any] = dict(
            zip(term, np.zeros(shape, np.complex64), strict=True)
        )
        axes: dict[Station, dict[Waveform, Floats]] = {station: {} for station in sites.stations}
        for waveform in term:
            axes[waveform.station][waveform] = waveform.axis

        def collect(site: int, subfaults: Integers, zne: Complexes) -> None:
            for waveform, axis in axes[sites.stations[site]].items():
                self.spectra[waveform][:, subfaults] += (axis @ zne).swapaxes(0, 1)

        tensors = np.stack([unit_tensors(rupture, rake) for rake in rakes], axis=1)
        subfault_responses(bank, points, tensors, sites, collect, threads=threads)
        self._operators: dict[Any, Floats] = {}

    def synthetic(self, waveform: Waveform, displacement: Complexes) -> Floats:
        """Spectra of displacement as the waveform's own quantity, filter and window."""
        order = QUANTITIES.index(waveform.group.quantity)
        return waveform.synthetic(self.bank, displacement * (1j * self.omega) ** order)

    def operator(self, waveform: Waveform) -> Floats:
        """The matrix from the real and imaginary parts of spectra to those that are fitted.

        A window, an envelope and a zero-phase filter have no form at complex frequencies, so each
        part is taken through the same steps as the data.
        """
        is_shared = waveform.taper is None
        key = (waveform.group, waveform.times) if is_shared else waveform
        if key not in self._operators:
            units = np.eye(2 * len(self.omega)).view(complex)
            self._operators[key] = spectrum(waveform, self.synthetic(waveform, units))
        return self._operators[key]


def predict(
    data: SpectralData, earth: Earth, start: Rupture, options: Options, clock_error: float = 0
) -> Responses:
    """With room for the given shifts, for those that are solved for, and for a clock's error."""
    lead = clock_error + max(-min(data.shifts.values()), 0)
    if "shift" in options.solve_for:
        lead += 3 * options.prior.shift
    bank = rupture_bank(data.term, earth, [start], lead, options.threads)
    return Responses(data.term, bank, start, "rake" in options.solve_for, options.threads)


def rupture_bank(
    term: WaveformTerm,
    earth: Earth,
    ruptures: Sequence[Rupture],
    lead: float,
    threads: int | None = None,
) -> Bank:
    """One that serves all these ruptures when the synthetics come up to `lead` s early."""
    return bank_for(term.waveforms, earth, partial(_nodes, term, ruptures, 0), lead, threads)


def responses_in(
    model: LayeredModel, given: Responses, start: Rupture, threads: int | None
) -> Responses:
    """Rough ones in another earth."""
    term, bank, rupture = given.term, given.bank, replace(start, rigidity=model)
    highest = _ROUGH * max(waveform.passband.high for waveform in term)
    nodes = _nodes(term, [rupture], bank.receiver_depth_km, model, highest, _ROUGH)
    (other,) = banks_like(bank, term.waveforms, [model], *nodes, threads)
    return Responses(term, other, rupture, given.free_rake, threads, _ROUGH)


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
