"""seiscore mt"""

from pathlib import Path

import click

import seiscore as sc
from seiscore.cli import options
from seiscore.cli.options import PATH, VALUES


@click.command("mt")
@click.argument("waveforms", nargs=-1, required=True, type=PATH)
@click.option(
    "--inventory",
    multiple=True,
    type=PATH,
    help="StationXML, dataless SEED or pole-zero files, or their folder.",
)
@click.option("--event", required=True, type=PATH, help="QuakeML, CMTSOLUTION or the like.")
@click.option("--model", required=True, help="A model's file or name, or a bank's folder.")
@options.model_format
@click.option("--band", nargs=2, type=float, default=(0.02, 0.05), show_default=True, help="In Hz.")
@click.option("--dt", type=float, help="In s.  [default: 1/20 of the shortest period]")
@click.option(
    "--window", nargs=2, type=float, help="In s after the origin.  [default: by distance]"
)
@click.option("--depths", type=VALUES, help="In km, as 10,12,20 or 2:30:2.  [default: the event's]")
@click.option("--only", help="The codes of the stations to use, between commas.")
@click.option("--units", help="For data that are not counts, such as cm/s.")
@click.option(
    "--constraint",
    type=click.Choice(["deviatoric", "full"]),
    default="deviatoric",
    show_default=True,
)
@click.option(
    "--weights", type=click.Choice(["distance", "equal"]), default="distance", show_default=True
)
@click.option("--max-shift", type=float, help="In s.  [default: 1/4 of the shortest period]")
@click.option("--out", required=True, type=PATH, help="The folder for the report, JSON and figure.")
@options.overwrite
def command(
    waveforms: tuple[Path, ...],
    inventory: tuple[Path, ...],
    event: Path,
    model: str,
    model_format: str | None,
    band: tuple[float, float],
    dt: float | None,
    window: tuple[float, float] | None,
    depths: list[float] | None,
    only: str | None,
    units: str | None,
    constraint: str,
    weights: str,
    max_shift: float | None,
    out: Path,
    overwrite: bool,
) -> None:
    """Invert WAVEFORMS, which are files or folders, for a moment tensor and its depth.

    \b
    Example:
      seiscore mt waveforms/ --inventory stations/ --event event.xml \\
          --model crust.txt --band 0.02 0.05 --depths 2:30:2 --out solution
    """
    options.require_free((out / name for name in options.RESULT_FILES), overwrite)
    earth = (
        sc.open_bank(model) if Path(model).is_dir() else sc.read_model(model, format=model_format)
    )
    origin = sc.io.read_event(event).origin
    stream = sc.io.read_waveforms(waveforms)
    if only:
        codes = {code.strip() for code in only.split(",")}
        if missing := codes - {trace.stats.station for trace in stream}:
            raise sc.InputError(f"--only names {', '.join(sorted(missing))}, with no waveform")
        stream.traces = [trace for trace in stream if trace.stats.station in codes]
    if min(band) < 0 or band[1] <= band[0]:
        raise sc.InputError(f"--band is {band[0]:g} {band[1]:g}; it must be two rising frequencies")

    records = sc.records.prepare(
        stream,
        sc.io.read_inventory(inventory) if inventory else None,
        origin,
        band=band,
        dt=0.05 / band[1] if dt is None else dt,
        window=window,
        units=units,
    )
    result = sc.inversion.moment_tensor(
        records, earth, depths, constraint=constraint, weights=weights, max_shift=max_shift
    )
    options.save_result(result, {"fit.png": sc.plot.waveform_fit(result)}, out)
