"""The regional defaults on a few stations of each earthquake, drawn at random."""

import numpy as np
import obspy
import pytest

import seiscore as sc
from tests.support import catalogue

EVENTS = "byron-2019", "mtcarmel-2008", "guerrero-2016", "acapulco-2021"


@pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")
@pytest.mark.parametrize(("count", "limit"), [(6, 8), (3, 9)])
def test_random_sets_of_stations(data, count, limit):
    random, angles, has_concern = np.random.default_rng(0), [], []
    for name in EVENTS:
        stream, *others = catalogue.inputs(data, name)
        codes = sorted({trace.stats.station for trace in stream})
        for _ in range(8):
            chosen = random.choice(codes, count, replace=False)
            few = obspy.Stream([trace for trace in stream if trace.stats.station in chosen])
            units = catalogue.entry(data, name).get("units")
            try:
                result = sc.inversion.automatic_moment_tensor(few, *others, units=units)
            except sc.InputError:  # all of them are clipped
                continue
            angles.append(catalogue.errors(data, name, result.tensor)[0])
            has_concern.append(bool(result.concerns))
    is_wrong = np.array(angles) > 25
    print(
        f"{len(angles)} sets of {count} stations: median {np.median(angles):.1f}°; over 25°: "
        f"{is_wrong.sum()}, and of those with a concern: {np.sum(is_wrong & has_concern)}"
    )
    assert len(angles) >= 28
    assert np.median(angles) < limit
