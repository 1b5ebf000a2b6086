"""Models and geometries that strain the sampling, and the errors against much finer versions."""

from dataclasses import replace
from unittest import mock

import numpy as np
from scipy.spatial import KDTree

import seiscore as sc
from seiscore.earth.model import COLUMNS, layer_at
from seiscore.greens import extended, grids, quadrature
from seiscore.greens.recipe import Geometry
from seiscore.greens.resolution import slowest_speed
from seiscore.sources.tensor import plane_axes
from tests.support.common import FORCE, TENSOR, error

QUANTITIES = "displacement", "velocity", "acceleration"


def spread(random, low, high, size=None):
    """Even in the logarithm."""
    return np.exp(random.uniform(np.log(low), np.log(high), size))


def hard_model(random):
    """Rock with one or more of water, soil, a basin, a slow zone and a buried fluid."""

    def solid(thickness, vs, ratio, density, q):
        speed, qs = random.uniform(*vs), spread(random, *q)
        row = [spread(random, *thickness), speed * spread(random, *ratio), speed]
        return [*row, random.uniform(*density), 2 * qs, qs]

    def water(thickness):
        return [spread(random, *thickness), 1.5, 0, 1.03, np.inf, np.inf]

    has = np.zeros(5, bool)
    while not has.any():
        has = random.random(5) < [0.2, 0.55, 0.45, 0.3, 0.1]
    rows = [
        water((0.02, 4)),
        solid((0.005, 0.1), (0.1, 0.4), (1.7, 8), (1.5, 2), (5, 50)),
        solid((0.15, 3), (0.3, 1.5), (1.7, 4), (1.8, 2.3), (10, 200)),
        solid((0.1, 5), (2.2, 3.3), (1.6, 1.9), (2.4, 2.7), (50, 500)),
        solid((0.05, 3), (0.4, 2), (1.7, 3), (1.9, 2.5), (5, 200)),
        water((0.005, 1)),
        solid((20, 35), (3.3, 3.8), (1.65, 1.8), (2.7, 2.9), (200, 1000)),
        solid((1, 1), (4.4, 4.7), (1.7, 1.85), (3.2, 3.4), (200, 1000)),
    ]
    columns = np.array(rows)[[*has[:3], True, *has[3:], True, True]].T
    return sc.LayeredModel(*columns[: 4 if random.random() < 0.15 else 6])


def ground_km(model):
    return model.top_km[np.argmax(model.vs > 0)]


def _band_and_reach(random, model):
    """A frequency, and a distance that even the slow waves mostly cover in 100 samples."""
    fmax = spread(random, 0.1, 6)
    wavelength = min(3, 4 * slowest_speed(model, fmax)) / fmax
    return fmax, wavelength * spread(random, 0.7, 7)


def _depth_near_an_interface(random, model, scale):
    top = random.choice(model.top_km[:-1][model.vs[:-1] > 0])
    depth = top + random.choice([0, 1, 1]) * scale * spread(random, 0.003, 1)
    return depth if model.vs[layer_at(model, depth)] else top


def _receiver(random, model, scale):
    is_buried = random.random() < 0.2
    return _depth_near_an_interface(random, model, scale) if is_buried else ground_km(model)


def grid_error(
    model, depth_range, distance_range, fmax, random, receiver=0.0, quantities=QUANTITIES
):
    """The worst of many points between the nodes of `plan_grid`, for a step."""
    settings = {"dt": 0.4 / fmax, "npts": 80, "forces": True, "receiver_depth_km": receiver}
    settings["gradients"] = quantities != QUANTITIES
    of_bank = {name: settings[name] for name in ("receiver_depth_km", "gradients")}
    grid = sc.plan_grid(model, depth_range, distance_range, fmax=fmax, **of_bank)
    depths, distances = (
        random.permutation(nodes[:-1] + np.diff(nodes) * random.uniform(0.3, 0.7))[:count]
        for nodes, count in zip(grid, (12, 30), strict=True)
    )
    depths = np.append(depths[model.vs[layer_at(model, depths)] > 0], grid[0][0])
    banks = [sc.compute_greens(model, *nodes, **settings) for nodes in (grid, (depths, distances))]
    place = {"depth_km": depths[:, None], "distance_km": distances, "azimuth": 33}
    return max(
        error(*(bank.synthesize(source, **place, quantity=quantity) for bank in banks))
        for source in (TENSOR, FORCE)
        for quantity in quantities
    )


def random_gradient_grid_error(random, model):
    return random_grid_error(random, model, ("strain", "strain-rate", "rotation-rate"))


