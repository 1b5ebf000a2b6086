"""An H/V curve and its statistics."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import attributes
from seiscore._signatures import hide_private_arguments
from seiscore.records.site import sesame


@hide_private_arguments
@dataclass(frozen=True, eq=False, repr=False)
class HvCurve:
    """What :func:`hv_ratio` returns.

    A spread is None with a single window, and all that concerns the peak is None or empty where
    the curve has no maximum.
    """

    sensor: str
    """Its SEED id, with ``?`` for the component."""
    frequencies: Floats
    """In Hz, ascending."""
    window_ratios: Floats
    """H/V at :attr:`frequencies`, with one row for each window that is used."""
    starts: tuple[Any, ...]
    """The UTCDateTime of each of those windows."""
    left_out: dict[str, str]
    """The reason for each window that is not used, by its start."""
    notes: tuple[str, ...]
    """What is doubtful about the channels."""
    _lengths: Floats
    _band: tuple[float, float]

    @cached_property
    def ratio(self) -> Floats:
        """The log-normal median of the windows."""
        return _checks.frozen(np.exp(np.log(self.window_ratios).mean(axis=0)))

    @cached_property
    def spread(self) -> Floats | None:
        """The factor of one standard deviation, by which to multiply and divide `ratio`."""
        if len(self.window_ratios) < 2:
            return None
        return _checks.frozen(np.exp(np.log(self.window_ratios).std(axis=0, ddof=1)))

    @cached_property
    def _peak(self) -> int | None:
        return sesame.highest_peak(self.frequencies, self.ratio, self._band)

    def _at_peak(self, values: Floats | None) -> float | None:
        return None if self._peak is None or values is None else float(values[self._peak])

    @property
    def peak_frequency(self) -> float | None:
        """Of the highest local maximum of `ratio`, in Hz."""
        return self._at_peak(self.frequencies)

    @property
    def peak_amplitude(self) -> float | None:
        """H/V at the peak."""
        return self._at_peak(self.ratio)

    @property
    def peak_amplitude_spread(self) -> float | None:
        """A factor, like `spread`."""
        return self._at_peak(self.spread)

    @cached_property
    def peak_frequency_std(self) -> float | None:
        """The standard deviation of the single windows' peak frequencies, in Hz."""
        peaks = [sesame.highest_peak(self.frequencies, r, self._band) for r in self.window_ratios]
        found = self.frequencies[[peak for peak in peaks if peak is not None]]
        return float(found.std(ddof=1)) if len(found) > 1 and self._peak is not None else None

    @property
    def reliability(self) -> dict[str, bool]:
        """SESAME's three criteria for a reliable curve, in its order."""
        if self._peak is None:
            return {}
        return sesame.reliability(self.frequencies, self.spread, self._peak, self._lengths)

    @property
    def clarity(self) -> dict[str, bool]:
        """SESAME's six criteria for a clear peak, in its order."""
        if self._peak is None:
            return {}
        curve = self.frequencies, self.ratio, self.spread
        return sesame.clarity(*curve, self._peak, self.peak_frequency_std, self._band)

    @property
    def reliable(self) -> bool:
        """Whether all three criteria of :attr:`reliability` hold."""
        return sum(self.reliability.values()) == 3

    @property
    def has_clear_peak(self) -> bool:
        """Whether five or more of the criteria of :attr:`clarity` hold."""
        return sum(self.clarity.values()) >= 5

    def to_dict(self) -> dict[str, Any]:
        """Everything but the single windows' curves, in types that JSON can hold."""
        peak = "peak_frequency", "peak_frequency_std", "peak_amplitude", "peak_amplitude_spread"
        criteria = "reliable", "reliability", "has_clear_peak", "clarity"
        return {
            **attributes(self, "sensor", *peak, *criteria, "frequencies", "ratio", "spread"),
            "starts": [str(start) for start in self.starts],
            **attributes(self, "left_out", "notes"),
        }

    def __repr__(self) -> str:
        used = len(self.starts)
        lines = [
            f"H/V of {self.sensor} from {used} of {used + len(self.left_out)} windows, "
            f"{self.frequencies[0]:.3g} to {self.frequencies[-1]:.3g} Hz"
        ]
        if self._peak is None:
            lines.append("No peak")
        else:
            std, factor = self.peak_frequency_std, self.peak_amplitude_spread
            lines += [
                f"Peak of {self.peak_amplitude:.3g}{f' ×/÷ {factor:.2f}' if factor else ''} "
                f"at {self.peak_frequency:.3g}{'' if std is None else f' ± {std:.2g}'} Hz",
                _verdict("Reliable curve", self.reliable, self.reliability),
                _verdict("Clear peak", self.has_clear_peak, self.clarity),
            ]
        lines += [f"Left out: {line}" for line in tally(self.left_out)]
        return "\n".join(lines + [f"Note: {note}" for note in self.notes])


def tally(left_out: dict[str, str]) -> list[str]:
    return [f"{n} × {reason}" for reason, n in Counter(left_out.values()).most_common()]


def _verdict(title: str, passed: bool, criteria: dict[str, bool]) -> str:
    failed = ", ".join(name for name, holds in criteria.items() if not holds)
    count = f"{sum(criteria.values())} of {len(criteria)} SESAME criteria"
    verdict = f"{title}: {'yes' if passed else 'no'}, {count}"
    return f"{verdict}; fails {failed}" if failed else verdict
