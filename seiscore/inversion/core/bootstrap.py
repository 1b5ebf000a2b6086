"""Step 4, appraise: stations drawn with replacement, and the intervals that they give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore.earth.places import Station

FEWEST_STATIONS = 3
_BYTES_PER_SAMPLE = 2000  # at least


class Draws(NamedTuple):
    counts: Floats  # (samples, data): how often each sample has the station of each datum
    stations: int
    effective_stations: float  # fewer, where some hold most of the weighted energy
    random: np.random.Generator  # for whatever else a sample needs


class Bootstrap(NamedTuple):
    samples: int
    seed: int

    @classmethod
    def checked(cls, bootstrap: int, seed: int) -> "Bootstrap":
        samples = _checks.count("bootstrap", bootstrap, 0)
        _machine.require_memory(_BYTES_PER_SAMPLE * samples, "the bootstrap", "draw fewer samples")
        return cls(samples, _checks.count("seed", seed, 0))

    def draw(self, stations: Sequence[Station], energies: ArrayLike) -> Draws | None:
        """From the station and the weighted energy of each datum. Too few stations give None."""
        names, station_index = np.unique([station.id for station in stations], return_inverse=True)
        if not self.samples or len(names) < FEWEST_STATIONS:
            return None
        random, count = np.random.default_rng(self.seed), len(names)
        counts = random.multinomial(count, np.full(count, 1 / count), self.samples).astype(float)
        effective = effective_count(np.bincount(station_index, np.asarray(energies)))
        return Draws(counts[:, station_index], count, max(effective, FEWEST_STATIONS), random)


def effective_count(shares: np.ndarray) -> float:
    """The number of equal parts whose sum would scatter as much as that of these."""
    return float(shares.sum() ** 2 / (shares @ shares))


def central_interval(
    samples: ArrayLike, estimate: float, stations: float, level: float
) -> tuple[float, float]:
    """Between two percentiles, and stretched to hold the estimate."""
    upper = _upper_percentile(stations, level)
    low, high = np.quantile(np.asarray(samples), [1 - upper, upper]).tolist()
    return min(low, estimate), max(high, estimate)


def upper_limit(distances: ArrayLike, stations: float, level: float) -> float:
    """For the distances of the samples from the solution, such as Kagan angles."""
    return float(np.quantile(np.asarray(distances), 2 * _upper_percentile(stations, level) - 1))


def _upper_percentile(stations: float, level: float) -> float:
    """The plain one is too low for few stations, as z is beside Student's t (Hesterberg, 2015)."""
    t = special.stdtrit(stations - 1, (1 + level) / 2)
    return float(special.ndtr(t * np.sqrt(stations / (stations - 1))))
