"""seiscore demo"""

from pathlib import Path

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
_NOISE = 0.05  # of the peak velocity at each station


@click.command("demo")
@click.option("--out", type=options.PATH, help="The folder for the results.  [default: a new one]")
@options.overwrite
def command(out: Path | None, overwrite: bool) -> None:
    """Recover a known source from synthetic, noisy records of the 1991 Uttarkashi earthquake.

    \b
    Example:
      seiscore demo --out demo
    """
    out = out or _new_folder()
    options.require_free((out / name for name in options.RESULT_FILES), overwrite)
    origin = sc.Origin(30.75, 78.86, 12.0, "1991-10-19T21:23:15")
    stations = [sc.Station(code, *position) for code, position in _STATIONS.items()]
    source, rate = sc.MomentTensor.from_sdr(*_PLANE, _MOMENT), sc.Triangle(4.0)

    click.echo("Building a bank for the Garhwal model, or taking it from the cache")
    model, depths = sc.named_model("garhwal"), np.arange(4.0, 23, 2)
    _, distances = sc.plan_grid(model, (4, 22), (20, 80), fmax=0.6)
    bank = sc.cached_bank(model, depths, distances, dt=0.5, npts=256, fmax=0.6)

    stream = bank.seismograms(
        source, origin, stations, stf=rate, quantity="velocity", components="ZNE"
    )
    random = np.random.default_rng(1991)
    for station in stations:
        own = stream.select(station=station.code)
        level = _NOISE * np.abs(own.max()).max()
        for trace in own.trim(origin.time - 40, pad=True, fill_value=0):
            trace.data = trace.data + random.normal(0, level, len(trace))

    records = sc.records.prepare(stream, stations, origin, band=(0.05, 0.2), dt=0.5, units="m/s")
    result = sc.inversion.moment_tensor(records, bank, depths, stf=rate)
    options.save_result(
        result, out, "A twin experiment: these records are synthetic, with added noise"
    )
    click.echo(
        f"The true source is {'/'.join(map(str, _PLANE))}, Mw {source.mw:.2f}, at "
        f"{origin.depth_km:g} km. The solution is {result.tensor.kagan_angle(source):.1f} degrees "
        "(Kagan) from it."
    )


def _new_folder() -> Path:
    folder, number = Path("seiscore-demo"), 1
    while folder.exists():
        number += 1
        folder = Path(f"seiscore-demo-{number}")
    return folder
