"""What each subfault gives at each record, computed once for all iterations and scans."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore import _checks, _machine
from seiscore._checks import Complexes, Floats, Integers
from seiscore._units import QUANTITIES
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank, subfault_responses
from seiscore.greens.disk.cache import cached_bank
from seiscore.greens.grids import plan_grid
from seiscore.greens.quadrature import Points, integration_points
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.greens.sites import Sites
from seiscore.inversion.kinematic.observations import Observation
from seiscore.inversion.synthetics import require_serves, sampling_for, through_filter
from seiscore.records.core.prepared import filter_of, record_axis, record_times
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture, unit_tensors


def rupture_bank(
    observations: Sequence[Observation],
    earth: LayeredModel | Bank,
    ruptures: Sequence[Rupture],
    lead: float,
) -> Bank:
    """One that serves all these ruptures when the synthetics come up to `lead` s early."""
    groups = list(dict.fromkeys(each.group for each in observations))
    _checks.instance("the earth", earth, LayeredModel, Bank)
    if isinstance(earth, Bank):
        for group in groups:
            require_serves(earth, group)
        return earth
    dt, npts = sampling_for(groups, lead)
    ranges = []
    for rupture in ruptures:
        sites, points = _layout(observations, earth, 0, rupture)
        ranges.append(sites.fault_ranges(rupture.fault, points.position))
    low, high = np.min(ranges, axis=0)[:, 0], np.max(ranges, axis=0)[:, 1]
    grid = plan_grid(earth, (low[0], high[0]), (low[1], high[1]), fmax=DEFAULT_BAND * 0.5 / dt)
    return cached_bank(earth, *grid, dt=dt, npts=npts)


def _layout(
    observations: Sequence[Observation], model: LayeredModel, depth_km: float, rupture: Rupture
) -> tuple[Sites, Points]:
    stations = list(dict.fromkeys(each.record.station for each in observations))
    sites = Sites.place(stations, mesh_of(rupture.fault).frame, depth_km)
    highest = max(each.group.band[1] for each in observations)
    everywhere = np.arange(len(rupture.fault))
    return sites, integration_points(rupture, model, highest, sites.position, everywhere)


class Responses:
    """`spectra[observation]` has the shape (rakes, subfaults, ω), for a step of 1 m in slip.

    The first rake is the rupture's own. With `turning`, a second is 90 degrees more.
    """

    def __init__(
        self, observations: Sequence[Observation], bank: Bank, rupture: Rupture, turning: bool
    ) -> None:
        self.bank, self.omega = bank, bank.omega
        shape = (len(observations), 1 + turning, len(rupture.fault), len(bank.omega))
        _machine.require_memory(
            8 * np.prod(shape, dtype=float), "the subfaults' responses", "use fewer subfaults"
        )
        sites, points = _layout(observations, bank.model, bank.receiver_depth_km, rupture)
        at_site: dict[Any, list[int]] = {station: [] for station in sites.stations}
        for index, each in enumerate(observations):
            at_site[each.record.station].append(index)
        axes = [record_axis(each.group, each.record) for each in observations]
        spectra = np.zeros(shape, np.complex64)

        def collect(site: int, subfaults: Integers, responses: Complexes) -> None:
            for index in at_site[sites.stations[site]]:
                along = axes[index] @ responses
                spectra[index][:, subfaults] += along.swapaxes(0, 1)

        rakes = [unit_tensors(rupture, rupture.rake + 90 * n) for n in range(1 + turning)]
        tensors = np.stack(rakes, axis=1)
        subfault_responses(bank, points, tensors, sites, collect, stf=None, quantity="displacement")
        self.spectra: dict[Observation, Any] = dict(zip(observations, spectra, strict=True))
        self._to_data: dict[Any, Floats] = {}

    def samples(self, observation: Observation, spectra: Complexes) -> Floats:
        """Displacement spectra as the observation's own quantity, filter and window."""
        group = observation.group
        order = QUANTITIES.index(group.quantity)
        spectra = spectra * (1j * self.omega) ** order
        return through_filter(
            self.bank, spectra, filter_of(group), record_times(observation.record)
        )

    def operator(self, observation: Observation) -> Floats:
        """The matrix from the real and imaginary parts of spectra to those that are fitted.

        A window, an envelope and a zero-phase filter have no form at complex frequencies, so each
        part is taken through the same steps as the data.
        """
        own = observation if observation.envelope is not None else None
        key = observation.group, record_times(observation.record), own
        if key not in self._to_data:
            units = np.eye(2 * len(self.omega)).view(complex)
            self._to_data[key] = observation.spectrum(self.samples(observation, units))
        return self._to_data[key]
