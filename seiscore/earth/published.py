"""Published crustal models, by name."""

import numpy as np

from seiscore import _checks
from seiscore.earth.model import LayeredModel

_ROWS = {
    "garhwal": [
        [0.4, 3.5, 2.00, 1.8, 50, 25],
        [1.0, 5.0, 2.86, 2.4, 80, 50],
        [15.0, 5.2, 2.97, 2.6, 4000, 2000],
        [30.0, 6.0, 3.43, 2.9, 4000, 2000],
        [0.0, 8.33, 4.83, 3.3, 1000, 500],
    ],
    "indian-shield": [
        [13.8, 5.6, 3.2, 2.7, 600, 300],
        [24.9, 6.4, 3.7, 2.9, 800, 400],
        [0.0, 8.05, 4.65, 3.3, 1000, 500],
    ],
}
NAMES = tuple(_ROWS)


def named_model(name: str) -> LayeredModel:
    """A model that ships with seiscore. :func:`read_model` takes these names too.

    Parameters
    ----------
    name
        ``"garhwal"`` is that of Cotton, Campillo, Deschamps and Rastogi (1996). The paper prints a
        half-space Qp of 100 beside a Qs of 500, which is taken as a misprint of 1000.

        ``"indian-shield"`` has the thicknesses and Vs of Mandal and others (2007). Its Vp, density
        and Q are not the paper's.
    """
    return LayeredModel(*np.transpose(_ROWS[_checks.choice("name", name, NAMES)]))
