"""Writing FSP as SRCMOD lays it out, with a row at the top centre of each subfault."""

from collections.abc import Iterator

import numpy as np

from seiscore._errors import warn
from seiscore.earth.frame import Frame
from seiscore.earth.model import LayeredModel
from seiscore.io.ruptures import planes
from seiscore.io.ruptures.fsp_header import NO_Q, UNKNOWN, VARIABLE
from seiscore.io.ruptures.rows import ORIGIN_TIME
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture
from seiscore.sources.segment import segment_point

_RULE = "-" * 98


def write(rupture: Rupture) -> str:
    fault, origin = rupture.fault, rupture.hypocenter
    if not isinstance(rupture.slip_rate, str):
        warn("FSP keeps the rise times but not each subfault's own slip rate; 'srf' keeps both")
    if origin is None:  # X and Y still need a point to start from
        epicentre = Frame(*map(float, planes.place(fault, mesh_of(fault).centers.mean(axis=0))[:2]))
        start = (0, float(UNKNOWN), float(UNKNOWN))
    else:
        epicentre, start = Frame(origin.latitude, origin.longitude), planes.nearest(fault, origin)
    strikes = [planes.true_strike(fault, segment) for segment in fault.segments]
    names, rows = _rows(rupture, epicentre)

    lines = [f"% {line}".rstrip() for line in _header(rupture, epicentre, start, strikes[0])]
    for k, end in enumerate(np.cumsum(mesh_of(fault).counts)):
        head = _segment(rupture, k, start, strikes[k]) if len(fault.segments) > 1 else []
        lines += [f"% {line}" for line in (*head, names, _RULE)]
        lines += rows[end - mesh_of(fault).counts[k] : end]
    return "\n".join([*lines, ""])


def _rows(rupture: Rupture, epicentre: Frame) -> tuple[str, list[str]]:
    fault = rupture.fault
    mesh = mesh_of(fault)
    tops = mesh.centers - mesh.axes[:, 1] * mesh.sizes[:, 1:] / 2
    latitude, longitude, depth = planes.place(fault, tops)
    north, east = epicentre.to_local(latitude, longitude)
    columns = {
        "LAT": (latitude, "12.7f"),
        "LON": (longitude, "12.7f"),
        "X==EW": (east, "10.4f"),
        "Y==NS": (north, "10.4f"),
        "Z": (np.maximum(depth, 0), "11.6f"),
        "SLIP": (rupture.slip_m, "13.7g"),
        "RAKE": (rupture.rake, "9.4f"),
        "TRUP": (rupture.rupture_time, "11.6f"),
        "RISE": (rupture.rise_time, "11.6f"),
        "SF_MOMENT": (rupture.moments, "13.6e"),
    }
    columns = {name: column for name, column in columns.items() if column[0] is not None}
    names = " ".join(name.rjust(int(form.split(".")[0])) for name, (_, form) in columns.items())
    layout = " ".join(f"{{:{form}}}" for _, form in columns.values())
    values = np.column_stack([column for column, _ in columns.values()])
    return names[2:], [layout.format(*row) for row in values.tolist()]


