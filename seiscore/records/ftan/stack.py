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
        filters, own = peaks["filter"], self.ridge["filter"]
        expected, rival = np.interp(filters, own, self.ridge["velocity"]), self.strongest[filters]
        width = duration(record.centres[filters], record.alpha)
        allowed = np.maximum(_WIDTHS * width * expected / record.signal.distance_km, _SHARE)
        off, from_rival = np.abs(np.log(peaks["velocity"] / [expected, rival]))
        is_drawn = np.isin(filters, own) & ~np.isclose(rival, expected) & (from_rival < 2 * off)
        return (filters >= own[0]) & (filters <= own[-1]) & (off < allowed) & ~is_drawn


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
    centres = records[0].centres
    wanted = np.where((centres > periods[0] / 1.05) & (centres < periods[-1] * 1.05), 1, _BEYOND)
    guide = _guide(records, velocities, wanted, min_snr) if len(records) > 1 else None
    if guide:  # a record with a wrong clock or distance would dent the ridge of the others
        agreeing = [r for r in records if guide.support(r, velocities, min_snr) > _SUPPORT]
        if 0 < len(agreeing) < len(records):
            guide = _guide(agreeing, velocities, wanted, min_snr)
    chains = []
    for record in records:
        # Peaks in the noise must not lead from one branch to another.
        peaks = record.peaks[record.peaks["snr"] >= min_snr / 2]
        if guide:
            peaks = peaks[guide.admits(peaks, record)]
        trust = np.where(peaks["snr"] >= min_snr, 1, _BEYOND) * wanted[peaks["filter"]]
        chain = follow(peaks, trust * np.exp(peaks["height"]), centres, record.alpha)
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
        tops, summits, _ = _summits(level, velocities)
        among = (summits >= speeds.min()) & (summits <= speeds.max())
        if among.any():
            velocity = float(summits[among][level[tops[among]].argmax()])
        scatter = weights @ np.log(speeds / velocity) ** 2
        share = weights @ weights  # one over the number of records that count
        variance = max(variance, scatter * share / max(1 - share, 0.1))
    return velocity, velocity * float(np.sqrt(variance + (weights @ least) ** 2)), level


def _has_signal(record: Envelopes, min_snr: float) -> np.ndarray:
    strong = record.peaks["filter"][record.peaks["snr"] >= min_snr]
    return np.isin(np.arange(len(record.centres)), strong)


def _guide(
    records: list[Envelopes], velocities: Floats, wanted: Floats, min_snr: float
) -> _Guide | None:
    centres, alpha = records[0].centres, min(record.alpha for record in records)
    heard = np.array([_has_signal(record, min_snr) for record in records])
    peaks, strongest = [np.zeros(0, PEAK)], np.ones(len(centres))
    for index in np.flatnonzero(heard.any(axis=0)):
        rows = [r.image[index] for r, yes in zip(records, heard[:, index], strict=True) if yes]
        level = np.mean(rows, axis=0)
        tops, speeds, widths = _summits(level, velocities)
        if len(tops):
            found = np.zeros(len(tops), PEAK)
            found["filter"], found["period"], found["velocity"] = index, centres[index], speeds
            found["width"], found["height"] = widths, level[tops] - level.max()
            peaks.append(found)
            strongest[index] = speeds[level[tops].argmax()]
    stacked = np.concatenate(peaks)
    trust = (wanted * heard.mean(axis=0))[stacked["filter"]]
    ridge = follow(stacked, trust * np.exp(stacked["height"]), centres, alpha)
    return _Guide(ridge, strongest) if len(ridge) else None


def _summits(level: Floats, velocities: Floats) -> tuple[np.ndarray, Floats, Floats]:
    """The index, the velocity between samples, and the relative width of each local maximum."""
    before, middle, after = level[:-2], level[1:-1], level[2:]
    is_top = (middle > before) & (middle > after) & (middle > FLOOR)
    bend, slope = (2 * middle - before - after)[is_top], (after - before)[is_top] / 2
    tops, step = np.flatnonzero(is_top) + 1, np.log(velocities[1] / velocities[0])
    return tops, velocities[tops] * np.exp(step * slope / bend), step / np.sqrt(bend)
