"""The static stress of a rupture in layers, against a dense sum of point sources."""

import numpy as np

import seiscore as sc
from tests.greens.test_gradients import polar
from tests.greens.test_static_stress import FAULT, RUPTURE
from tests.support.common import CRUST, error


def test_a_rupture_against_its_point_sources():
    north, east, depth = np.transpose(
        [(3, -2, 0), (14, 9, 2.9), (5, 9, 3), (4, 0, 5), (-40, 30, 12)]
    )
    found = sc.static_stress(CRUST, RUPTURE, north_km=north, east_km=east, receiver_depth_km=depth)
    fine, expected = FAULT.refined(72), np.zeros((len(north), 6))  # with an edge near 3 km
    cells = np.kron(FAULT.grids(np.arange(6))[0], np.ones((72, 72))).ravel().astype(int)
    moments = sc.Rupture(fine, CRUST, slip_m=RUPTURE.slip_m[cells], rake=0).moments
    for k, n in np.ndindex(len(FAULT), len(north)):
        own, tensor = cells == k, sc.MomentTensor.from_sdr(25, 50, RUPTURE.rake[k], 1)
        if not RUPTURE.slip_m[k]:
            continue
        distance, azimuth = polar([north[n] - fine.north_km[own], east[n] - fine.east_km[own]])
        where = {"distance_km": distance, "azimuth": azimuth, "receiver_depth_km": depth[n]}
        expected[n] += moments[own] @ sc.static_stress(
            CRUST, tensor, depth_km=fine.depth_km[own], **where
        )
    assert error(found[:, None], expected[:, None]) < 2e-3
