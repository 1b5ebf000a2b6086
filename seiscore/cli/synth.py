"""seiscore synth"""

import dataclasses
from pathlib import Path

import click

import seiscore as sc
from seiscore._units import QUANTITIES
from seiscore.cli import options
from seiscore.cli.options import FOLDER, NON_NEGATIVE, NUMBER, PATH
from seiscore.earth.geodesy import COMPONENTS
from seiscore.greens.gradients import GRADIENT_QUANTITIES
from seiscore.io.recordings import read_places
from seiscore.io.waveform_writer import FORMATS, waveform_files, write_waveforms


@click.command("synth")
@click.argument("bank", type=PATH)
@click.option("--event", type=PATH, help="Gives the origin and, if it has one, the tensor.")
@options.event_index
@click.option(
    "--origin", nargs=3, type=NUMBER, metavar="LAT LON DEPTH_KM", help="In place of --event."
)
@click.option("--time", help="When the source starts, as 2019-07-16T20:11:01.47.")
@click.option("--sdr", nargs=3, type=NUMBER, metavar="STRIKE DIP RAKE", help="A double couple.")
@click.option("--moment", type=NUMBER, help="In N·m, of --sdr.")
@click.option("--ned", nargs=6, type=NUMBER, metavar="NN EE DD NE ND ED", help="In N·m, a tensor.")
@click.option("--force", nargs=3, type=NUMBER, metavar="NORTH EAST DOWN", help="In N.")
@click.option("--stations", required=True, type=PATH, help="A table of stations, or StationXML.")
@click.option("--station-columns", help="Those of its table, as 'station longitude latitude'.")
@click.option(
    "--duration",
    type=NON_NEGATIVE,
    default=0,
    show_default=True,
    help="In s, of a triangular moment rate; 0 is a step.",
)
@click.option(
    "--quantity",
    type=click.Choice(QUANTITIES + GRADIENT_QUANTITIES),
    default="displacement",
    show_default=True,
    help="All but the first three need a bank with --gradients.",
)
@click.option(
    "--components", type=click.Choice(COMPONENTS), default="ZRT", show_default=True, help="Z is up."
)
@click.option(
    "--format",
    type=click.Choice(list(FORMATS)),
    default="sac",
    show_default=True,
    help="Of the files.",
)
@click.option("--out", required=True, type=FOLDER, help="The folder for one file for each trace.")
@options.overwrite
def command(
    bank: Path,
    event: Path | None,
    event_index: int | None,
    station_columns: str | None,
    origin: tuple[float, float, float] | None,
    time: str | None,
    sdr: tuple[float, float, float] | None,
    moment: float | None,
    ned: tuple[float, ...] | None,
    force: tuple[float, float, float] | None,
    stations: Path,
    duration: float,
    quantity: str,
    components: str,
    format: str,
    out: Path,
    overwrite: bool,
) -> None:
    """Write seismograms from BANK, in SI units.

    The tensor of an event lies at its centroid, with the middle of the moment rate
    at the centroid's time.

    \b
    Example:
      seiscore synth my-bank --origin 30.75 78.86 12 --sdr 317 14 115 \\
          --moment 1.5e19 --stations stations.csv --duration 4 --out synthetics
    """
    if (event is None) == (origin is None):
        raise click.UsageError("give either --event or --origin")
    if (sdr is None) != (moment is None):
        raise click.UsageError("give --sdr and --moment together")
    sources: list[sc.MomentTensor | sc.Force] = [
        *([sc.MomentTensor.from_sdr(*sdr, moment)] if sdr and moment is not None else []),
        *([sc.MomentTensor.from_ned(*ned)] if ned else []),
        *([sc.Force(*force)] if force else []),
    ]
    if origin:
        place = sc.Origin(*origin)
    elif event:
        found = sc.io.read_event(event, index=event_index)
        place = found.origin
        if found.tensor and not sources:
            sources = [found.tensor]
            if centroid := found.centroid:
                place = dataclasses.replace(centroid, time=centroid.time - duration / 2)
    if len(sources) != 1:
        raise click.UsageError("give one of --sdr, --ned, --force, or an --event with a tensor")

    stream = sc.open_bank(bank).seismograms(
        sources[0],
        dataclasses.replace(place, time=time) if time else place,
        sc.io.read_stations(stations, columns=station_columns)
        if station_columns
        else read_places(stations),
        stf=sc.Triangle(duration) if duration else None,
        quantity=quantity,
        components=components,
    )
    files = waveform_files(stream, out, format)
    options.require_free(files, overwrite)
    write_waveforms(stream, files, format)
    click.echo(f"Wrote {len(files)} files to {out}")
