"""Hydrophones and explosions."""

import numpy as np
import pytest

import seiscore as sc
from tests.support.common import FORCE, TENSOR, error, pulse, seismogram

OCEAN = sc.LayeredModel([2, 1, 0], [1.5, 3, 6], [0, 1.4, 3.5], [1.03, 2.1, 2.7])
SHELF = sc.LayeredModel(
    [0.3, 0.4, 0.6, 0], [3.8, 1.44, 1.5, 5], [1.9, 0, 0, 2.8], [0.92, 1, 1.1, 2.6]
)
EXPLOSION = sc.MomentTensor.from_ned(1e12, 1e12, 1e12, 0, 0, 0)
SAMPLING = {"dt": 0.1, "npts": 100}


@pytest.mark.core
@pytest.mark.parametrize(("depth", "distance"), [(0.4, 3), (1, 2), (1.7, 0)])
def test_open_water_has_the_direct_wave_and_its_image(depth, distance):
    sea, stf, times = sc.LayeredModel([0], [1.5], [0], [1.03]), pulse(0.1), 0.1 * np.arange(48)
    expected = 0
    for sign in 1, -1:
        metres = 1000 * np.hypot(distance, 1 - sign * depth)
        since = times - metres / 1500
        rate_of_rate = -(since - stf.center) / stf.sigma**2 * stf(since)
        expected += sign * 1e12 * rate_of_rate / (4 * np.pi * 1500**2 * metres)
    settings = {"dt": 0.1, "npts": 48, "fmax": 4.9, "receiver_depth_km": 1}
    found = seismogram(sea, EXPLOSION, depth, distance, quantity="pressure", **settings)
    assert error(found, expected[None]) < 1e-3


@pytest.mark.parametrize(("source", "depth"), [(TENSOR, 4), (FORCE, 2.5), (EXPLOSION, 0.7)])
def test_the_sea_bed_bears_the_waters_pressure_and_no_shear(source, depth):
    def at(receiver_km, quantity):
        return seismogram(
            OCEAN, source, depth, 5, quantity=quantity, receiver_depth_km=receiver_km, **SAMPLING
        )

    pressure, stress = at(2 - 1e-6, "pressure"), at(2, "stress")
    assert error(-stress[[2]], pressure) < 1e-3
    assert error(at(2, "pressure"), pressure) < 1e-3
    assert np.abs(stress[4:]).max() < 1e-4 * np.abs(stress).max()
    assert error(at(2, "velocity")[:1], at(2 - 1e-6, "velocity")[:1]) < 1e-3


@pytest.mark.parametrize(
    ("model", "wet", "other"),
    [(OCEAN, 0.6, 1.5), (SHELF, 0.5, 1.1), (OCEAN, 1.2, 3.5), (SHELF, 0.9, 0.1)],
)
def test_a_hydrophone_and_an_explosion_change_places(model, wet, other):
    """An explosion couples to the dilatation, wherever it is."""
    dilatations = [
        seismogram(model, EXPLOSION, a, 4, quantity="strain", receiver_depth_km=b, **SAMPLING)[
            :3
        ].sum(axis=0, keepdims=True)
        for a, b in ((wet, other), (other, wet))
    ]
    assert error(*dilatations) < 1e-3


def test_a_hydrophone_hears_a_force_as_an_explosion_moves_the_rock():
    down = sc.Force(0, 0, 1e12)
    pressure = seismogram(OCEAN, down, 2.5, 4, quantity="pressure", receiver_depth_km=1, **SAMPLING)
    motion = seismogram(
        OCEAN, EXPLOSION, 1, 4, quantity="displacement", receiver_depth_km=2.5, **SAMPLING
    )
    assert error(pressure, 1.03e9 * 1.5**2 * motion[:1]) < 1e-3


def test_explosions_between_nodes_and_beside_earthquakes():
    depths, distances = sc.plan_grid(OCEAN, (0.1, 2.6), (3, 5), fmax=1.6, receiver_depth_km=2)
    settings = {"dt": 0.25, "npts": 48, "receiver_depth_km": 2}
    bank = sc.compute_greens(OCEAN, depths, distances, **settings)
    for source, depth in (EXPLOSION, 0.83), (TENSOR, 2.3):
        place = {"depth_km": depth, "distance_km": 4.13, "azimuth": 33}
        found = bank.synthesize(source, **place, stf=pulse(0.25), quantity="velocity")
        assert error(found, seismogram(OCEAN, source, depth, 4.13, **settings)) < 0.01


def test_the_surface_of_the_sea_has_no_pressure():
    settings = SAMPLING | {"receiver_depth_km": 0}
    assert not seismogram(OCEAN, TENSOR, 4, 5, quantity="pressure", **settings).any()
    assert not seismogram(OCEAN, EXPLOSION, 0, 5, receiver_depth_km=2, **SAMPLING).any()


def test_what_water_cannot_do_is_refused():
    bank = sc.compute_greens(OCEAN, [1, 4], 5, forces=True, receiver_depth_km=2, **SAMPLING)
    place = {"depth_km": [4, 1], "distance_km": 5, "azimuth": 0}
    for source in TENSOR, FORCE:
        with pytest.raises(sc.InputError, match=r"is 1, which is in the water.*explosion.*at 2 km"):
            bank.synthesize(source, **place)
    with pytest.raises(sc.InputError, match="no shear"):
        bank.greens(**place)
    for static in sc.static_displacement, sc.static_stress:
        with pytest.raises(sc.InputError, match=r"receiver_depth_km is 0.*Without gravity"):
            static(OCEAN, TENSOR, depth_km=4, distance_km=5, azimuth=0)
