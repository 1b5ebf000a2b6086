"""The choice of a nodal plane and a hypocentre by peak amplitudes, which need no clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError
from seiscore._reports import attributes
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.kinematic.observations import observe
from seiscore.inversion.kinematic.responses import Responses, rupture_bank
from seiscore.inversion.synthetics import as_groups
from seiscore.records.core.prepared import Records
from seiscore.sources.rupture import Rupture, require_times, slip_spectra

_NODAL = 0.1  # of a station's largest peak, which is added so that a node does not decide alone


@dataclass(frozen=True, repr=False)
class PeakRankingResult:
    """What :func:`rank_by_peaks` returns. Its tables are by candidate, the best first."""

    log_rms: dict[str, float]
    """The rms of ln(observed/predicted), once the slip has its best scale."""
    scales: dict[str, float]
    """That factor on the slip."""
    observed: dict[str, float]
    """The peak of each record in m, m/s or m/s², by its id."""
    predicted: dict[str, dict[str, float]]
    """The same for each candidate, before its slip is scaled."""

    @property
    def best(self) -> str:
        """The name of the candidate with the least :attr:`log_rms`."""
        return next(iter(self.log_rms))

    def to_dict(self) -> dict[str, Any]:
        """Everything, in types that JSON can hold."""
        return attributes(self, "best", *vars(self))

    def __repr__(self) -> str:
        rows = (f"  {x:6.3f}  {self.scales[name]:6.2f}  {name}" for name, x in self.log_rms.items())
        return "\n".join(["Peak amplitudes, the best first", " log_rms   scale  candidate", *rows])


def rank_by_peaks(
    records: Records | Sequence[Records],
    earth: LayeredModel | Bank,
    candidates: Mapping[str, Rupture],
) -> PeakRankingResult:
    """Rank named ruptures, such as uniform slip on each nodal plane from each likely hypocentre.

    Directivity shapes the pattern of peak amplitudes among stations and components.

    Parameters
    ----------
    records, earth
        As for :func:`finite_fault`.
    candidates
        Ruptures with their times, by any names.
    """
    if not _checks.instance("candidates", candidates, Mapping):  # type: ignore[type-abstract]
        raise InputError("candidates is empty")
    for name, rupture in candidates.items():
        require_times(_checks.instance(f"candidates[{name!r}]", rupture, Rupture))
    observations, _ = observe(groups := as_groups(records))
    bank = rupture_bank(observations, earth, list(candidates.values()), 0)
    ids = [each.record.id for each in observations]
    if len(set(ids)) < len(ids):
        ids = [f"{each.record.id} ({groups.index(each.group)})" for each in observations]
    sites = [(each.group, each.record.station) for each in observations]
    together = np.array([[site == other for other in sites] for site in sites])

    def level(peaks: Any) -> Any:
        return np.log(peaks + _NODAL * (together * peaks).max(axis=1))

    observed = np.array([np.abs(each.record.data).max() for each in observations])
    rows = []
    for name, rupture in candidates.items():
        responses = Responses(observations, bank, rupture, turning=False)
        source = slip_spectra(rupture, bank.omega, np.arange(len(rupture.fault)))
        motion = (
            responses.samples(o, (u[0] * source).sum(0)) for o, u in responses.spectra.items()
        )
        peaks = np.array([np.abs(samples).max() for samples in motion])
        if not peaks.all():
            raise InputError(f"candidates[{name!r}] gives no motion")
        ratios = level(observed) - level(peaks)
        rows.append((float(ratios.std()), name, float(np.exp(ratios.mean())), peaks))
    rows.sort(key=lambda row: row[0])
    return PeakRankingResult(
        {name: misfit for misfit, name, _, _ in rows},
        {name: scale for _, name, scale, _ in rows},
        dict(zip(ids, observed.tolist(), strict=True)),
        {name: dict(zip(ids, peaks.tolist(), strict=True)) for _, name, _, peaks in rows},
    )
