"""Tables of InSAR points, which includes the quadtrees of varres and Kite."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore.earth.geodesy import offset_from
from seiscore.earth.places import Origin
from seiscore.io.degrees import LATITUDE, LONGITUDE
from seiscore.io.header import Column, Vocabulary
from seiscore.io.offsets.points import AXES, ERROR, METRES, Points, read_points
from seiscore.io.text import Source

if TYPE_CHECKING:
    from seiscore.records import Insar

_LOOKS = tuple(f"look_{axis}" for axis in AXES)
_DEGREES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0}
_DISPLACEMENTS = ("displacement", "median_displacement", "mean_displacement")


def _look(axis: str) -> Column:
    forms = ("{}los", "los{}", "look{}", "{}look", "unit{}")
    aliases = tuple(form.format(name) for name in (axis, axis[0]) for form in forms)
    return Column(f"look_{axis}", aliases, may_lack=True)


_VOCABULARY = Vocabulary(
    [
        *(LATITUDE, LONGITUDE, ERROR, *map(_look, AXES)),
        *(Column(name, units={"deg": 1}) for name in ("east", "north")),
        *(Column(name) for name in ("focal_point_e", "focal_point_n")),
        Column(
            "displacement",
            ("los", "dlos", "data", "disp", "losdisplacement"),
            METRES,
            may_lack=True,
        ),
        *(Column(name, units=METRES, may_lack=True) for name in _DISPLACEMENTS[1:]),
        Column("weight", ("wgt", "wt", "absoluteweight"), may_lack=True),
        Column("incidence", ("inc", "incidenceangle", "incangle"), _DEGREES, may_lack=True),
        Column("heading", ("head", "headingangle"), _DEGREES, may_lack=True),
        Column("isce_azimuth", units=_DEGREES, may_lack=True),
        *(Column(name, units={"rad": 1}, may_lack=True) for name in ("theta", "phi")),
    ],
    needless=("xind", "yind"),
)


def read_insar(
    path: Source,
    *,
    columns: Sequence[str] | str | None = None,
    units: str | None = None,
    incidence: float | None = None,
    heading: float | None = None,
    corner: tuple[float, float] | None = None,
    missing_values: ArrayLike | None = None,
    encoding: str | None = None,
    **options: Any,
) -> "Insar":
    """As :func:`read_gnss`, with ``displacement error look_east look_north look_up``.

    Columns of ``incidence`` and ``heading`` may stand for the look vector, and one of ``weight``,
    which is 1/error², for the error. A point that lacks a value is left out, with a warning.

    Parameters
    ----------
    incidence, heading
        In degrees, for a whole scene with no look vector: from the vertical at the ground, and the
        satellite's course clockwise from north. The radar looks right; if left, add 180.
    corner
        The latitude and longitude of a Kite scene's lower left corner, ``llLat`` and ``llLon``.
    """
    from seiscore.records import Insar

    table = read_points(path, _VOCABULARY, columns, missing_values, encoding)
    points = Points(table, options)
    unused = _take_positions(points, corner)
    measured = [name for name in _DISPLACEMENTS if name in table]
    if "focal_point_e" in table and not set(measured) & set(table.units):
        units = units or "m"
    unit = points.take_lengths(measured[:1], ["error"], units)
    if measured:
        points.found["displacement_m"] = points.found.pop(f"{measured[0]}_m")
    _take_looks(points, incidence, heading)
    if "weight" in table and "error_m" not in points:
        _take_weights(points, unit or "m")
    elif "weight" in table and "error" not in table:
        unused.append("weight")
    points.require("displacement_m", "error_m")
    table.warn_of_unused([*unused, *measured[1:]])
    scene: Insar = points.make(Insar, points.filled(*points.found))
    return scene


def _take_positions(points: Points, corner: tuple[float, float] | None) -> list[str]:
    """Returns the columns that it has no use for."""
    table = points.table
    points.take("latitude", "longitude")
    is_placed = "latitude" in points or "longitude" in points
    is_local = not is_placed and "focal_point_e" in table and "focal_point_n" in table
    if corner is not None and not is_local:
        raise InputError("corner is only for a table with Kite's focal_point_E and focal_point_N")
    if is_local and corner is None:
        points.missing.append(
            "Kite's positions are counted from a corner (give corner=(llLat, llLon) of the scene)"
        )
    elif is_local:
        place = _checks.series("corner", corner)
        if len(place) != 2:
            raise InputError(f"corner is {corner!r}; it must be a latitude and a longitude")
        north, east = table["focal_point_n"], table["focal_point_e"]
        if np.any(np.abs([north, east]) > 90):  # in m
            origin = Origin(place[0], place[1], 0)
            latitude, longitude = offset_from(origin, north / 1000, east / 1000)
        else:
            latitude, longitude = place[0] + north, place[1] + east
        points.found.update(latitude=latitude, longitude=longitude)
    elif not is_placed and "east" in table and "north" in table:  # varres heads its degrees so
        points.found.update(latitude=table["north"], longitude=table["east"])
        return []
    else:
        points.note_missing("latitude", "longitude")
    return [name for name in ("east", "north") if name in table]


def _take_weights(points: Points, unit: str) -> None:
    table = points.table
    weights = np.where(table["weight"] == 0, np.nan, table["weight"])
    if np.any(weights < 0):
        points.missing.append("some weights are negative, and so stand for no error")
        return
    points.found["error_m"] = METRES[unit] / np.sqrt(weights)
    if points.missing:
        return
    warn(
        f"{table.lines[0].file} has no errors, so its weights are taken as 1/error² in {unit}; "
        "if they are only relative, give error_m="
    )


def _take_looks(points: Points, incidence: float | None, heading: float | None) -> None:
    """The unit vector to the satellite: the table's own, or else that of its angles."""
    table = points.table
    points.take(*_LOOKS)
    if any(name in points for name in _LOOKS):
        if incidence is not None or heading is not None:
            raise InputError("incidence and heading are for a table with no look vector")
        points.note_missing(*_LOOKS)
        return
    angles = _angles(points)
    if incidence is not None:
        angles["incidence"] = np.full(len(table.lines), _checks.scalar("incidence", incidence))
    if heading is not None:
        angles["heading"] = np.full(len(table.lines), _checks.scalar("heading", heading))
    if len(angles) < 2:
        points.missing.append(
            "there is no look vector (with columns=, name look_east, look_north and look_up, or "
            "incidence and either heading or isce_azimuth; or give incidence= and heading=)"
        )
        return
    if (wrong := np.flatnonzero((angles["incidence"] < 2) | (angles["incidence"] >= 90))).size:
        raise table.lines[wrong[0]].error(
            f"the incidence is {angles['incidence'][wrong[0]]:g}; it must be in degrees, "
            "from 2 to 90"
        )
    tilt, course = np.radians(angles["incidence"]), np.radians(angles["heading"])
    with np.errstate(invalid="ignore"):  # an infinite heading leaves its point out
        points.found.update(
            look_east=-np.sin(tilt) * np.cos(course),
            look_north=np.sin(tilt) * np.sin(course),
            look_up=np.cos(tilt),
        )


def _angles(points: Points) -> dict[str, Any]:
    """The incidence and the heading in degrees, as far as the table gives them."""
    table, angles = points.table, {}
    if "theta" in table and "phi" in table and not np.any(np.abs(table["theta"]) > np.pi / 2):
        # Kite's: the satellite's elevation, and its direction anticlockwise from east.
        phi = np.degrees(np.clip(table["phi"], -1e6, 1e6))
        angles = {"incidence": 90 - np.degrees(table["theta"]), "heading": 180 - phi}
        if "focal_point_e" not in table:
            warn(
                f"{table.lines[0].file}: theta and phi are read as Kite's, in radians up from the "
                "horizontal and anticlockwise from east; name other angles with columns="
            )
    if "isce_azimuth" in table:  # to the satellite, anticlockwise from north
        angles["heading"] = 90 - table["isce_azimuth"]
    return angles | {name: table[name] for name in ("incidence", "heading") if name in table}
