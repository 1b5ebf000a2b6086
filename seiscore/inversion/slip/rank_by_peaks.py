"""The choice of a nodal plane and a hypocentre by peak amplitudes, which need no clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore._reports import attributes
from seiscore._signatures import hide_private_arguments
from seiscore._units import UNITS
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.core.estimates import Estimate, size_from_moment, unbounded
from seiscore.inversion.core.result import Result, driver
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.inversion.slip.near_field import NearFieldResponses, rupture_bank
from seiscore.records.core.prepared import Records
from seiscore.sources.rupture import Rupture, require_times, slip_spectra

_NODAL = 0.1  # of a station's largest peak, which is added so that a node does not decide alone
_WORST_FACTOR = 3.0  # by which the peaks of a fair candidate are off


@hide_private_arguments
@dataclass(frozen=True, repr=False)
class PeakRankingResult(Result):
    """What :func:`rank_by_peaks` returns. Its tables are by candidate, the best first.

    Its estimates are the size of the best, once that is scaled.
    """

    log_rms: dict[str, float]
    """The rms of ln(observed/predicted), once the slip has its best scale."""
    scales: dict[str, float]
    """That factor on the slip."""
    observed: dict[str, float]
    """The peak of each record in m, m/s or m/s², by its id."""
    predicted: dict[str, dict[str, float]]
    """The same for each candidate, before its slip is scaled."""
    _moment: float
    unit: str = "SI"
    """That of the peaks, or of each kind among them."""

    @property
    def best(self) -> str:
        """The name of the candidate with the least :attr:`log_rms`."""
        return next(iter(self.log_rms))

    def _estimates(self) -> dict[str, Estimate]:
        return size_from_moment(unbounded(self._moment, lowest=0))

    def _entries(self) -> dict[str, Any]:
        return attributes(self, "best", "log_rms", "scales", "observed", "predicted")

    def _report(self) -> list[str]:
        rows = (f"  {x:6.3f}  {self.scales[name]:6.2f}  {name}" for name, x in self.log_rms.items())
        return ["Peak amplitudes, the best first", " log_rms   scale  candidate", *rows]


@driver
def rank_by_peaks(
    records: Records | Sequence[Records],
    earth: LayeredModel | Bank,
    candidates: Mapping[str, Rupture],
) -> PeakRankingResult:
    """Rank named ruptures, such as uniform slip on each nodal plane from each likely hypocentre.

    Directivity shapes the pattern of peak amplitudes among stations and components (Cotton and
    others, 1996). A candidate's misfit is the standard deviation of ln(observed/predicted).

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

    # 1. Gather.
    term = WaveformTerm.gather(records)
    observed = np.array([np.abs(waveform.data).max() for waveform in term])

    # 2. Predict.
    bank = rupture_bank(term, earth, list(candidates.values()), lead=0)
    predicted = {name: _peaks(term, bank, name, rupture) for name, rupture in candidates.items()}

    # 3. Solve.
    ratios = {name: _levels(term, observed) - _levels(term, x) for name, x in predicted.items()}
    ranked = sorted(ratios, key=lambda name: ratios[name].std())
    scales = {name: float(np.exp(ratios[name].mean())) for name in ranked}

    # 4. Appraise.
    if (factor := np.exp(ratios[ranked[0]].std())) > _WORST_FACTOR:
        concern(
            "poor-fit",
            f"no candidate fits: the best misses the peaks by a factor of {factor:.1f}; check the "
            "records' gains and the faults",
        )

    # 5. Report.
    ids = [waveform.record.id for waveform in term]
    if len(set(ids)) < len(ids):
        ids = [f"{each.record.id} ({term.groups.index(each.group)})" for each in term]
    return PeakRankingResult(
        log_rms={name: float(ratios[name].std()) for name in ranked},
        scales=scales,
        observed=dict(zip(ids, observed.tolist(), strict=True)),
        predicted={name: dict(zip(ids, predicted[name].tolist(), strict=True)) for name in ranked},
        unit=" or ".join(dict.fromkeys(UNITS[group.quantity] for group in term.groups)),
        _moment=scales[ranked[0]] * candidates[ranked[0]].moment,
        left_out=term.left_out,
        flagged=term.flagged,
    )


def _peaks(term: WaveformTerm, bank: Bank, name: str, rupture: Rupture) -> Floats:
    responses = NearFieldResponses(term, bank, rupture, rupture.rake[None])
    slip = slip_spectra(rupture, bank.omega, np.arange(len(rupture.fault)))
    displacements = ((responses.spectra[waveform][0] * slip).sum(axis=0) for waveform in term)
    synthetics = map(responses.synthetic, term, displacements)
    peaks = np.array([np.abs(synthetic).max() for synthetic in synthetics])
    if not peaks.all():
        raise InputError(f"candidates[{name!r}] gives no motion")
    return peaks


def _levels(term: WaveformTerm, peaks: Floats) -> Floats:
    """The logarithms of the peaks, each raised by a part of its station's largest."""
    stations = [(waveform.group, waveform.station) for waveform in term]
    is_same_station = np.array([[one == other for other in stations] for one in stations])
    return np.asarray(np.log(peaks + _NODAL * np.where(is_same_station, peaks, 0).max(axis=1)))
