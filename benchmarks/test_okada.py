"""The half-space kernel of a meshed fault, beside Pyrocko's."""

import numpy as np
from pyrocko.modelling import okada_ext

import seiscore as sc
from benchmarks.workloads import median_times


def test_beside_pyrocko(report):
    """Pyrocko is called for one direction of slip, and also gives strain. We give three."""
    corner = sc.Origin.from_local(0, 0, 1)
    fault = sc.Fault.from_corner(
        corner, strike=30, dip=40, length_km=60, width_km=30, cells=(30, 15)
    )
    north, east = np.random.default_rng(0).uniform(-60, 100, (2, 1000))
    centres = 1e3 * np.column_stack([fault.north_km, fault.east_km, fault.depth_km])
    patches = np.hstack([centres, np.tile([30, 40, -1e3, 1e3, -1e3, 1e3], (len(fault), 1))])
    slips, sites = (
        np.tile([0.0, 1, 0], (len(fault), 1)),
        1e3 * np.column_stack([north, east, 0 * east]),
    )

    def theirs():
        return okada_ext.okada(
            patches, slips, sites, 3e10, 3e10, nthreads=1, rotate_sdn=0, stack_sources=0
        )

    def ours():
        return sc.okada_kernels(fault, north_km=north, east_km=east, threads=1)

    expected = theirs()[..., [2, 0, 1]].transpose(1, 2, 0) * [[-1], [1], [1]]
    np.testing.assert_allclose(ours()[:, :, 1], expected, atol=1e-7)
    times = median_times([ours, theirs], 5)
    report(
        f"Okada: {times[1] / times[0]:.1f} times as fast as Pyrocko ({times[0]:.3f} s against "
        f"{times[1]:.2f} s)"
    )