def random_grid_error(random, model, quantities=QUANTITIES):
    fmax, far = _band_and_reach(random, model)
    top, receiver = _depth_near_an_interface(random, model, far), _receiver(random, model, far)
    bottom = top + far * spread(random, 0.02, 0.4)
    if not model.vs[layer_at(model, bottom)]:
        bottom = model.top_km[layer_at(model, bottom) + 1]
    near = far * spread(random, 0.005, 0.7)
    return grid_error(model, (top, bottom), (near, far), fmax, random, receiver, quantities)


def rupture_error(rupture, model, stations, fmax, receiver=0.0):
    """Of velocity at the worst station, against cells a third as long and twice the frequency."""
    cut = rupture.fault.refined(3)
    centers = [np.column_stack([f.north_km, f.east_km, f.depth_km]) for f in (rupture.fault, cut)]
    slip = rupture.slip_m[KDTree(centers[0]).query(centers[1])[1]]
    uniform = {"rake": rupture.rake[0], "rise_time": rupture.rise_time[0]}
    fine = replace(rupture, fault=cut, slip_m=slip, **uniform)

    def dense(source, earth, frequency, *others):
        return quadrature.integration_points(source, earth, 2 * frequency, *others)

    def velocity(source):
        stream = bank.seismograms(source, rupture.hypocenter, stations, quantity="velocity")
        return np.reshape([trace.data for trace in stream], (len(stations), 3, -1))

    where = {"fmax": fmax, "receiver_depth_km": receiver}
    with mock.patch.object(grids, "integration_points", dense):
        grid = sc.plan_rupture_grid(model, fine, stations, **where)
    bank = sc.compute_greens(model, *grid, dt=0.4 / fmax, npts=80, **where)
    with mock.patch.object(extended, "integration_points", dense):
        expected = velocity(fine)
    return error(velocity(rupture), expected)


def _random_fault(random, model, length, width, cells):
    top, dip = _depth_near_an_interface(random, model, length), random.uniform(5, 90)
    fluids = model.top_km[(model.vs == 0) & (model.top_km > top)]
    width = min([width, *(0.99 * (fluids - top) / np.sin(np.radians(dip)))])
    along, down = random.uniform(0, [length, width])
    origin = sc.Origin.from_local(0, 0, top + down * np.sin(np.radians(dip)))
    size = {"length_km": length, "width_km": width, "along_strike_km": along, "down_dip_km": down}
    strike = random.uniform(0, 360)
    return sc.Fault.from_hypocenter(origin, strike=strike, dip=dip, cells=cells, **size)


def random_rupture_error(random, model):
    fmax, far = _band_and_reach(random, model)
    length = far * spread(random, 0.05, 0.8)
    cells = random.integers(8, [20, 12]) if random.random() < 0.3 else random.integers(1, [6, 4])
    fault = _random_fault(random, model, length, length * spread(random, 0.2, 0.8), cells)
    speed = random.uniform(0.6, 1.1) * max(model.vs[layer_at(model, fault.depth_km)].max(), 1)
    motion = {"rake": random.uniform(0, 360), "rise_time": spread(random, 0.2, 3) / fmax}
    slip = 1 + random.choice([0, 0.5]) * random.uniform(-1, 1, len(fault))
    rupture = sc.Rupture(fault, model, slip_m=slip, rupture_speed=speed, **motion)
    places = spread(random, 0.5 * length, far, 3) * np.exp(2j * np.pi * random.random(3))
    stations = [sc.Station.from_local(f"S{n}", z.real, z.imag) for n, z in enumerate(places)]
    return rupture_error(rupture, model, stations, fmax, _receiver(random, model, far))


