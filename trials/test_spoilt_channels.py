"""Robust weights in twins with a wrong earth, with and without a fifth of the channels spoilt."""

import numpy as np
import pytest

import seiscore as sc
from tests.support import spoilt
from tests.support.common import GARHWAL
from tests.support.spoilt import DEPTHS, STF, prepare

pytestmark = pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")


def moment_tensor(twin, stream, **options):
    records = prepare(twin, stream)
    return sc.inversion.moment_tensor(
        records, GARHWAL, DEPTHS, stf=STF, bootstrap=0, earth_error=0, **options
    )


def cut_and_paste(twin, stream, **options):
    records = prepare(twin, stream, (0.05, 0.15)), prepare(twin, stream)
    return sc.inversion.cut_and_paste(*records, GARHWAL, DEPTHS, stf=STF, bootstrap=0, **options)


def subevents(twin, stream, **options):
    settings = {"stf": STF, "centroid_times": range(-4, 8), "count": 1}
    return sc.inversion.subevents(
        prepare(twin, stream), GARHWAL, DEPTHS, **settings, earth_error=0, **options
    )


@pytest.mark.parametrize(
    ("invert", "count"), [(moment_tensor, 100), (cut_and_paste, 50), (subevents, 100)]
)
def test_a_fifth_of_the_channels_spoilt(invert, count):
    angles = np.empty((count, 2, 2))
    for seed in range(count):
        twin = spoilt.twin(seed)
        for row, stream in enumerate(
            [twin.stream, spoilt.spoil(twin.stream, np.random.default_rng(seed))]
        ):
            results = (invert(twin, stream, reweight=flag) for flag in (True, False))
            angles[seed, row] = [result.tensor.kagan_angle(twin.source) for result in results]
    (clean, clean_plain), (bad, bad_plain) = np.median(angles, axis=0)
    print(
        f"{invert.__name__}, median Kagan angles of {count} twins: clean {clean:.1f}°, spoilt "
        f"{bad:.1f}°; by plain least squares {clean_plain:.1f}° and {bad_plain:.1f}°"
    )
    assert bad <= 1.5 * clean
    assert clean <= 1.2 * clean_plain
