import numpy as np
import pytest
from obspy import UTCDateTime

import seiscore as sc
from tests.support.common import run_example
from tests.support.picks import miss_km

HYPO71 = [
    sc.Origin(38.4135, 21.9110, 7.63, "2010-01-18T17:04:06.39"),
    sc.Origin(38.4035, 21.9708, 7.11, "2010-01-20T08:10:41.27"),
]


def test_corinth(data, tmp_path):
    events = run_example("corinth_location", data / "locate-hypo71", tmp_path)["events"]
    for event, published in zip(events, HYPO71, strict=True):
        found = sc.Origin(event["latitude"], event["longitude"], event["depth_km"])
        north, east, down = miss_km(found, published)
        assert np.hypot(north, east) < 0.5
        assert abs(down) < 0.7
        assert UTCDateTime(event["time"]) - published.time == pytest.approx(0, abs=0.1)
