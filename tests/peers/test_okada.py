"""Against Okada's own DC3D, whose arguments and results are in single precision."""

import numpy as np
import pytest
from okada_wrapper import dc3dwrapper

import seiscore as sc


def dc3d(poisson, top, dip, length, width, slip, along, left):
    """Up, along strike and to the left, for a fault whose top corner lies under the origin."""
    status, u, _ = dc3dwrapper(
        0.5 / (1 - poisson), [along, left, 0], top, dip, [0, length], [-width, 0], slip
    )
    assert status == 0
    return u[[2, 0, 1]]


@pytest.mark.parametrize("seed", range(60))
def test_random_faults_and_their_singular_points(seed):
    random = np.random.default_rng(seed)

    def draw(low, high, size=None):  # numbers that single precision holds exactly
        return np.round(64 * random.uniform(low, high, size)) / 64

    dip = [90, 0, 45, draw(0, 90), draw(1, 20)][seed % 5]
    top = 0 if seed % 2 and dip else draw(0.2, 8)
    length, width, poisson, slip = draw(1, 30), draw(1, 15), draw(0.1, 0.4), draw(-2, 2, 3)
    points = list(draw(-40, 40, (30, 2)))
    # Abreast of each end, above the top and bottom edges, and where the plane meets the surface.
    lines = (
        [0, -width * np.cos(np.radians(dip))] + [top / np.tan(np.radians(dip))] * (dip in (45, 90))
        if dip
        else [0, -width]
    )
    for along in -3, 0, length / 2, length, length + 5:
        for left in (*np.float32(lines).round(6), 2.5, -4):
            if top or left or not 0 <= along <= length:
                points.append([along, left])
    expected = np.array([dc3d(poisson, top, dip, length, width, slip, *point) for point in points])

    strike = [0, 90, draw(0, 360)][seed % 3]
    cos, sin = np.cos(np.radians(strike)), np.sin(np.radians(strike))
    turn = np.array([[cos, sin], [sin, -cos]])
    north, east = turn @ np.transpose(points)
    size = {"length_km": length, "width_km": width, "cells": (2, 3)}
    fault = sc.Fault.from_corner(sc.Origin.from_local(0, 0, top), strike=strike, dip=dip, **size)
    earth = sc.LayeredModel([0], [3 * np.sqrt((2 - 2 * poisson) / (1 - 2 * poisson))], [3], [2.7])
    amounts = {"slip_m": np.hypot(*slip[:2]), "rake": np.degrees(np.arctan2(slip[1], slip[0]))}
    found = sc.okada(fault, earth, opening_m=slip[2], north_km=north, east_km=east, **amounts)
    found[:, 1:] = found[:, 1:] @ turn
    assert np.abs(found - expected).max() < 1e-6 * np.abs(expected).max()


@pytest.mark.parametrize("seed", range(12))
def test_the_stress_at_depth(seed):
    random = np.random.default_rng(seed)
    dip, top = [90, 10, 45, 70][seed % 4], [0, 3][seed % 3 > 0]
    length, width, rake = random.uniform([5, 3, -180], [30, 15, 180])
    model, (rigidity, modulus) = (
        sc.LayeredModel([0], [6], [3.3], [2.7]),
        2.7e9 * np.array([3.3, 6]) ** 2,
    )
    size = {"length_km": length, "width_km": width, "cells": (1 + seed % 3, 2)}
    fault = sc.Fault.from_corner(sc.Origin.from_local(0, 0, top), strike=0, dip=dip, **size)
    north, east = random.uniform([-10, -10], [40, 20], (60, 2)).T
    depth = random.choice([0, top + 0.3 * width * np.sin(np.radians(dip)), 20], 60)
    slip, expected = [np.cos(np.radians(rake)), np.sin(np.radians(rake)), 0], []
    for point in np.transpose([north, -east, -depth]):
        _, _, gradient = dc3dwrapper(
            1 - rigidity / modulus, point, top, dip, [0, length], [-width, 0], slip
        )
        strain = 5e-4 * (gradient + gradient.T) * np.outer([1, -1, -1], [1, -1, -1])
        stress = 2 * rigidity * strain + (modulus - 2 * rigidity) * np.trace(strain) * np.eye(3)
        expected.append(stress[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
    rupture = sc.Rupture(fault, model, slip_m=1, rake=rake)
    found = sc.static_stress(model, rupture, north_km=north, east_km=east, receiver_depth_km=depth)
    errors = np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)
    print(f"median {np.median(errors):.1e}, worst {errors.max():.1e}")
    assert errors.max() < 1e-3
