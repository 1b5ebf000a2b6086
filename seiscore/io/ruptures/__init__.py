"""Finite-fault models in the layouts of other programs, one module for each."""

from typing import Any

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore._files import PathLike, output_format, write_output
from seiscore.io.ruptures import cmtsolution, fsp, fsp_writer, param, srf, srf_writer
from seiscore.io.ruptures.listing import to_rupture
from seiscore.io.text import Source, Text, read_text
from seiscore.sources.point import PointSource
from seiscore.sources.rupture import Rupture

_LIMIT = 512 << 20
_HEAD = 500  # lines, within which a format shows itself
_READERS = {"fsp": fsp, "param": param, "srf": srf}
_SUFFIXES = {".fsp": "fsp", ".srf": "srf"}


def read_rupture(
    path: Source, *, format: str | None = None, rigidity: Any = None, encoding: str | None = None
) -> Rupture:
    """Read a finite-fault model from a file of at most 512 MiB.

    Subfaults lie where the rows of the file put them, and are numbered as in any :class:`Fault`.
    Rows that do not form a plane grid each become a segment. One warning lists whatever was
    doubtful or had to be left out.

    Parameters
    ----------
    format
        ``"fsp"`` (SRCMOD and USGS), ``"param"`` (USGS) or ``"srf"``. By default the content tells.
    rigidity
        A :class:`LayeredModel` or values in Pa, in place of what the file implies. A file that
        implies none, such as SRF 1.0, gets 3e10 Pa and a warning.
    encoding
        For a file in a legacy code page that is not recognised.
    """
    if format is not None:
        _checks.choice("format", format, _READERS)
    text = read_text(path, _LIMIT, encoding)
    caveats: list[str] = []
    listing = _READERS[_format(text, format)].read(text, caveats)
    rupture = to_rupture(text, listing, rigidity, caveats)
    if caveats:
        more = [f"and {len(caveats) - 10} more"] if len(caveats) > 10 else []
        warn(f"{text.file}: {'; '.join(caveats[:10] + more)}")
    return rupture


def write_rupture(
    rupture: Rupture,
    path: PathLike,
    *,
    format: str | None = None,
    dt: float | None = None,
    overwrite: bool = False,
) -> None:
    """Write a rupture as FSP or SRF.

    SRF needs rupture times and rise times. It is version 2.0 if the rigidity is a
    :class:`LayeredModel`, and otherwise 1.0, which holds no rigidity.

    Parameters
    ----------
    format
        ``"fsp"`` or ``"srf"``. By default the suffix of `path` tells: ``.fsp`` or ``.srf``.
    dt
        The interval in s of SRF's slip rates. By default it is that of the rupture's own samples,
        or else about a twentieth of the shortest rise time.
    """
    _checks.instance("rupture", rupture, Rupture)
    if output_format(path, format, _SUFFIXES) == "srf":
        content = srf_writer.write(rupture, None if dt is None else _checks.positive("dt", dt))
    elif dt is None:
        content = fsp_writer.write(rupture)
    else:
        raise InputError("dt is for 'srf'; an FSP file holds no samples")
    write_output(path, content.encode(), overwrite)


def read_point_sources(path: Source, *, encoding: str | None = None) -> tuple[PointSource, ...]:
    """Read every source of a CMTSOLUTION file of at most 512 MiB.

    Each has a :class:`Triangle` of twice its half duration, or a step where that is 0. The time of
    its origin is the start of the triangle: the hypocentre's time, plus the time shift, less the
    half duration. A file whose hypocentre lines are all blank counts from 1970-01-01.

    Parameters
    ----------
    encoding
        For a file in a legacy code page that is not recognised.
    """
    return cmtsolution.read(read_text(path, _LIMIT, encoding))


def _format(text: Text, given: str | None) -> str:
    head = text.all_lines(_HEAD)
    if cmtsolution.recognise(head):
        raise text.error("a CMTSOLUTION holds point sources, not a fault; use read_point_sources")
    found = given or next((name for name in _READERS if _READERS[name].recognise(head)), None)
    if found is None:
        raise text.error("this is not recognised as an FSP, USGS .param or SRF file")
    return found