def static_error(model, top, dip, length, width, north, east, nodes=12):
    """Of `okada` at the worst point and in the worst mode, against Gauss's point sources."""
    size = {"length_km": length, "width_km": width, "cells": (1, 1)}
    fault = sc.Fault.from_corner(sc.Origin.from_local(0, 0, top), strike=0, dip=dip, **size)
    found = sc.okada_kernels(fault, model, north_km=north, east_km=east)[..., 0]

    (along, up_dip, normal), expected = plane_axes(0, dip), np.zeros_like(found)
    x, w = np.polynomial.legendre.leggauss(nodes)
    x, w = (x + 1) / 2, w / 2
    crossings = (model.top_km - top) / max(-up_dip[2], 1e-12)
    edges = np.unique(np.clip([0, width, *crossings], 0, width))
    downs, heights = edges[:-1, None] + np.outer(np.diff(edges), x), np.outer(np.diff(edges), w)
    for down, height in zip(downs.ravel(), heights.ravel(), strict=True):
        depth = top - down * up_dip[2]
        way = north[:, None] - length * x + 1j * (east[:, None] + down * up_dip[1])
        place = {"depth_km": depth, "distance_km": abs(way), "azimuth": np.angle(way, deg=True)}
        row = layer_at(model, depth)
        mu, modulus = 1e15 * model.density[row] * np.square([model.vs[row], model.vp[row]])
        for mode, slip in enumerate([along, up_dip, normal]):
            matrix = mu * (np.outer(slip, normal) + np.outer(normal, slip))
            matrix += (modulus - 2 * mu) * (slip @ normal) * np.eye(3)
            tensor = sc.MomentTensor(*matrix[(0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)])
            zrt = sc.static_displacement(model, tensor, **place)
            level = (zrt[..., 1] + 1j * zrt[..., 2]) * way / abs(way)
            motion = np.array([zrt[..., 0], level.real, level.imag])
            expected[..., mode] += (motion @ w).T * length * height
    # The two kinds of slip go together, since either has nodes where all its components vanish.
    return max(error(found[..., modes], expected[..., modes]) for modes in ([0, 1], [2]))


def random_static_error(random, model):
    model = sc.LayeredModel(*(getattr(model, name)[model.vs > 0] for name in COLUMNS))
    length = spread(random, 0.02, 10)
    width, top = length * spread(random, 0.2, 1), _depth_near_an_interface(random, model, length)
    dip = random.choice([90, *random.uniform(1, 90, 3)])
    places = length * spread(random, 1.5, 100, 8) * np.exp(2j * np.pi * random.random(8))
    return static_error(model, top, dip, length, width, length / 2 + places.real, places.imag)


def flattening_error(model, depth, distances, dt, npts, receiver=0.0):
    """Of velocity for the tolerance's Gaussian, against steps a third as thick that go deeper."""
    geometry = Geometry.checked(model, depth, distances, receiver)
    tops = geometry.for_waves(0.4 / dt, npts * dt).layers.top_km
    tops = np.append(tops, tops[-1] + np.diff(tops[-2:]) * np.arange(1, 9))
    tops = np.interp(np.arange(3 * len(tops) - 2) / 3, np.arange(len(tops)), tops)
    tops = tops[tops < 6000]
    rows = layer_at(model, tops + 1e-7)
    columns = (getattr(model, name)[rows] for name in COLUMNS[1:])
    fine = sc.LayeredModel(np.append(np.diff(tops), 0), *columns, spherical=True)
    place = {"depth_km": depth, "distance_km": distances, "azimuth": 33, "quantity": "velocity"}
    banks = (
        sc.compute_greens(earth, depth, distances, dt=dt, npts=npts, receiver_depth_km=receiver)
        for earth in (model, fine)
    )
    stf = sc.Gaussian(1.5 * dt, 10 * dt)
    return error(*(bank.synthesize(TENSOR, **place, stf=stf) for bank in banks))


def random_flattening_error(random, model):
    model = sc.LayeredModel(*(getattr(model, name) for name in COLUMNS), spherical=True)
    dt, npts = spread(random, 0.05, 4), int(random.integers(120, 260))
    far = min(npts * dt * random.uniform(2, 5.5), 2000)
    depth = _depth_near_an_interface(random, model, 30)
    if random.random() < 0.3:
        depth = model.top_km[-1] + far * spread(random, 0.01, 0.3)
    far = np.sqrt(max(far**2 - depth**2, far**2 / 9))
    # A window that ends before P holds nothing to compare.
    way = {"depth_km": depth, "distance_km": far, "receiver_depth_km": ground_km(model)}
    npts = max(npts, int(sc.travel_time(model, "P", **way).time / dt) + 20)
    return flattening_error(model, depth, far * np.array([0.3, 1]), dt, npts, ground_km(model))


def random_tolerance_error(random, model):
    """For a step, in the worst quantity, against a longer and stricter run."""
    fmax, far = _band_and_reach(random, model)
    depths = [_depth_near_an_interface(random, model, far) for _ in range(2)]
    distances, receiver = far * spread(random, 0.05, 3, 2), _receiver(random, model, far)
    settings = {"dt": 0.4 / fmax, "receiver_depth_km": receiver}
    bank = sc.compute_greens(model, depths, distances, npts=150, **settings)
    strict = sc.compute_greens(model, depths, distances, npts=200, tolerance=1e-6, **settings)
    place = {"depth_km": np.c_[depths], "distance_km": distances, "azimuth": 33}
    return max(
        error(
            *(b.synthesize(TENSOR, **place, quantity=quantity)[..., :150] for b in (bank, strict))
        )
        for quantity in QUANTITIES
    )
