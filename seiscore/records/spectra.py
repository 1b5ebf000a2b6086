"""The spectra of one wave of one earthquake, at each station."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from seiscore._checks import Floats
from seiscore._reports import caveats
from seiscore._signatures import hide_private_arguments
from seiscore.earth.places import Origin, Station


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The amplitude spectrum of one wave at one station."""

    station: Station
    """Where it was recorded."""
    distance_km: float
    """From the hypocentre."""
    travel_time: float
    """Of the wave, in s."""
    band: tuple[float, float]
    """In Hz, where the signal stands above the noise, and the instrument and the window serve."""
    frequencies: Floats = field(repr=False)
    """In Hz, ascending."""
    amplitude: Floats = field(repr=False)
    """The root sum of squares of the components of displacement, in m·s."""
    noise: Floats | None = field(repr=False)
    """The same for a window of noise as long, or ``None`` where the record starts too late."""

    @property
    def _usable(self) -> Any:
        return (self.frequencies >= self.band[0]) & (self.frequencies <= self.band[1])


@hide_private_arguments
@dataclass(frozen=True, eq=False, repr=False)
class Spectra:
    """What :func:`measure_spectra` returns: a sequence of :class:`Spectrum`, the nearest first."""

    origin: Origin
    """The origin from which times and distances count."""
    phase: str
    """``"P"`` or ``"S"``."""
    components: str
    """Those that were summed, which are ``"ZNE"``, ``"NE"`` or ``"Z"``."""
    left_out: dict[str, str]
    """The reason for each channel that is not used, by SEED id."""
    flagged: dict[str, str]
    """What is doubtful about each channel or station that is used all the same."""
    _spectra: tuple[Spectrum, ...]

    def __len__(self) -> int:
        return len(self._spectra)

    def __getitem__(self, index: int) -> Spectrum:
        return self._spectra[index]

    def __iter__(self) -> Iterator[Spectrum]:
        return iter(self._spectra)

    def __repr__(self) -> str:
        rows = (f"  {s.station.id}: {s.band[0]:.3g} to {s.band[1]:.3g} Hz" for s in self)
        notes = caveats(self.left_out, self.flagged)
        return "\n".join([f"{self.phase} spectra at {len(self)} stations", *rows, *notes])
