"""Logarithmic stacking of records in the plane of period and velocity."""

from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore.records.ftan.envelopes import FLOOR, PEAK, Envelopes, duration
from seiscore.records.ftan.picks import Pick
from seiscore.records.ftan.ridge import follow

# A record's peak is on the stack's branch within this many widths, or this part of the velocity.
_WIDTHS, _SHARE = 2.0, 0.08
_SUPPORT = 0.3  # of its highest envelope, that a record must have on the ridge to shape it
_BEYOND = 0.05  # the weight of filters outside the periods, which must not choose the branch


class _Guide(NamedTuple):
    """The ridge of the stack, before the periods are corrected."""

    ridge: np.ndarray
    strongest: Floats  # the velocity of the highest peak of each filter, on the ridge or not

    def support(self, record: Envelopes, velocities: Floats, min_snr: float) -> float:
        """The median of a record's envelope along the ridge, where it has a signal."""
        ridge = self.ridge[_has_signal(record, min_snr)[self.ridge["filter"]]]
        levels = record.image[ridge["filter"], np.searchsorted(velocities, ridge["velocity"])]
        return float(np.exp(np.median(levels))) if len(ridge) else 0.0

    def admits(self, peaks: np.ndarray, record: Envelopes) -> np.ndarray:
        """Whether each peak lies near the ridge, and much nearer to it than to a stronger one."""
        filters, ridge_filters = peaks["filter"], self.ridge["filter"]
        expected = np.interp(filters, ridge_filters, self.ridge["velocity"])
        strongest = self.strongest[filters]
        width = duration(record.center_periods[filters], record.alpha)
        allowed = np.maximum(_WIDTHS * width * expected / record.signal.distance_km, _SHARE)
        from_ridge, from_strongest = np.abs(np.log(peaks["velocity"] / [expected, strongest]))
        follows_strongest = (
            np.isin(filters, ridge_filters)
            & ~np.isclose(strongest, expected)
            & (from_strongest < 2 * from_ridge)
        )
        is_covered = (filters >= ridge_filters[0]) & (filters <= ridge_filters[-1])
        return is_covered & (from_ridge < allowed) & ~follows_strongest


def overview(records: list[Envelopes], min_snr: float) -> Floats:
    """The mean logarithm at the filters' own periods, with next to no weight for mere noise."""
    weights = np.array([np.where(_has_signal(r, min_snr), 1, 1e-3) for r in records])
    total = sum(w[:, None] * r.image for w, r in zip(weights, records, strict=True))
    mean = total / weights.sum(axis=0)[:, None]
    return np.asarray(mean)


def ridges(
    records: list[Envelopes], velocities: Floats, periods: Floats, min_snr: float
) -> list[np.ndarray]:
    """That of each record. Where there are several, their stack chooses the branch for all."""
    center_periods = records[0].center_periods
    is_wanted = (center_periods > periods[0] / 1.05) & (center_periods < periods[-1] * 1.05)
    filter_weights = np.where(is_wanted, 1, _BEYOND)
    guide = _guide(records, velocities, filter_weights, min_snr) if len(records) > 1 else None
    if guide:  # a record with a wrong clock or distance would dent the ridge of the others
        agreeing = [r for r in records if guide.support(r, velocities, min_snr) > _SUPPORT]
        if 0 < len(agreeing) < len(records):
            guide = _guide(agreeing, velocities, filter_weights, min_snr)
    chains = []
    for record in records:
        # Peaks in the noise must not lead from one branch to another.
        peaks = record.peaks[record.peaks["snr"] >= min_snr / 2]
        if guide:
            peaks = peaks[guide.admits(peaks, record)]
        weights = np.where(peaks["snr"] >= min_snr, 1, _BEYOND) * filter_weights[peaks["filter"]]
        chain = follow(peaks, weights * np.exp(peaks["height"]), center_periods, record.alpha)
        chains.append(chain[np.isin(chain["filter"], guide.ridge["filter"])] if guide else chain)
    return chains


def combine(picks: list[Pick], velocities: Floats) -> tuple[float, float, Floats]:
    """The velocity at the peak of the mean logarithm at one period, its error, and that mean."""
    level = np.mean([pick.envelope for pick in picks], axis=0)
    speeds, widths, noise, least = np.array([pick[:4] for pick in picks]).T
    # Logarithms of Gaussians are parabolas, so their sum weights each by its sharpness.
    weights = widths**-2 / np.sum(widths**-2)
    velocity, variance = float(speeds[0]), np.sum((weights * noise) ** 2)
    if len(picks) > 1:
        velocity = float(1 / (weights @ (1 / speeds)))
        maxima, peak_velocities, _ = _local_maxima(level, velocities)
        among = (peak_velocities >= speeds.min()) & (peak_velocities <= speeds.max())
        if among.any():
            velocity = float(peak_velocities[among][level[maxima[among]].argmax()])
        scatter = weights @ np.log(speeds / velocity) ** 2
        share = weights @ weights  # one over the number of records that count
        variance = max(variance, scatter * share / max(1 - share, 0.1))
    return velocity, velocity * float(np.sqrt(variance + (weights @ least) ** 2)), level


def _has_signal(record: Envelopes, min_snr: float) -> np.ndarray:
    strong = record.peaks["filter"][record.peaks["snr"] >= min_snr]
    return np.isin(np.arange(len(record.center_periods)), strong)


def _guide(
    records: list[Envelopes], velocities: Floats, filter_weights: Floats, min_snr: float
) -> _Guide | None:
    center_periods, alpha = records[0].center_periods, min(record.alpha for record in records)
    has_signal = np.array([_has_signal(record, min_snr) for record in records])
    peaks, strongest = [np.zeros(0, PEAK)], np.ones(len(center_periods))
    for index in np.flatnonzero(has_signal.any(axis=0)):
        rows = [records[k].image[index] for k in np.flatnonzero(has_signal[:, index])]
        level = np.mean(rows, axis=0)
        maxima, speeds, widths = _local_maxima(level, velocities)
        if len(maxima):
            found = np.zeros(len(maxima), PEAK)
            found["filter"] = index
            found["period"] = center_periods[index]
            found["velocity"] = speeds
            found["width"], found["height"] = widths, level[maxima] - level.max()
            peaks.append(found)
            strongest[index] = speeds[level[maxima].argmax()]
    stacked = np.concatenate(peaks)
    weights = (filter_weights * has_signal.mean(axis=0))[stacked["filter"]]
    ridge = follow(stacked, weights * np.exp(stacked["height"]), center_periods, alpha)
    return _Guide(ridge, strongest) if len(ridge) else None


def _local_maxima(level: Floats, velocities: Floats) -> tuple[np.ndarray, Floats, Floats]:
    """The index, the velocity between samples, and the relative width of each local maximum."""
    before, middle, after = level[:-2], level[1:-1], level[2:]
    is_top = (middle > before) & (middle > after) & (middle > FLOOR)
    curvature, slope = (2 * middle - before - after)[is_top], (after - before)[is_top] / 2
    maxima, step = np.flatnonzero(is_top) + 1, np.log(velocities[1] / velocities[0])
    return maxima, velocities[maxima] * np.exp(step * slope / curvature), step / np.sqrt(curvature)
