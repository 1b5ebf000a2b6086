"""Offsets from another earth and a finer fault than the inversion's, with correlated noise."""

from dataclasses import replace

import numpy as np
from scipy import spatial

import seiscore as sc
from seiscore.sources.fault import mesh_of
from tests.support.common import GARHWAL
from tests.support.wrong_earths import kind_of, row, true_earth

LOOK = {"look_east": 0.6, "look_north": -0.1, "look_up": np.sqrt(0.63)}


def random_field(random, places, length_km):
    """Of unit variance, with the correlation exp(−r/length)."""
    correlation = np.exp(-spatial.distance.cdist(places, places) / length_km)
    return np.linalg.cholesky(correlation) @ random.standard_normal(len(places))


def patchy_slip(random, fault, mean_m, deepest=0.75):
    """Gaussian patches anywhere but at the ends, with roughness down to the size of a cell."""
    (segment,) = fault.segments
    x, y = fault.along_strike_km / segment.length_km, fault.down_dip_km / segment.width_km
    slip = 0
    for along, down, size, height in random.uniform(
        [0.25, 0.15, 0.15, 0.5], [0.75, deepest, 0.3, 1], (2, 4)
    ):
        slip = slip + height * np.exp(
            -(((x - along) / size) ** 2) - ((y - down) / (1.2 * size)) ** 2
        )
    slip *= np.exp(0.25 * random_field(random, mesh_of(fault).centers, 0.15 * segment.width_km))
    return mean_m * slip / slip.mean()


def gnss(random, truth, places):
    """With errors of 3 and 8 mm, half of whose variance is shared over 50 km."""
    errors = np.array([0.008, 0.003, 0.003])
    shared = np.transpose([random_field(random, places, 50) for _ in errors])
    noise = errors * (shared + random.standard_normal(shared.shape)) / np.sqrt(2)
    up, north, east = (_motion(truth, places) + noise).T
    sigmas = {f"{axis}_error_m": x for axis, x in zip(("up", "north", "east"), errors, strict=True)}
    where = sc.local_to_geographic(*places.T)
    return sc.records.Gnss(*where, up_m=up, north_m=north, east_m=east, **sigmas)


def insar(random, truth, places, shared_m=0.01, length_km=10, **options):
    look = [LOOK[f"look_{axis}"] for axis in ("up", "north", "east")]
    noise = shared_m * random_field(random, places, length_km) + random.normal(
        0, 0.003, len(places)
    )
    sight, where = _motion(truth, places) @ look + noise, sc.local_to_geographic(*places.T)
    return sc.records.Insar(*where, displacement_m=sight, error_m=0.003, **LOOK | options)


def _motion(truth, places):
    slip = {"slip_m": truth.slip_m, "rake": truth.rake}
    return sc.okada(
        truth.fault, truth.rigidity, **slip, north_km=places[:, 0], east_km=places[:, 1]
    )


def faults(cells, depth_km, **plane):
    """The inversion's, and that of the truth, whose cells are half as long."""
    corner = sc.Origin.from_local(0, 0, depth_km)
    return (
        sc.Fault.from_corner(corner, strike=0, cells=(n * cells[0], n * cells[1]), **plane)
        for n in (1, 2)
    )


def coarse_slip(fault, truth):
    along, down = fault.segments[0].cells
    return truth.slip_m.reshape(down, 2, along, 2).mean(axis=(1, 3)).ravel()


def rows(result, truth):
    """Of the moment, and of the slip of the subfaults, as the share that is held."""
    slip = coarse_slip(result.rupture.fault, truth)
    misses, half_widths = np.abs(result.rupture.slip_m - slip), 1.645 * result.errors["slip_m"]
    of_slip = np.mean(misses <= half_widths), np.median(half_widths), np.median(misses)
    return row(result, "moment", truth.moment), of_slip


def crustal(seed, **settings):
    """An Mw of 6.9 under 30 GNSS sites and, for half of the seeds, 300 points of InSAR."""
    random = np.random.default_rng(seed)
    dip, rake = [(35, 90), (80, 180), (50, -90)][seed % 3]
    fault, fine = faults((10, 6), random.uniform(1, 4), dip=dip, length_km=40, width_km=20)
    earth = true_earth(GARHWAL, random, kind_of(seed))
    truth = sc.Rupture(fine, earth, slip_m=patchy_slip(random, fine, 1.2), rake=rake)
    data = [gnss(random, truth, random.uniform([-25, -35], [65, 50], (30, 2)))]
    if seed % 8 < 4:
        data.append(insar(random, truth, random.uniform([-25, -35], [65, 50], (300, 2))))
    settings = {"rake": (rake - 20, rake + 20), "seed": seed} | settings
    return rows(sc.inversion.static_slip(data, GARHWAL, fault, **settings), truth)


def megathrust(seed, at_trench=False, **settings):
    """An Mw of 8.5, whose 40 GNSS sites are all beyond a coast 110 km from the trench.

    `at_trench` puts the slip there, with 15 sites beyond 170 km that are each off by 5 %.
    """
    random = np.random.default_rng(seed)
    fault, fine = faults((12, 6), 5, dip=15, length_km=300, width_km=150)
    earth = true_earth(GARHWAL, random, kind_of(seed))
    deepest, coast_km, count = (0.15, 170, 15) if at_trench else (0.75, 110, 40)
    truth = sc.Rupture(fine, earth, slip_m=patchy_slip(random, fine, 4, deepest), rake=90)
    data = gnss(random, truth, random.uniform([-80, coast_km], [380, 330], (count, 2)))
    if at_trench:
        names = "up_m", "north_m", "east_m"
        data = replace(data, **{n: getattr(data, n) * random.normal(1, 0.05, count) for n in names})
    settings = {"rake": (70, 110), "seed": seed} | settings
    return rows(sc.inversion.static_slip(data, GARHWAL, fault, **settings), truth)
