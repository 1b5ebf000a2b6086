"""The model96 layout of Herrmann's Computer Programs in Seismology."""

import numpy as np

from seiscore._errors import warn
from seiscore.earth.model import LayeredModel
from seiscore.io.models.layers import Layers, format_rows, from_rows, thickness_column
from seiscore.io.text import Text

_NAMES = ("thickness", "vp", "vs", "density", "qp", "qs", "etap", "etas", "frefp", "frefs")
_HEADER = """MODEL.01
Written by seiscore
ISOTROPIC
KGS
{shape} EARTH
1-D
CONSTANT VELOCITY
LINE08
LINE09
LINE10
LINE11
     H(KM)   VP(KM/S)   VS(KM/S) RHO(GM/CC)         QP         QS       ETAP       ETAS      FREFP      FREFS"""  # noqa: E501


def recognise(text: Text) -> bool:
    return any(line.text.strip().upper() in ("MODEL.01", "MODEL") for line in text.lines()[:1])


def read(text: Text) -> Layers:
    start = next((i for i, row in enumerate(text.rows) if row.strip()), 0)
    kind, units, shape, dimension, variation = (text.line(start + n) for n in range(2, 7))
    if "TRANSVERSE" in kind.text.upper() or "ANISO" in kind.text.upper():
        raise kind.error(f"the model is anisotropic ({kind.text.strip()}); it must be ISOTROPIC")
    for line, allowed in (
        (kind, ("ISO",)),
        (units, ("KGS",)),
        (shape, ("FLAT", "SPHERICAL")),
        (dimension, ("1-D",)),
        (variation, ("CONSTANT",)),
    ):
        if not line.text.strip().upper().startswith(allowed):
            raise line.error(f"{line.text.strip()!r:.40} must start with {' or '.join(allowed)}")

    lines = [line for line in text.lines() if line.number > start + 12]
    if not lines:
        raise text.error("there is no layer after the 12 lines of the header")
    layers = from_rows(_NAMES, [line.values() for line in lines], lines)
    columns = layers.columns
    for name in "qp", "qs":  # up to 1 it is 1/Q, and 0 is no attenuation
        with np.errstate(all="ignore"):
            columns[name] = np.where(columns[name] > 1, columns[name], 1 / (columns[name] + 0.0))
    eta, frequencies = (
        np.append(columns.pop(f"{n}p"), columns.pop(f"{n}s")) for n in ("eta", "fref")
    )
    frequencies = np.where(frequencies > 0, frequencies, 1.0)
    if eta.any() or np.any(frequencies != frequencies[0]):
        warn(
            f"{text.file} has a Q that varies with frequency, or several reference frequencies; "
            f"Q is taken as constant, with the speeds at {frequencies[0]:g} Hz"
        )
    layers.settings = {
        "attenuation": "futterman",
        "reference_frequency": frequencies[0],
        "spherical": "SPHERICAL" in shape.text.upper(),
    }
    return layers


def write(model: LayeredModel) -> str:
    zeros, frequency = np.zeros(len(model)), np.full(len(model), model.reference_frequency)
    quality = [np.where(np.isfinite(q), q, 0) for q in (model.qp, model.qs)]
    columns = [thickness_column(model), model.vp, model.vs, model.density, *quality]
    header = _HEADER.format(shape="SPHERICAL" if model.spherical else "FLAT")
    return "\n".join([header, *format_rows([*columns, zeros, zeros, frequency, frequency]), ""])
