"""A Pyrocko store of the scheme elastic10: displacement in m for a step of 1 N·m, down positive."""

from pathlib import Path

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError, SeiscoreError
from seiscore.greens.bank import Bank
from seiscore.io.models import taup

# For a receiver to the north, the tensor element (as in from_ned) and the component (Z, R or T) of
# each of the ten functions.
_ELEMENTS = [0, 4, 2, 3, 5, 0, 4, 2, 1, 1]
_COMPONENTS = np.array([1, 1, 1, 2, 2, 0, 0, 0, 1, 0])


def write(bank: Bank, folder: Path, name: str) -> None:
    depth_step = _even_step("depths_km", bank.depths_km)
    distance_step = _even_step("distances_km", bank.distances_km)
    try:
        from pyrocko import cake, gf, guts
    except ImportError:
        raise SeiscoreError(
            "this export needs Pyrocko; install it with pip install pyrocko"
        ) from None

    nodes = "\n".join(row for row in taup.write(bank.model).split("\n") if not row.startswith("#"))
    try:
        config = gf.ConfigTypeA(
            id=name,
            component_scheme="elastic10",
            ncomponents=10,
            sample_rate=1 / bank.dt,
            frequency_max=bank.fmax,
            receiver_depth=1000 * bank.receiver_depth_km,
            source_depth_min=1000 * bank.depths_km[0],
            source_depth_max=1000 * bank.depths_km[-1],
            source_depth_delta=1000 * depth_step,
            distance_min=1000 * bank.distances_km[0],
            distance_max=1000 * bank.distances_km[-1],
            distance_delta=1000 * distance_step,
            earthmodel_1d=cake.LayeredModel.from_scanlines(cake.read_nd_model_str(nodes)),
            modelling_code_id="seiscore",
        )
        config.validate(regularize=True)
    except guts.ValidationError as error:
        raise InputError(
            f"Pyrocko refuses the store ({error}); give a name of letters, digits, dots and "
            "underscores"
        ) from None
    gf.Store.create(str(folder), config=config)
    store = gf.Store(str(folder), "w")
    try:
        signs = np.where(_COMPONENTS == 0, -1, 1)[:, None]
        for depth in bank.depths_km:
            for distance in bank.distances_km:
                kernels = bank.greens(depth_km=depth, distance_km=distance, azimuth=0)
                for number, data in enumerate(signs * kernels[_ELEMENTS, _COMPONENTS]):
                    # Pyrocko extends a trace's first sample back in time, so that one is zero.
                    trace = gf.GFTrace(data=np.append(0, data), itmin=-1, deltat=bank.dt)
                    store.put((1000 * depth, 1000 * distance, number), trace)
    finally:
        store.close()


def _even_step(name: str, values: Floats) -> float:
    step = np.ptp(values) / (len(values) - 1) if len(values) > 1 else 1.0
    if not np.allclose(np.diff(values), step, rtol=1e-6, atol=0):
        raise InputError(f"a Pyrocko store needs an even grid, and this bank's {name} are not even")
    return float(step)
