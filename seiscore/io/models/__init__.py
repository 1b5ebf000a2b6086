"""Earth models in the layouts of other programs, one module for each."""

import math
import re
from collections.abc import Callable, Sequence

from seiscore import _checks
from seiscore._errors import InputError
from seiscore._files import PathLike, as_path, output_format, write_output
from seiscore.earth import published
from seiscore.earth.model import LayeredModel
from seiscore.io.models import (
    axitra,
    counted,
    fk,
    hypo71,
    hypoinverse,
    model96,
    nonlinloc,
    plain,
    qseis,
    specfem,
    taup,
    velest,
)
from seiscore.io.models.layers import Layers
from seiscore.io.text import Source, Text, read_text

_LIMIT = 4 << 20
_SETTING = re.compile(r"#\s*(attenuation|reference_frequency|spherical)\s*:\s*([\w.+-]+)[\s;,]*")

# Formats that mark themselves, in the order in which they are tried.
_MARKED = {
    "hypoinverse": hypoinverse,
    "model96": model96,
    "axitra": axitra,
    "specfem": specfem,
    "nonlinloc": nonlinloc,
    "qseis": qseis,
    "hypo71": hypo71,
    "velest": velest,
}
_READERS: dict[str, Callable[[Text], Layers]] = {
    **{name: module.read for name, module in _MARKED.items()},
    "seisan": hypo71.read,
    "usgs": counted.read_usgs,
    "kikuchi": counted.read_kikuchi,
    "fk": fk.read,
    "fk-ratio": lambda text: fk.read(text, ratio=True),
    "nd": taup.read,
    "tvel": taup.read,
}
FORMATS = ("table", "crustal", *_READERS)
_WRITERS = {"table": plain.write, "model96": model96.write, "fk": fk.write, "nd": taup.write}
_SUFFIXES = {".txt": "table", ".mod": "model96", ".fk": "fk", ".nd": "nd"}


def read_model(
    path: Source,
    *,
    format: str | None = None,
    columns: Sequence[str] | str | None = None,
    max_depth_km: float | None = None,
    vp_vs: float | None = None,
    attenuation: str | None = None,
    reference_frequency: float | None = None,
    encoding: str | None = None,
) -> LayeredModel:
    """Read a model from a file of at most 4 MiB, or take one of :func:`named_model` by its name.

    The layout is recognised by content. Where a file is ambiguous, the error names the argument
    that settles it.

    Parameters
    ----------
    path
        A path or an open file. Or the name of a published model, if no file has that name.
    format
        ``"table"``, ``"crustal"``, ``"model96"``, ``"fk"``, ``"fk-ratio"`` (with Vp/Vs in the third
        column), ``"nd"``, ``"tvel"``, ``"axitra"``, ``"hypo71"``, ``"seisan"``, ``"velest"``,
        ``"hypoinverse"``, ``"nonlinloc"``, ``"qseis"``, ``"specfem"``, ``"usgs"`` or ``"kikuchi"``.
    columns
        The names and units of a table's columns in order, such as
        ``"top(m) vp(m/s) vs(m/s) density"``. ``-`` skips a column.
    max_depth_km
        Where the half-space starts at the latest. Whole-earth models end at 1000 km by default.
    vp_vs
        The ratio that gives Vs where the file has none, or has 0 in the top 1000 km with a Vp
        above 1.8 km/s. By default it is √3, with a warning. ``inf`` makes such layers fluid.
    attenuation, reference_frequency
        As for :class:`~seiscore.LayeredModel`, in place of what the file or its format implies.
    encoding
        For a file in a legacy code page that is not recognised.

    Returns
    -------
    LayeredModel
        In km, km/s and g/cm³ whatever the file's units, with any gradient cut into layers.
    """
    if format is not None:
        _checks.choice("format", format, FORMATS)
    if columns is not None and format not in (None, "table", "crustal"):
        raise InputError(f"columns is for tables; format {format!r} has columns of its own")
    deepest = None if max_depth_km is None else _checks.positive("max_depth_km", max_depth_km)
    if vp_vs is not None and not (isinstance(vp_vs, float) and vp_vs == math.inf):
        vp_vs = _checks.scalar("vp_vs", vp_vs, 1.16, 100)
    if isinstance(path, str) and path in published.NAMES and not as_path("path", path).is_file():
        text = Text(path, plain.write(published.named_model(path)).split("\n"), None)
    else:
        text = read_text(path, _LIMIT, encoding)

    format = format or ("table" if columns is not None else _recognise(text))
    if format in _READERS:
        layers = _READERS[format](text)
    else:
        layers = plain.read(text, columns, known_table=bool(format), has_ratio=vp_vs is not None)
    given = {"attenuation": attenuation, "reference_frequency": reference_frequency}
    layers.settings |= _noted_settings(text) | {k: v for k, v in given.items() if v is not None}
    return layers.to_model(deepest, vp_vs)


def write_model(
    model: LayeredModel, path: PathLike, *, format: str | None = None, overwrite: bool = False
) -> None:
    """Write a model for another program, or for :func:`read_model`.

    Parameters
    ----------
    model
        Any but a flattened one. For that, write the model that it came from.
    path
        The file, which appears whole or not at all.
    format
        A plain ``"table"``, ``"model96"``, ``"fk"`` or TauP's ``"nd"``. By default the suffix of
        `path` tells: ``.txt``, ``.mod``, ``.fk`` or ``.nd``.
    overwrite
        Whether a file that exists may be replaced.
    """
    _checks.instance("model", model, LayeredModel)
    write = _WRITERS[output_format(path, format, _SUFFIXES)]
    if model.is_flattened:
        raise InputError("a file cannot say that a model is flattened; write the one it came from")
    write_output(path, write(model).encode(), overwrite)


def _recognise(text: Text) -> str | None:
    tests = {name: module.recognise for name, module in _MARKED.items()}
    tests |= {"usgs": counted.is_usgs, "kikuchi": counted.is_kikuchi, "nd": taup.recognise}
    return next((name for name, test in tests.items() if test(text)), None)


def _noted_settings(text: Text) -> dict[str, object]:
    """What `write_model` puts in comments."""
    settings: dict[str, object] = {}
    for line in text.lines()[:20]:
        if match := _SETTING.fullmatch(line.text.strip()):
            name, word = match.groups()
            if name == "reference_frequency":
                settings[name] = line.value(name, word)
            else:
                settings[name] = word.lower() in ("yes", "true") if name == "spherical" else word
    return settings
