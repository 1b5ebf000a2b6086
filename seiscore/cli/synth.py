"""seiscore synth"""

import dataclasses
from pathlib import Path

import click

import seiscore as sc
from seiscore._units import QUANTITIES
from seiscore.cli import options
from seiscore.cli.options import PATH
from seiscore.earth.geodesy import COMPONENTS
from seiscore.io.recordings import read_places, waveform_files, write_waveforms


@click.command("synth")
@click.argument("bank", type=PATH)
@click.option("--event", type=PATH, help="Gives the origin and, if it has one, the tensor.")
@click.option(
    "--origin", nargs=3, type=float, metavar="LAT LON DEPTH", help="With the depth in km."
)
@click.option("--time", help="The origin time, as 2019-07-16T20:11:01.47.")
@click.option("--sdr", nargs=4, type=float, metavar="STRIKE DIP RAKE M0", help="With M0 in N·m.")
@click.option("--tensor", nargs=6, type=float, metavar="NN EE DD NE ND ED", help="In N·m.")
@click.option("--force", nargs=3, type=float, metavar="NORTH EAST DOWN", help="In N.")
@click.option("--stations", required=True, type=PATH, help="A table of stations, or StationXML.")
@click.option(
    "--duration", type=float, help="Of a triangular moment rate, in s.  [default: a step]"
)
@click.option(
    "--quantity", type=click.Choice(QUANTITIES), default="displacement", show_default=True
)
@click.option("--components", type=click.Choice(COMPONENTS), default="ZRT", show_default=True)
@click.option("--format", type=click.Choice(["sac", "mseed"]), default="sac", show_default=True)
@click.option("--out", required=True, type=PATH, help="The folder for one file for each trace.")
@options.overwrite
def command(
    bank: Path,
    event: Path | None,
    origin: tuple[float, float, float] | None,
    time: str | None,
    sdr: tuple[float, float, float, float] | None,
    tensor: tuple[float, ...] | None,
    force: tuple[float, float, float] | None,
    stations: Path,
    duration: float | None,
    quantity: str,
    components: str,
    format: str,
    out: Path,
    overwrite: bool,
) -> None:
    """Write seismograms from BANK, in SI units.

    \b
    Example:
      seiscore synth my-bank --origin 30.75 78.86 12 --sdr 317 14 115 1.5e19 \\
          --stations stations.csv --duration 4 --out synthetics
    """
    if (event is None) == (origin is None):
        raise click.UsageError("give either --event or --origin")
    sources: list[sc.MomentTensor | sc.Force] = [
        *([sc.MomentTensor.from_sdr(*sdr)] if sdr else []),
        *([sc.MomentTensor.from_ned(*tensor)] if tensor else []),
        *([sc.Force(*force)] if force else []),
    ]
    if origin:
        place = sc.Origin(*origin)
    elif event:
        found = sc.io.read_event(event)
        place = found.origin
        if found.tensor and not sources:
            sources, place = [found.tensor], found.centroid or place
    if len(sources) != 1:
        raise click.UsageError("give one of --sdr, --tensor, --force, or an --event with a tensor")

    stream = sc.open_bank(bank).seismograms(
        sources[0],
        dataclasses.replace(place, time=time) if time else place,
        read_places(stations),
        stf=None if duration is None else sc.Triangle(duration),
        quantity=quantity,
        components=components,
    )
    files = waveform_files(stream, out, format)
    options.require_free(files, overwrite)
    write_waveforms(stream, files, format)
    click.echo(f"Wrote {len(files)} files to {out}")
