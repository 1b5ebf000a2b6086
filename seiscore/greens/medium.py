"""A model as the C++ core takes it."""

import numpy as np

from seiscore import _core
from seiscore.earth.model import LayeredModel, flat_tops, once_for_each_model


@once_for_each_model
def core_medium(model: LayeredModel) -> _core.Medium:
    """The layers of a flat or flattened model, without those of no thickness."""
    rows = np.transpose([flat_tops(model), model.vp, model.vs, model.density, model.qp, model.qs])
    present = np.append(model.thickness_km[:-1] > 0, True)
    return _core.Medium(rows[present], model.attenuation == "futterman", model.reference_frequency)
