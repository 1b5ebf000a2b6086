import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seiscore as sc
from seiscore.sources.tensor import plane_axes
from tests.support.common import GARHWAL, HALF_SPACE, error

pytestmark = pytest.mark.core

NORTH, EAST = np.random.default_rng(0).uniform(-25, 25, (2, 40))
POINTS = {"north_km": NORTH, "east_km": EAST}


def plane(top=2, dip=70, strike=0, cells=(1, 1), length=3, width=2):
    corner = sc.Origin.from_local(0, 0, top)
    return sc.Fault.from_corner(
        corner, strike=strike, dip=dip, length_km=length, width_km=width, cells=cells
    )


def test_okadas_check_list():
    """Case 2 of his Table 2, whose origin is over the bottom edge at a depth of 4."""
    sin, cos = np.sin(np.radians(70)), np.cos(np.radians(70))
    kernels = sc.okada_kernels(plane(4 - 2 * sin, strike=90), north_km=3 - 2 * cos, east_km=2)
    expected = [
        [-8.689e-3, -4.298e-3, -2.747e-3],
        [-4.682e-3, -3.527e-2, -3.564e-2],
        [-2.660e-4, 1.056e-2, 3.214e-3],
    ]
    assert pytest.approx(np.array(expected), rel=5e-4) == kernels[::-1, :, 0].T


@given(st.sampled_from([0, 0.5]), st.floats(1, 90), st.floats(0, 360))
def test_cells_add_up_to_their_plane(top, dip, strike):
    whole, meshed = (
        sc.okada_kernels(plane(top, dip, strike, c), **POINTS) for c in [(1, 1), (3, 4)]
    )
    assert meshed.sum(axis=-1) == pytest.approx(whole[..., 0], abs=1e-7)


@pytest.mark.parametrize("top", [0, 1])
def test_nothing_jumps_on_the_way_to_the_vertical(top):
    vertical = sc.okada_kernels(plane(top, 90), **POINTS)
    for tilt in 10.0 ** np.arange(-9, -1):
        assert (
            np.abs(sc.okada_kernels(plane(top, 90 - tilt), **POINTS) - vertical).max()
            < 1e-7 + tilt / 50
        )


@pytest.mark.parametrize(("top", "dip"), [(0, 90), (0, 30), (2, 45), (2, 90), (2, 0)])
def test_points_on_the_extension_of_an_edge_are_like_their_neighbours(top, dip):
    north, east = np.meshgrid([-2, 0, 1.5, 3, 5], [0, -2, 2])
    clear = (east != 0) | (top > 0) | (north < 0) | (north > 3)
    on, beside = (
        sc.okada_kernels(
            plane(top, dip, cells=(2, 2)), north_km=north[clear] + x, east_km=east[clear] + x
        )
        for x in (0, 1e-7)
    )
    assert on == pytest.approx(beside, abs=1e-6)


@pytest.mark.parametrize("earth", [None, GARHWAL])
def test_across_a_trace_the_ground_jumps_by_the_slip(earth):
    with pytest.warns(sc.SeiscoreWarning, match="from number 1, lie on the fault's trace"):
        foot, on, hanging = sc.okada_kernels(
            plane(0, 30), earth, north_km=1, east_km=[-1e-7, 0, 1e-7]
        )
    along, up_dip, normal = plane_axes(0, 30)
    expected = np.array([along, up_dip, normal])[:, [2, 0, 1]] * [-1, 1, 1]
    assert pytest.approx(expected, abs=1e-5) == (hanging - foot)[..., 0].T
    assert on == pytest.approx((foot + hanging) / 2, abs=1e-5)


@pytest.mark.parametrize("top", [0, 3])
def test_a_uniform_earth_under_a_film_is_okadas(top):
    """The film has another Poisson ratio, so the engine must undo that of the closed form."""
    model = sc.LayeredModel([1e-3, 4, 0], [9, 6, 6], [3, 3.5, 3.5], [2.7] * 3)
    fault = plane(top, 35, 50, (3, 3), 20, 12)
    found, expected = (sc.okada_kernels(fault, earth, **POINTS) for earth in (model, HALF_SPACE))
    errors = np.abs(found - expected).max(axis=(0, 1)) / np.abs(expected).max(axis=(0, 1))
    print(f"uniform layers: {errors.max():.1e}")
    assert errors.max() < 0.005


