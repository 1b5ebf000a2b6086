"""The times and the band for which the metadata and the history of a channel let it serve."""

from typing import Any

from seiscore.records.core.filters import Filter, Remainder
from seiscore.records.core.history import filtered_band
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.screening import Unusable

Span = tuple[float, float]
_FAR_KM = 500  # beyond which a window or a recording that ends before the waves is a mistake


class Validity:
    """All times are in s after `zero`."""

    def __init__(self, traces: list[Any], metadata: Metadata, zero: Any) -> None:
        self._spans = [(t.stats.starttime - zero, t.stats.endtime - zero) for t in traces]
        self._epoch = metadata.unchanged(traces[0].stats, zero)
        self._band = filtered_band(traces[0].stats)

    def require_waves(self, distance_km: float, earliest: float, window_end: float) -> None:
        end = min(window_end, max(last for _, last in self._spans))
        if distance_km > _FAR_KM and 0 < end < earliest:
            raise Unusable(
                f"it is {distance_km:.0f} km away, so no wave reaches it by {end:.4g} s; check the "
                "signs and the order of its coordinates and the origin's"
            )

    def within_epoch(self, span: Span, flags: list[str]) -> Span:
        """The part of a span that one response and one orientation describe."""
        first, last = max(span[0], self._epoch[0]), min(span[1], self._epoch[1] - 1e-6)
        for change, (low, high) in zip(
            self._epoch, [(span[0], first), (last, span[1])], strict=True
        ):
            if any(max(start, low) < min(end, high) for start, end in self._spans):
                flags.append(f"its metadata change at {change:.4g} s, where it is cut")
        return first, last

    def flag_earlier_filter(self, passband: Filter, flags: list[str]) -> None:
        low, high = self._band
        is_in_band = (low > 0 and low >= passband.low) or high <= passband.high
        if is_in_band and not isinstance(passband, Remainder):
            flags.append(
                f"ObsPy has filtered it to {low:g} to {high:g} Hz, which synthetics will not be; "
                "give a narrower band, or that one with prefiltered=True"
            )
