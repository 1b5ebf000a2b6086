"""The layers of SPECFEM3D's FK model: a number, density, Vp, Vs and the top's height, in SI."""

from seiscore.io.models.layers import Layers, from_rows
from seiscore.io.text import Text

_NAMES = ("number", "density", "vp", "vs", "height")


def recognise(text: Text) -> bool:
    return bool(text.statements("NLAYER") and text.statements("LAYER"))


def read(text: Text) -> Layers:
    if not (lines := text.statements("LAYER")):
        raise text.error("there is no LAYER statement")
    for count in text.statements("NLAYER"):
        if count.values()[:1] != [len(lines)]:
            raise count.error(f"NLAYER is {count.text.strip():.20}, and {len(lines)} layers follow")
    if longer := [line for line in lines if len(line.values()) > len(_NAMES)]:
        longer[0].warn("the numbers after the height of the layer's top are not used")
    found = from_rows(_NAMES, [line.values() for line in lines], lines).columns
    columns = {name: found[name] / 1000 for name in ("density", "vp", "vs")}
    return Layers({"top": found["height"][0] / 1000 - found["height"] / 1000, **columns}, lines)