def test_layers_against_a_sum_of_point_sources():
    model = sc.LayeredModel([1, 3, 0], [3, 5, 6.5], [1.4, 2.9, 3.7], [2.1, 2.5, 2.9])
    coarse = plane(2.5, 30, 50, (1, 1), 6, 6)
    fine, (along, up_dip, normal) = coarse.refined(16), plane_axes(50, 30)
    north, east = NORTH[:, None] - fine.north_km, EAST[:, None] - fine.east_km
    azimuth, expected = np.arctan2(east, north), np.zeros((40, 3, 3))
    for mode, slip in enumerate([along, up_dip, normal]):
        for layer, own in (1, fine.depth_km < 4), (2, fine.depth_km > 4):
            mu, modulus = (
                1e15 * model.density[layer] * np.square([model.vs[layer], model.vp[layer]])
            )
            matrix = mu * (np.outer(slip, normal) + np.outer(normal, slip))
            matrix += (modulus - 2 * mu) * (slip @ normal) * np.eye(3)
            tensor = sc.MomentTensor(
                *fine.area_km2[0] * matrix[(0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)]
            )
            angle, place = azimuth[:, own], {"depth_km": fine.depth_km[own]}
            zrt = sc.static_displacement(
                model,
                tensor,
                distance_km=np.hypot(north, east)[:, own],
                azimuth=np.degrees(angle),
                **place,
            )
            horizontal = ((zrt[..., 1] + 1j * zrt[..., 2]) * np.exp(1j * angle)).sum(axis=1)
            expected[:, :, mode] += np.transpose(
                [zrt[..., 0].sum(axis=1), horizontal.real, horizontal.imag]
            )
    found = sc.okada_kernels(coarse, model, **POINTS)[..., 0]
    assert np.abs(found - expected).max() < 0.003 * np.abs(expected).max()


def test_geographic_points_have_their_own_north():
    """Due east of the pole's neighbour, a swelling pushes the ground along the geodesic."""
    size = {"length_km": 1, "width_km": 1, "along_strike_km": 0.5, "down_dip_km": 0.5}
    fault = sc.Fault.from_hypocenter(sc.Origin(85, 0, 9), strike=0, dip=0, cells=(1, 1), **size)
    _, north, east = sc.okada(fault, opening_m=1, latitude=85, longitude=10)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(95, abs=0.05)


def test_threads_change_nothing():
    one, two = (sc.okada_kernels(plane(cells=(4, 4)), GARHWAL, threads=n, **POINTS) for n in (1, 2))
    np.testing.assert_array_equal(one, two)


def test_bad_input():
    with pytest.raises(sc.InputError, match="latitude and longitude, or else"):
        sc.okada(plane(), opening_m=1, latitude=1, east_km=2)
    with pytest.raises(sc.InputError, match="bury it"):
        sc.okada(plane(0, 0), opening_m=1, **POINTS)
    with pytest.raises(sc.InputError, match="water"):
        sc.okada(plane(), sc.LayeredModel([1, 0], [1.5, 6], [0, 3], [1, 3]), opening_m=1, **POINTS)


@pytest.mark.parametrize("dip", [0, 1e-6, 1, 87, 87.5, 90 - 1e-5, 90])
@pytest.mark.parametrize(("size", "distance"), [(0.06, 50), (0.01, 50), (1e-3, 1000)])
def test_a_small_patch_far_away_is_a_point(dip, size, distance):
    fault, azimuth = plane(20, dip, 30, length=size, width=size), np.arange(8.0)
    way = distance * np.exp(1j * azimuth)
    place = {"north_km": fault.north_km + way.real, "east_km": fault.east_km + way.imag}
    up, north, east = sc.okada(fault, HALF_SPACE, slip_m=1, rake=50, **place).T
    level = (north + 1j * east) * np.exp(-1j * azimuth)
    source = sc.MomentTensor.from_sdr(30, dip, 50, 2.7e15 * (3.5 * size) ** 2)
    expected = sc.static_displacement(
        HALF_SPACE,
        source,
        depth_km=fault.depth_km,
        distance_km=distance,
        azimuth=np.degrees(azimuth),
    )
    assert error(np.transpose([up, level.real, level.imag]), expected) < 1e-5


@pytest.mark.parametrize("dip", [0, 1e-4])
def test_a_level_crack_just_under_the_surface_keeps_its_digits(dip):
    """Its far field goes as the square of its depth, and is that of many small cells."""
    whole, meshed = (
        sc.okada(plane(1e-3, dip, cells=(n, n), length=0.1, width=0.1), opening_m=1, **POINTS)
        for n in (1, 30)
    )
    assert error(whole[:, None], meshed[:, None]) < 1e-5
