import numpy as np
import pyprop8
import pytest

import seiscore as sc
from tests.support import closed_forms
from tests.support.common import CRUST, FORCE, HALF_SPACE, TENSOR, random_model, seismogram


def assert_close(found, expected, tolerance=1e-6):
    misfit = np.linalg.norm(found - np.array(expected), axis=-1)
    assert np.all(misfit < tolerance * np.linalg.norm(expected, axis=-1))


@pytest.mark.core
@pytest.mark.parametrize("depth", [0.003, 2, 600])
def test_mogi(depth):
    distances = [0, 0.001, 1, 30, 2000]
    source = sc.MomentTensor(1e15, 1e15, 1e15, 0, 0, 0)
    found = sc.static_displacement(
        HALF_SPACE, source, depth_km=depth, distance_km=distances, azimuth=10
    )
    assert_close(found, [closed_forms.mogi(HALF_SPACE, 1e15, depth, r) for r in distances])


@pytest.mark.core
@pytest.mark.parametrize("receiver", [0, 0.01, 4])
def test_boussinesq(receiver):
    distances = [0.001, 1, 500]
    found = sc.static_displacement(
        HALF_SPACE,
        sc.Force(0, 0, 1e9),
        depth_km=0,
        distance_km=distances,
        azimuth=0,
        receiver_depth_km=receiver,
    )
    assert_close(found, [closed_forms.boussinesq(HALF_SPACE, 1e9, r, receiver) for r in distances])


@pytest.mark.core
def test_okada_at_scattered_points():
    points = np.random.default_rng(0).uniform(0, [20, 80, 360], (2, 9, 3))
    points[0, :4, 0] = 5
    depth, distance, azimuth = np.moveaxis(points, -1, 0)
    source = sc.MomentTensor.from_sdr(0, 35, 110, 1e17)
    found = sc.static_displacement(
        HALF_SPACE, source, depth_km=depth, distance_km=distance, azimuth=azimuth
    )
    assert_close(
        found,
        [[closed_forms.okada_point(HALF_SPACE, 1e17, 35, 110, *p) for p in row] for row in points],
    )


@pytest.mark.parametrize("seed", range(3))
def test_layers_against_pyprop8(seed):
    def gauss_legendre(end):
        nodes, weights = np.polynomial.legendre.leggauss(300)
        return end * (1 + nodes) / 2, end * weights / 2

    model = random_model(np.random.default_rng(seed), elastic=True)
    rows = np.transpose([[*model.thickness_km[:-1], np.inf], model.vp, model.vs, model.density])
    distances, depth = np.array([2.0, 9, 25]), 4.0 + 2 * seed
    to_enu = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1.0]])
    receivers = pyprop8.ListOfReceivers(distances * np.sin(0.6), distances * np.cos(0.6), depth=0)
    for source, tensor, force in (
        (TENSOR, 1e-15 * TENSOR.matrix, np.zeros(3)),
        (FORCE, np.zeros((3, 3)), 1e-12 * FORCE.ned),
    ):
        point = pyprop8.PointSource(
            0, 0, depth, to_enu @ tensor @ to_enu, (to_enu @ force)[:, None], 0
        )
        enu = pyprop8.compute_static(
            pyprop8.LayeredStructureModel(rows.tolist()),
            point,
            receivers,
            stencil=gauss_legendre,
            stencil_kwargs={"end": 20 / depth},
        )
        expected = closed_forms.to_zrt(to_enu @ enu.T, np.degrees(0.6)).T
        found = sc.static_displacement(
            model, source, depth_km=depth, distance_km=distances, azimuth=np.degrees(0.6)
        )
        assert_close(found, expected, 1e-4)


@pytest.mark.parametrize("source", [TENSOR, FORCE], ids=["tensor", "force"])
def test_a_layered_seismogram_ends_on_it(source):
    late = seismogram(
        CRUST, source, 4, 3, quantity="displacement", dt=2, npts=300, receiver_depth_km=1
    )
    static = sc.static_displacement(
        CRUST, source, depth_km=4, distance_km=3, azimuth=33, receiver_depth_km=1
    )
    assert_close(late[:, -1], static, 1e-3)


def test_water_and_attenuation_play_no_part():
    wet = sc.LayeredModel([2, 3, 0], [1.5, 4.5, 6.2], [0, 2.6, 3.6], [1, 2.4, 2.8], 40, 20)
    found = sc.static_displacement(
        wet, TENSOR, depth_km=6, distance_km=5, azimuth=9, receiver_depth_km=2
    )
    assert_close(found, sc.static_displacement(CRUST, TENSOR, depth_km=4, distance_km=5, azimuth=9))


def test_no_points():
    assert sc.static_displacement(CRUST, TENSOR, depth_km=[], distance_km=1, azimuth=0).shape == (
        0,
        3,
    )


def test_a_source_at_the_receiver_is_refused():
    with pytest.raises(sc.InputError, match="lies at the receiver"):
        sc.static_displacement(CRUST, FORCE, depth_km=0, distance_km=[0, 1], azimuth=0)
