"""The smoothed spectral ratio of each window."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from scipy import fft

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.places import Origin
from seiscore.records.core.history import calib_of
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.screening import Unusable
from seiscore.records.core.smoothing import konno_ohmachi
from seiscore.records.site.windows import Window

HORIZONTALS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "quadratic": lambda a, b: np.sqrt((a * a + b * b) / 2),
    "geometric": lambda a, b: np.sqrt(a * b),
    "arithmetic": lambda a, b: (a + b) / 2,
    "vector": lambda a, b: np.sqrt(a * a + b * b),
    "maximum": np.maximum,
}
_LINES = 12  # under the narrowest smoothing window; zeros are appended to get them
_LONGEST_PADDING = 8
_BATCH = 16  # windows at a time, which bounds the memory


@dataclass(frozen=True)
class Ratios:
    frequencies: Floats
    horizontals: str
    smoothing: float
    taper: float
    inventory: Any

    def of(self, windows: list[Window], flags: list[str]) -> tuple[Floats, Floats]:
        """H/V, and how much stronger the first horizontal is than the second over the band."""
        alike = defaultdict(list)
        for index, window in enumerate(windows):
            alike[window.dt, window.samples.shape[1], self._epochs(window)].append(index)
        ratios, balance = np.empty((len(windows), len(self.frequencies))), np.empty(len(windows))
        for rows in alike.values():
            ratios[rows], balance[rows] = self._of_alike([windows[i] for i in rows], flags)
        return ratios, balance

    def _of_alike(self, windows: list[Window], flags: list[str]) -> tuple[Floats, Floats]:
        """These share their sampling and their responses, and so one smoothing matrix."""
        dt, npts = windows[0].dt, windows[0].samples.shape[1]
        half_width = 10 ** (np.pi / self.smoothing)  # of the smoothing window, as a factor
        wanted = _LINES / (self.frequencies[0] * (half_width - 1 / half_width) * dt)
        size = fft.next_fast_len(int(np.clip(wanted, npts, _LONGEST_PADDING * npts)), real=True)
        lines = fft.rfftfreq(size, dt)
        low, high = np.searchsorted(lines, self.frequencies[[0, -1]] * [1 / half_width, half_width])
        used = slice(max(low - 1, 1), high + 1)
        smooth = konno_ohmachi(lines[used], self.frequencies, self.smoothing)
        gains = self._gains(windows[0], lines[used], flags)
        taper = scipy.signal.windows.tukey(
            npts, round(self.taper, 9)
        )  # SciPy overflows on a vanishing one
        ratios, balance = [], []
        for first in range(0, len(windows), _BATCH):
            samples = np.stack(
                [window.samples for window in windows[first : first + _BATCH]], axis=1
            )
            vertical, a, b = np.abs(fft.rfft(samples * taper, size)[..., used]) * gains
            horizontal = HORIZONTALS[self.horizontals](a, b)
            ratios.append(((smooth @ horizontal.T) / (smooth @ vertical.T)).T)
            balance.append(a.sum(axis=1) / b.sum(axis=1))
        return np.concatenate(ratios), np.concatenate(balance)

    def _epochs(self, window: Window) -> tuple[Any, ...]:
        """What tells apart the windows whose responses may differ."""
        if self.inventory is None:
            return ()
        stats = window.headers[0]
        stations = [s for network in self.inventory for s in network if s.code == stats.station]
        active = [
            channel.is_active(time=window.start) for station in stations for channel in station
        ]
        return stats.network, stats.location, stats.channel, *active

    def _gains(self, window: Window, lines: Floats, flags: list[str]) -> Any:
        if self.inventory is None:
            if len({stats.calib / calib_of(stats) for stats in window.headers}) > 1:
                flags.append("the channels differ in SAC's scale, which is not applied")
            return 1.0
        metadata, gains = Metadata(self.inventory, Origin(0, 0, 0, window.start)), []
        for stats in window.headers:
            try:
                gains.append(np.abs(metadata.to_motion(stats, 1, flags)(lines) / calib_of(stats)))
            except Unusable as reason:
                cause = (
                    str(reason).partition(";")[0].replace("the time of its samples", "that time")
                )
                raise InputError(
                    f"inventory cannot correct {stats.station}.{stats.channel} at {window.start}: "
                    f"{cause}; leave it out if the three channels respond alike"
                ) from None
        return np.array(gains)[:, None]
