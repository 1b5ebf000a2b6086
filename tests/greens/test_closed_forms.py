"""Seismograms against textbook solutions, and against laws that every solution obeys."""

import numpy as np
import pytest

import seiscore as sc
from tests.support import closed_forms
from tests.support.common import (
    CRUST,
    FORCE,
    GARHWAL,
    HALF_SPACE,
    TENSOR,
    error,
    random_model,
    seismogram,
)

pytestmark = pytest.mark.core


@pytest.mark.parametrize("source", [TENSOR, FORCE], ids=["tensor", "force"])
@pytest.mark.parametrize(
    ("height", "distance"), [(4, 7), (-4, 7), (0, 7), (5, 0), (-5, 0), (0.002, 3)]
)
def test_full_space(source, height, distance):
    dt, npts, stf = 0.05, 128, sc.Gaussian(0.12, 0.8)
    found = seismogram(
        HALF_SPACE,
        source,
        100 + height,
        distance,
        130,
        stf=stf,
        quantity="displacement",
        dt=dt,
        npts=npts,
        receiver_depth_km=100,
        tolerance=1e-5,
    )
    offset = [distance * np.cos(np.radians(130)), distance * np.sin(np.radians(130)), -height]
    expected = closed_forms.full_space(HALF_SPACE, source, offset, dt * np.arange(npts), stf)
    assert error(found, closed_forms.to_zrt(expected, 130)) < 1e-5


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
def test_lambs_problem(tolerance):
    model, stf = sc.LayeredModel([0], [3 * np.sqrt(3)], [3], [2.5]), sc.Gaussian(0.06, 0.4)
    found = seismogram(
        model,
        sc.Force(0, 0, 1e9),
        0,
        6,
        stf=stf,
        quantity="displacement",
        dt=0.025,
        npts=160,
        tolerance=tolerance,
    )
    assert (
        error(found[:1], closed_forms.lamb(model, 1e9, 6, 0.025 * np.arange(160), stf)[None])
        < tolerance
    )


@pytest.mark.parametrize(
    ("source", "offset"),
    [
        (sc.MomentTensor(1e15, 1e15, 1e15, 0, 0, 0), closed_forms.mogi(HALF_SPACE, 1e15, 2, 3)),
        (
            sc.MomentTensor.from_sdr(0, 40, 70, 1e15),
            closed_forms.okada_point(HALF_SPACE, 1e15, 40, 70, 2, 3, 33),
        ),
    ],
    ids=["explosion", "fault"],
)
def test_displacement_ends_on_the_static_offset(source, offset):
    found = seismogram(HALF_SPACE, source, 2, 3, quantity="displacement", dt=0.5, npts=400)
    assert np.abs(found[:, -50:].T - offset).max() < 1e-3 * np.linalg.norm(offset)


@pytest.mark.parametrize("seed", range(5))
def test_reciprocity(seed):
    random = np.random.default_rng(seed)
    model, (a, b), distance = random_model(random), random.uniform(0, 14, 2), random.uniform(0, 15)
    if seed == 0:
        a = 0
    if seed == 1:  # under water, from the sea bed
        columns = model.thickness_km, model.vp, model.vs, model.density
        model = sc.LayeredModel(*map(np.append, (2, 1.5, 0, 1.03), columns))
        a, b = 2, b + 2

    def green(depth, receiver, azimuth):
        bank = sc.compute_greens(
            model,
            depth,
            distance,
            dt=0.2,
            npts=80,
            receiver_depth_km=receiver,
            forces=True,
            tolerance=1e-5,
        )
        to_ned = closed_forms.to_zrt(np.eye(3), azimuth).T
        place = {"depth_km": depth, "distance_km": distance, "azimuth": azimuth}
        return np.array(
            [to_ned @ bank.synthesize(sc.Force(*f), **place, stf=sc.Triangle(1)) for f in np.eye(3)]
        )

    there, back = green(a, b, 50), green(b, a, 230)
    assert np.linalg.norm(there - back.swapaxes(0, 1)) < 2e-5 * np.linalg.norm(there)


def test_a_layer_split_in_two_is_the_same_layer():
    rows = [0, 1, 2, 2, 2, 3, 4, 4]
    columns = (getattr(GARHWAL, name)[rows] for name in ("vp", "vs", "density", "qp", "qs"))
    split = sc.LayeredModel([0.4, 1, 6, 0, 9, 30, 7, 0], *columns)
    whole, parts = (
        seismogram(m, TENSOR, [3, 7.4, 50], [0, 40], dt=0.4, npts=100, tolerance=1e-6)
        for m in (GARHWAL, split)
    )
    assert error(parts, whole) < 1e-6


def test_turning_the_source_and_the_receiver_together_changes_nothing():
    first, second = (
        seismogram(
            CRUST,
            sc.MomentTensor.from_sdr(20 + turn, 50, 70, 1e15),
            5,
            12,
            75 + turn,
            dt=0.2,
            npts=64,
        )
        for turn in (0, 113)
    )
    assert error(first, second) < 1e-12


def test_a_moment_tensor_is_a_couple_of_forces():
    step, settings = 1e-3, {"dt": 0.2, "npts": 64, "tolerance": 1e-6}
    above, below = seismogram(GARHWAL, sc.Force(0, 0, 1), [5 - step, 5 + step], 9, **settings)
    dipole = seismogram(GARHWAL, sc.MomentTensor(0, 0, 1, 0, 0, 0), 5, 9, **settings)
    assert error((below - above) / (2e3 * step), dipole) < 1e-5


def test_a_source_on_an_interface_belongs_to_the_layer_below():
    model = sc.LayeredModel([0.1, 0.2, 0], [3, 4, 6], [1.7, 2.3, 3.5], [2.2, 2.4, 2.8])
    assert model.top_km[2] > 0.3  # by rounding
    above, on, below = seismogram(model, TENSOR, [0.29999, 0.3, 0.30001], 2, dt=0.05, npts=64)
    assert error(on, below) < 1e-3 < 0.2 < error(on, above)


def test_water_of_no_weight_is_no_water():
    wet = sc.LayeredModel(
        [1, 1, 3, 0], [1.5, 1.4, 4.5, 6.2], [0, 0, 2.6, 3.6], [1e-7, 1e-7, 2.4, 2.8]
    )
    found = seismogram(
        wet, TENSOR, [2, 6], 10, dt=0.2, npts=64, receiver_depth_km=2, tolerance=1e-5
    )
    assert (
        error(found, seismogram(CRUST, TENSOR, [0, 4], 10, dt=0.2, npts=64, tolerance=1e-5)) < 2e-5
    )


def test_water_split_in_two_is_the_same_water():
    one, two = (
        sc.LayeredModel(
            [*water, 0],
            [1.5] * len(water) + [5],
            [0] * len(water) + [2.8],
            [1.03] * len(water) + [2.6],
        )
        for water in ([3], [1, 2])
    )
    first, second = (
        seismogram(m, TENSOR, [3, 6], 10, dt=0.2, npts=100, receiver_depth_km=3, tolerance=1e-5)
        for m in (one, two)
    )
    assert error(first, second) < 1e-5
