"""NonLinLoc's LAYER statements: top depth, then Vp, Vs and density, each with its gradient."""

import numpy as np

from seiscore.io.models.layers import Layers, from_rows
from seiscore.io.text import Text

_VALUES = ("vp", "vs", "density")
_NAMES = ("top", *(name + suffix for name in _VALUES for suffix in ("", " gradient")))
_BODIES = ("POLYGON2", "SOLID", "SURFACE", "VGINP", "INCLUDE")


def recognise(text: Text) -> bool:
    return any(len(line.values()) == len(_NAMES) for line in text.statements("LAYER"))


def read(text: Text) -> Layers:
    if not (lines := text.statements("LAYER")):
        raise text.error("there is no LAYER statement")
    if others := text.statements(*_BODIES):
        others[0].warn("this statement may add to the model, and only those of LAYER are read")
    layers = from_rows(_NAMES, [line.values() for line in lines], lines)
    columns = layers.columns
    gradients = {name: columns.pop(f"{name} gradient") for name in _VALUES}
    if not columns["density"].any():  # travel times need none
        del columns["density"], gradients["density"]
    elif columns["density"].min() > 900:
        columns["density"] /= 1000
        gradients["density"] /= 1000
    if any(gradient[-1] for gradient in gradients.values()):
        lines[-1].warn("the last layer is a uniform half-space, so its gradient is not used")
    if not any(gradient[:-1].any() for gradient in gradients.values()):
        return layers

    # A node at the top and at the base of each layer, none of them above depth 0.
    tops = columns["top"]
    if tops[0] < 0:
        lines[0].warn(f"the model starts at {tops[0]:g} km; what lies above 0 is left out")
    row = np.repeat(np.arange(len(tops)), 2)[:-1]
    nodes = np.maximum(np.repeat(tops, 2)[1:], 0)
    with np.errstate(all="ignore"):  # a wild value is reported with its line later
        below_top = np.where(row < len(tops) - 1, nodes - tops[row], 0)
        values = {name: columns[name][row] + g[row] * below_top for name, g in gradients.items()}
    return Layers({"node": nodes, **values}, [lines[n] for n in row])