def _header(
    rupture: Rupture, epicentre: Frame, start: tuple[int, float, float], strike: float
) -> Iterator[str]:
    fault, origin, first = rupture.fault, rupture.hypocenter, rupture.fault.segments[0]
    weights = rupture.moments if rupture.moment else None
    rake = np.angle(np.average(np.exp(1j * np.radians(rupture.rake)), weights=weights), deg=True)
    timed = rupture.rise_time is not None
    rise = np.average(rupture.rise_time, weights=weights) if timed else 0
    speed = rupture.rupture_speed or (0 if rupture.rupture_time is None else VARIABLE)
    shape = rupture.slip_rate if isinstance(rupture.slip_rate, str) else "unknown"
    dated = origin is not None and origin.time.timestamp != 0
    date = f"{origin.time.month:02}/{origin.time.day:02}/{origin.time.year:04}" if dated else ""

    yield "  FINITE-SOURCE RUPTURE MODEL  ".center(len(_RULE), "-")
    yield ""
    yield f"Event : Unnamed   {date}   [seiscore]"
    yield "EventTAG: seiscore"
    if dated:
        yield f"{ORIGIN_TIME} : {origin.time}"
    yield ""
    yield (
        f"Loc  : LAT = {epicentre.latitude:.7f}   LON = {epicentre.longitude:.7f}   "
        f"DEP = {UNKNOWN if origin is None else origin.depth_km:.6f}"
    )
    yield (
        f"Size : LEN = {sum(s.length_km for s in fault.segments):.6f} km   "
        f"WID = {max(s.width_km for s in fault.segments):.6f} km   "
        f"Mw = {rupture.mw if rupture.moment else 0:.2f}   Mo = {rupture.moment:.6e} Nm"
    )
    yield (
        f"Mech : STRK = {strike:.4f}   DIP = {first.dip:.4f}   RAKE = {rake:.1f}   "
        f"Htop = {min(s.depth_km for s in fault.segments):.4f} km"
    )
    yield (
        f"Rupt : HypX = {start[1]:.4f} km   HypZ = {start[2]:.4f} km   avTr = {rise:.3f} s   "
        f"avVr = {speed:.6f} km/s"
    )
    yield from ("", "  inversion-related parameters  ".center(len(_RULE), "-"), "")
    yield f"Invs : Nx = {first.cells[0]}   Nz = {first.cells[1]}   Fmin = 999 Hz   Fmax = 999 Hz"
    yield "Invs : Dx = {:.6f} km   Dz = {:.6f} km".format(*mesh_of(fault).sizes[0])
    yield (
        f"Invs : Ntw = {int(timed)}   Nsg = {len(fault.segments)}   "
        "(# of time-windows,# of fault segments)"
    )
    yield f"Invs : LEN = {VARIABLE * timed} s   SHF = 0 s   (time-window length and time-shift)"
    yield f"SVF  : {shape if timed else 'not-applicable'}   (type of slip-velocity function used)"
    yield from ("", "Data : SGM TELE GPS tril level")
    yield from (f"{label}: 0 0 0 0 0" for label in ("Data ", "PHImx", "Rmin "))
    yield from ("", _RULE, "", "VELOCITY-DENSITY STRUCTURE", *_medium(rupture), "", _RULE, "")
    yield "SOURCE MODEL PARAMETERS"
    if len(fault.segments) == 1:
        yield f"  Nsbfs = {len(fault)} subfaults"
    yield "  X,Y,Z coordinates in km; SLIP in m"
    yield "  if applicable: RAKE in deg, RISE in s, TRUP in s, SF_MOMENT in Nm"
    yield ""
    yield "  Coordinates are given for top-center of each subfault or segment: |'|"
    yield "  Origin of local coordinate system at epicenter: X (EW) = 0, Y (NS) = 0"
    if len(fault.segments) > 1:
        yield from (_RULE, "  MULTISEGMENT MODEL  ".center(len(_RULE), "-"))


def _medium(rupture: Rupture) -> Iterator[str]:
    model = rupture.rigidity
    if not isinstance(model, LayeredModel) or model.is_flattened:
        yield from ("No. of layers = 1", "", "Crustal Model unknown for this model")
        return
    yield from (f"No. of layers = {len(model)}", "")
    yield "".join(name.rjust(12) for name in ("DEPTH", "P-VEL", "S-VEL", "DENS", "QP", "QS"))
    yield "".join(unit.rjust(12) for unit in ("[km]", "[km/s]", "[km/s]", "[g/cm^3]"))
    for layer in zip(
        model.top_km, model.vp, model.vs, model.density, model.qp, model.qs, strict=True
    ):
        yield "".join(f" {NO_Q if np.isinf(x) else x:11.8g}" for x in layer)


def _segment(
    rupture: Rupture, index: int, start: tuple[int, float, float], strike: float
) -> list[str]:
    s = rupture.fault.segments[index]
    latitude, longitude, top = planes.place(rupture.fault, segment_point(s, s.length_km / 2, 0))
    return [
        _RULE,
        f"SEGMENT # {index + 1}: STRIKE = {strike:.4f} deg   DIP = {s.dip:.4f} deg",
        f"  LEN = {s.length_km:.6f} km   WID = {s.width_km:.6f} km",
        f"  Dx = {s.length_km / s.cells[0]:.6f} km   Dz = {s.width_km / s.cells[1]:.6f} km",
        f"  depth to top: Z2top = {top:.4f} km",
        "  coordinates of top-center:",
        f"  LAT = {latitude:.7f}, LON = {longitude:.7f}",
        f"  hypocenter on SEG # {start[0] + 1} : along-strike (X) = {start[1]:.4f}, "
        f"down-dip (Z) = {start[2]:.4f}",
        f"  Nsbfs = {s.cells[0] * s.cells[1]} subfaults",
        _RULE,
    ]
