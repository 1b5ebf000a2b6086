"""The spectra of one wave of one earthquake, at each station."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._reports import caveats
from seiscore._signatures import hide_private_arguments
from seiscore.earth.places import Origin, Station, as_origin

FEWEST_FREQUENCIES = 8  # in the band of a spectrum that is to be fitted


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The amplitude spectrum of one wave at one station."""

    station: Station
    """Where it was recorded."""
    hypocentral_distance_km: float
    """In a straight line from the hypocentre."""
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


def in_band(spectrum: Spectrum) -> np.ndarray:
    """Whether each of its frequencies lies in its band."""
    low, high = spectrum.band
    return (spectrum.frequencies >= low) & (spectrum.frequencies <= high)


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

    @classmethod
    def from_spectra(
        cls, spectra: Iterable[Spectrum], origin: Any, *, phase: str, components: str = "ZNE"
    ) -> Self:
        """Gather spectra that were measured elsewhere, for the spectral inversions.

        Parameters
        ----------
        spectra
            One for each station, with 8 frequencies or more in its band. For
            :func:`seiscore.inversion.attenuation`, they must share their frequencies exactly.
        origin
            An :class:`~seiscore.Origin`, or an ObsPy Origin or Event.
        phase
            ``"P"`` or ``"S"``.
        components
            Those that were summed: ``"ZNE"``, ``"NE"`` or ``"Z"``.
        """
        listed = spectra if isinstance(spectra, Iterable) else [spectra]
        checked = [_checked(f"spectra[{index}]", spectrum) for index, spectrum in enumerate(listed)]
        if not (ids := [spectrum.station.id for spectrum in checked]):
            raise InputError("spectra is empty")
        if repeated := sorted({name for name in ids if ids.count(name) > 1}):
            raise InputError(f"spectra has {', '.join(repeated)} twice; give one for each station")
        return cls(
            as_origin(origin),
            _checks.choice("phase", phase, ("P", "S")),
            _checks.choice("components", components, ("ZNE", "NE", "Z")),
            {},
            {},
            tuple(sorted(checked, key=lambda spectrum: spectrum.hypocentral_distance_km)),
        )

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


def _checked(name: str, given: Spectrum) -> Spectrum:
    _checks.instance(f"{name}.station", _checks.instance(name, given, Spectrum).station, Station)
    frequencies = _checks.series(f"{name}.frequencies", given.frequencies)
    is_rising = np.diff(frequencies, prepend=0) > 0
    _checks.require(f"{name}.frequencies", frequencies, is_rising, "above zero and the one before")

    def column(title: str) -> Floats:
        values = _checks.series(f"{name}.{title}", getattr(given, title), 0)
        if len(values) != len(frequencies):
            raise InputError(
                f"{name}.{title} has {len(values)} values for {len(frequencies)} frequencies"
            )
        return _checks.frozen(values)

    spectrum = replace(
        given,
        hypocentral_distance_km=_checks.positive(
            f"{name}.hypocentral_distance_km", given.hypocentral_distance_km
        ),
        travel_time=_checks.positive(f"{name}.travel_time", given.travel_time),
        band=_checks.interval(f"{name}.band", given.band, 0),
        frequencies=_checks.frozen(frequencies),
        amplitude=column("amplitude"),
        noise=None if given.noise is None else column("noise"),
    )
    if (count := in_band(spectrum).sum()) < FEWEST_FREQUENCIES:
        raise InputError(
            f"{name}.band holds {count} of its frequencies; it must hold {FEWEST_FREQUENCIES}"
        )
    is_valid = (spectrum.amplitude > 0) | ~in_band(spectrum)
    _checks.require(f"{name}.amplitude", spectrum.amplitude, is_valid, "above zero in the band")
    return spectrum
