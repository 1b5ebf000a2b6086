import json

import numpy as np
import pytest

import seiscore as sc
from seiscore.inversion.core import banks
from seiscore.sources.time_functions import mean_time
from tests.support.regional import DEPTHS, SOURCE, STF, at, bank, noisy, prepare, stream

OTHER = sc.MomentTensor.from_sdr(10, 85, 5, 7e15)


def invert(records, **options):
    options = {"centroid_times": np.arange(-3, 12.1, 0.5), "stf": STF} | options
    return sc.inversion.subevents(records, bank(), DEPTHS, **options)


@pytest.mark.parametrize("constraint", ["deviatoric", "double-couple"])
@pytest.mark.parametrize("gap", [3, 7])
def test_two_sources_within_one_period_come_apart(constraint, gap):
    records = prepare(stream((SOURCE, at(time=1)), (OTHER, at(0, 6, 9, 1 + gap))))
    records = noisy(records, 0.05, np.random.default_rng(0))
    result = invert(records, east_km=[-6, 0, 6, 12], count=3, constraint=constraint)
    assert [source.origin for source in result.sources] == [at(time=1), at(0, 6, 9, 1 + gap)]
    for source, truth in zip(result.sources, (SOURCE, OTHER), strict=True):
        assert source.tensor.ned == pytest.approx(truth.ned, abs=0.05 * truth.moment)
    assert sum(result.gains) == pytest.approx(result.variance_reduction)
    assert result.gains[0] > result.gains[1] > 0.05
    assert len(json.loads(json.dumps(result.to_dict()))["sources"]) == 2
    assert "2 subevents" in str(result)


def test_two_pulses_of_one_mechanism():
    result = invert(prepare(stream((SOURCE, at()), (SOURCE, at(time=4)))), constraint=SOURCE)
    assert [source.origin for source in result.sources] == [at(), at(time=4)]
    assert result.moment == pytest.approx(2 * SOURCE.moment, rel=0.01)


def test_one_source_stays_one_and_is_that_of_moment_tensor():
    records = noisy(prepare(), 0.2, np.random.default_rng(0))
    (source,) = invert(records).sources
    single = sc.inversion.moment_tensor(records, bank(), 12, stf=STF, max_shift=0)
    assert source.tensor.ned == pytest.approx(single.tensor.ned, abs=1e-3 * SOURCE.moment)
    assert single.moment == pytest.approx(SOURCE.moment, rel=0.1)


@pytest.mark.parametrize("driver", ["subevents", "moment_tensor", "cut_and_paste"])
def test_threads_reach_the_greens_functions(monkeypatch, driver):
    asked = []
    monkeypatch.setattr(
        banks, "cached_bank", lambda *_, threads, **__: asked.append(threads) or bank()
    )
    data, options = [prepare()], {"centroid_times": [mean_time(STF)]}
    if driver == "cut_and_paste":
        data, options = [None, *data], {"bootstrap": 0}
    getattr(sc.inversion, driver)(*data, bank().model, 12, stf=STF, threads=3, **options)
    assert asked == [3]
