"""How often the 90 % intervals hold the truth, when the data come from another earth."""

import numpy as np
import pytest

from tests.support import joint_twins, point_twins, rupture_twins, static_twins
from tests.support.wrong_earths import tally

pytestmark = pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")
OF_A_POINT = "Mw", "depth", "Kagan angle"


def rows_of(twin, count, **settings):
    return np.array([twin(seed, **settings) for seed in range(count)], float).swapaxes(0, 1)


def require_honest(names, rows, least=0.83, most=0.98):
    shares, widths = np.transpose([tally(name, x) for name, x in zip(names, rows, strict=False)])
    assert least <= shares.min()
    assert shares.max() <= most
    assert widths.max() <= 1.5


@pytest.mark.parametrize("method", ["cut_and_paste", "moment_tensor", "body_waves", "subevents"])
def test_point_sources(method):
    require_honest(OF_A_POINT, rows_of(getattr(point_twins, method), 200))


def test_hypocentres():
    require_honest(["epicentre", "depth"], rows_of(point_twins.location, 1000))


@pytest.mark.parametrize(
    ("twin", "settings"),
    [("crustal", {}), ("megathrust", {}), ("megathrust", {"at_trench": True})],
    ids=["crustal", "megathrust", "at the trench"],
)
def test_static_slip(twin, settings):
    moment, slip = rows_of(getattr(static_twins, twin), 200, **settings)
    print(f"the slip of {slip[:, 0].mean():.0%} of the subfaults is held")
    require_honest(["moment"], [moment])
    assert slip[:, 0].mean() > (0.8 if settings else 0.9)


def test_ruptures():
    moment, slip, shape = rows_of(rupture_twins.finite_fault, 40)
    correlation, peak, weight = np.median(shape, axis=0)
    print(f"the slip of {slip[:, 0].mean():.0%} of the subfaults is held")
    print(f"medians: correlation {correlation:.2f}, peak {peak:.2f} of the truth, weight {weight}")
    require_honest(["moment"], [moment], least=0.8, most=1)
    assert slip[:, 0].mean() > 0.9
    assert correlation >= 0.88
    assert peak == pytest.approx(1, abs=0.3)


def test_joint_ruptures():
    moment, slip = rows_of(joint_twins.finite_fault, 20)
    print(f"the slip of {slip[:, 0].mean():.0%} of the subfaults is held")
    require_honest(["moment"], [moment], least=0.8, most=1)
    assert slip[:, 0].mean() > 0.9


def test_a_sharp_patch_is_not_flattened():
    peaks = rows_of(rupture_twins.finite_fault, 30, sharp=True, earth_error=0)[2, :, 1]
    print(
        f"the peak over the truth: {np.quantile(peaks, [0.1, 0.5, 0.9]).round(2)} at 10, 50, 90 %"
    )
    assert np.median(peaks) >= 0.65
