"""seiscore demo"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

import seiscore as sc
from seiscore.cli import options

# The 1991 Uttarkashi earthquake and its six nearest accelerometers, from Cotton and others (1996).
_PLANE, _MOMENT = (317, 14, 115), 1.5e19
_STATIONS = {
    "BARK": (30 + 48 / 60, 78 + 13 / 60),
    "BHAT": (30 + 48 / 60, 78 + 35 / 60),
    "GHAN": (30 + 25 / 60, 78 + 39 / 60),
    "PURO": (30 + 52 / 60, 78 + 5 / 60),
    "TEHR": (30 + 22 / 60, 78 + 30 / 60),
    "UTTA": (30 + 44 / 60, 78 + 27 / 60),
}
_NOISE = 0.03  # of the peak at each station
_TITLE = "A twin experiment: these records are synthetic, with added noise"
# Bell-shaped slip: north and east of the hypocentre and the width in km, and the relative height.
_BELLS = [(0, 0, 2, 0.3), (0, -10, 3, 1), (-10.6, -10.6, 3, 1), (-4, -8, 10, 0.35)]


@click.command("demo")
@click.option(
    "--out", type=options.FOLDER, help="The folder for the results.  [default: a new one]"
)
@options.overwrite
@options.strict
def command(out: Path | None, overwrite: bool, strict: bool) -> None:
    """Recover known sources from synthetic, noisy records of the 1991 Uttarkashi earthquake.

    First comes a moment tensor, and then the rupture on a fault.

    \b
    Example:
      seiscore demo --out demo
    """
    out = out or _new_folder()
    options.require_free([out / "moment-tensor", out / "rupture"], overwrite)
    origin = sc.Origin(30.75, 78.86, 12.0, "1991-10-19T21:23:15")
    stations = [sc.Station(code, *position) for code, position in _STATIONS.items()]
    model = sc.named_model("garhwal")
    click.echo("Building banks for the Garhwal model, or taking them from the cache")
    point_source = _point_source(model, origin, stations, out / "moment-tensor")
    click.echo()
    rupture = _rupture(model, origin, stations, out / "rupture")
    options.finish([point_source, rupture], strict)


def _point_source(
    model: sc.LayeredModel, origin: sc.Origin, stations: list[sc.Station], out: Path
) -> Any:
    source, rate = sc.MomentTensor.from_sdr(*_PLANE, _MOMENT), sc.Triangle(4.0)
    depths = np.arange(4.0, 23, 2)
    _, distances = sc.plan_grid(model, (4, 22), (20, 80), fmax=0.6)
    bank = sc.cached_bank(model, depths, distances, dt=0.5, npts=256, fmax=0.6)
    stream = _noisy(bank, source, origin, stations, stf=rate, quantity="velocity")

    records = sc.records.prepare(stream, stations, origin, band=(0.05, 0.2), dt=0.5, units="m/s")
    result = sc.inversion.moment_tensor(records, bank, depths, stf=rate)
    options.save_result(result, {"fit.png": _fit(result)}, out, _TITLE)
    click.echo(
        f"The true source is {'/'.join(map(str, _PLANE))}, Mw {source.mw:.2f}, at "
        f"{origin.depth_km:g} km. The solution is {result.tensor.kagan_angle(source):.1f} degrees "
        "(Kagan) from it."
    )
    return result


def _rupture(
    model: sc.LayeredModel, origin: sc.Origin, stations: list[sc.Station], out: Path
) -> Any:
    strike, dip, rake = _PLANE
    size: Any = {"length_km": 48, "width_km": 36, "along_strike_km": 24, "down_dip_km": 21}
    fault = sc.Fault.from_hypocenter(origin, strike=strike, dip=dip, cells=(8, 6), **size)
    motion: Any = {"rake": rake, "rupture_speed": 2.7, "rise_time": 1}
    fine = fault.refined(3)
    slip = sum(
        height * np.exp(-((np.hypot(fine.north_km - north, fine.east_km - east) / width) ** 2) / 2)
        for north, east, width, height in _BELLS
    )
    truth = sc.Rupture(fine, model, slip_m=slip, **motion)
    truth = replace(truth, slip_m=slip * _MOMENT / truth.moment)
    grid = sc.plan_rupture_grid(model, truth, stations, fmax=1)
    bank = sc.cached_bank(model, *grid, dt=0.4, npts=180)
    stream = _noisy(bank, truth, origin, stations, quantity="acceleration")

    settings: Any = {"band": (0.17, 0.6), "dt": 0.4, "window": (0, 45), "quantity": "acceleration"}
    records = sc.records.prepare(stream, stations, origin, units="m/s2", **settings)
    result = sc.inversion.finite_fault(records, bank, sc.Rupture(fault, model, slip_m=1, **motion))
    figures = {
        "slip.png": sc.plot.slip(result),
        "true_slip.png": sc.plot.slip(truth),
        "resolution.png": sc.plot.resolution(result),
        "fit.png": _fit(result),
    }
    options.save_result(result, figures, out, _TITLE)
    click.echo(
        f"The true rupture has M0 {truth.moment:.3g} N·m, and its centroid is "
        f"{truth.centroid.along_strike_km:.1f} km along strike and {truth.centroid.depth_km:.1f} "
        "km deep."
    )
    return result


def _noisy(
    bank: sc.Bank, source: Any, origin: sc.Origin, stations: list[sc.Station], **settings: Any
) -> Any:
    stream = bank.seismograms(source, origin, stations, components="ZNE", **settings)
    random = np.random.default_rng(1991)
    for station in stations:
        components = stream.select(station=station.code)
        level = _NOISE * np.abs(components.max()).max()
        for trace in components.trim(origin.time - 40, pad=True, fill_value=0):
            trace.data = trace.data + random.normal(0, level, len(trace))
    return stream


def _fit(result: Any) -> Any:
    figure = sc.plot.waveform_fit(result)
    figure.text(0.03, 0.995, _TITLE, va="top", style="italic")
    return figure


def _new_folder() -> Path:
    folder, number = Path("seiscore-demo"), 1
    while folder.exists():
        number += 1
        folder = Path(f"seiscore-demo-{number}")
    return folder
