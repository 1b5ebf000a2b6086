import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import seiscore as sc

MECHANISMS = st.tuples(st.floats(0, 360), st.floats(0, 90), st.floats(-180, 180))
# The full tensor of the 2019 Byron earthquake, as mttime prints it.
BYRON = sc.MomentTensor.from_ned(-2.836e15, 3.458e15, -3.037e14, -1.067e15, 1.033e15, 1.066e15)


def couple(strike, dip, rake):
    return sc.MomentTensor.from_sdr(strike, dip, rake, 1)


@pytest.mark.parametrize(
    ("mechanism", "ned"),
    [
        ((0, 90, 0), [0, 0, 0, 1, 0, 0]),
        ((0, 45, 90), [0, -1, 1, 0, 0, 0]),
        ((0, 90, 90), [0, 0, 0, 0, 0, -1]),
        ((0, 0, 0), [0, 0, 0, 0, -1, 0]),
    ],
)
def test_aki_and_richards(mechanism, ned):
    np.testing.assert_allclose(couple(*mechanism).ned, ned, atol=1e-15)


def test_a_published_solution():
    assert list(map(str, BYRON.planes)) == ["233/66/-6", "326/84/-156"]
    assert np.round(BYRON.shares, 2).tolist() == [0.03, 0.08, 0.90]
    assert [axis.value for axis in BYRON.axes] == pytest.approx(
        [3.833e15, -3.790e13, -3.477e15], rel=0.01
    )
    assert BYRON.use == pytest.approx(
        [-3.037e14, -2.836e15, 3.458e15, 1.033e15, -1.066e15, 1.067e15]
    )
    assert sc.MomentTensor.from_use(*BYRON.use) == BYRON


def test_magnitude_and_axes_of_a_thrust():
    thrust = sc.MomentTensor.from_sdr(0, 30, 90, 10**18.1)
    assert thrust.mw == pytest.approx(6)
    assert (*thrust.axes.p[:2], *thrust.axes.t[:2]) == pytest.approx((270, 15, 90, 75))


@given(MECHANISMS)
def test_both_nodal_planes_give_the_tensor_back(mechanism):
    tensor = couple(*mechanism)
    assert tensor.shares.double_couple == pytest.approx(1)
    for plane in tensor.planes:
        assert 0 <= plane.strike < 360
        np.testing.assert_allclose(couple(*plane).ned, tensor.ned, atol=1e-9)


@given(MECHANISMS, st.floats(0, 89), st.integers(0, 99))
def test_the_kagan_angle_is_that_of_a_small_rotation(mechanism, angle, seed):
    axis = np.random.default_rng(seed).normal(size=3)
    turn = Rotation.from_rotvec(np.radians(angle) * axis / np.linalg.norm(axis)).as_matrix()
    m = turn @ couple(*mechanism).matrix @ turn.T
    turned = sc.MomentTensor(*np.diag(m), m[0, 1], m[0, 2], m[1, 2])
    assert couple(*mechanism).kagan_angle(turned) == pytest.approx(angle, abs=1e-6)


def test_the_largest_kagan_angle():
    assert sc.MomentTensor(1, 0, -1, 0, 0, 0).kagan_angle(
        sc.MomentTensor(0, -1, 1, 0, 0, 0)
    ) == pytest.approx(120)


def test_pure_parts():
    assert sc.MomentTensor(2, -1, -1, 0, 0, 0).shares == pytest.approx((0, 1, 0))
    explosion = sc.MomentTensor(1, 1, 1, 0, 0, 0)
    assert explosion.shares == pytest.approx((1, 0, 0))
    with pytest.raises(sc.InputError, match="no nodal planes"):
        _ = explosion.planes


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ((0, 100, 0, 1), "dip is 100"),
        ((0, 10, np.nan, 1), "rake is nan"),
        ((0, 10, 0, -1), "moment is -1"),
    ],
)
def test_bad_mechanisms(values, message):
    with pytest.raises(sc.InputError, match=message):
        sc.MomentTensor.from_sdr(*values)
