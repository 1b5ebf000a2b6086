"""Whether records are of a size that their earthquake can have given."""

from collections import defaultdict

import numpy as np

from seiscore._concerns import concern
from seiscore._units import QUANTITIES, SI_UNITS
from seiscore.earth.places import Station
from seiscore.records.core.plausibility import IMPOSSIBLE_FACTOR, factor_text, likely_peak
from seiscore.records.core.prepared import Records

# In m, m/s and m/s²: more than has ever been recorded, and less than the quietest site's noise.
_LARGEST, _SMALLEST = (100.0, 30.0, 100.0), 1e-14
_ADVICE = "check the units, the responses and calib"


def check_size(records: Records, magnitude: float | None) -> None:
    """Raise a concern if the typical station's peak is impossible, at the magnitude if known."""
    order, peaks = QUANTITIES.index(records.quantity), defaultdict[Station, float](float)
    for record in records:
        peaks[record.station] = max(peaks[record.station], float(np.abs(record.data).max()))
    if magnitude is not None and not records.phase:
        separations = {r.station: np.hypot(r.distance_km, records.origin.depth_km) for r in records}
        ratios = [
            peak / likely_peak(magnitude, separations[station], records.band, order)
            for station, peak in peaks.items()
        ]
        if not 1 / IMPOSSIBLE_FACTOR < (ratio := float(np.median(ratios))) < IMPOSSIBLE_FACTOR:
            problem = f"the motion is {factor_text(ratio)} for a magnitude of {magnitude:g}"
            concern("unphysical", f"{problem}; {_ADVICE}")
            return
    if not _SMALLEST < (typical := float(np.median(list(peaks.values())))) < _LARGEST[order]:
        size = "large" if typical > 1 else "small"
        problem = f"the motion is {typical:.3g} {SI_UNITS[order]}, too {size} for any earthquake"
        concern("unphysical", f"{problem}; {_ADVICE}")
