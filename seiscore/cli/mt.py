"""seiscore mt"""

import re
from pathlib import Path
from typing import Any

import click

import seiscore as sc
from seiscore.cli import options
from seiscore.cli.options import FOLDER, MAGNITUDE, NON_NEGATIVE, NUMBER, PATH, VALUES
from seiscore.earth.published import NAMES
from seiscore.greens.disk.manifest import MANIFEST
from seiscore.io import sds
from seiscore.io.events import event_in_headers
from seiscore.io.foreign import find_files
from seiscore.io.text import to_number

_GRID = ("centroid_times", "north_km", "east_km", "constraint", "sdr", "weights")
_OF_DATA = ("units", "magnitude", "duration", "band", "dt", "window")
_ALWAYS = (*_OF_DATA, "depths_km", "reweight", "earth_error", "seed")
_TAKES = {
    "moment-tensor": (*_GRID, "max_shift", "picks", "bootstrap"),
    "cut-and-paste": ("body_band", "window_weights", "picks", "bootstrap"),
    "subevents": (*_GRID, "count", "min_gain"),
}
_ARCHIVE_MARGIN = 3600  # s that are read on either side of the origin time or the window
_OUTPUT = re.compile(r"(fit|depth|grid|planes|lune)\.png|solution(-\d+)?\.xml")


@click.command("mt")
@click.argument("waveforms", nargs=-1, required=True, type=PATH)
@click.option(
    "--inventory",
    multiple=True,
    type=PATH,
    help="StationXML, dataless SEED or pole-zero files, or their folder.",
)
@click.option(
    "--event", type=PATH, help="QuakeML, CMTSOLUTION or the like.  [default: the SAC headers']"
)
@click.option("--model", required=True, help="A model's file or name, or a bank's folder.")
@options.model_layout
@options.event_index
@click.option(
    "--method",
    type=click.Choice(list(_TAKES)),
    default="moment-tensor",
    show_default=True,
    help="The inversion.",
)
@click.option("--only", help="The codes of the stations to use, between commas.")
@click.option("--exclude", help="Stations and channels to leave out, as CMB,SAO.BHE,FARB.T.")
@click.option("--units", help="For data that are not counts, such as cm/s.")
@click.option("--azimuths", help="Of horizontal channels, as CMB.HN1=30,CMB.HN2=120.")
@click.option("--magnitude", type=MAGNITUDE, help="It sets the defaults.  [default: the event's]")
@click.option(
    "--band",
    nargs=2,
    metavar="LOW HIGH",
    type=NUMBER,
    help="In Hz.  [default: the one of four that fits best]",
)
@click.option("--dt", type=NUMBER, help="In s.  [default: 1/20 of the shortest period]")
@click.option(
    "--window",
    nargs=2,
    metavar="START END",
    type=NUMBER,
    help="In s after the origin.  [default: by distance]",
)
@click.option(
    "--duration",
    type=NON_NEGATIVE,
    help="In s, of a triangular moment rate; 0 is a step.  [default: by magnitude]",
)
@click.option("--depths-km", type=VALUES, help="As 10,12,20 or 2:30:2.  [default: nearby]")
@click.option("--centroid-times", type=VALUES, help="In s after the origin, those to try.")
@click.option("--north-km", type=VALUES, help="Offsets of the centroid to try.")
@click.option("--east-km", type=VALUES, help="Likewise.")
@click.option(
    "--constraint",
    type=click.Choice(["full", "deviatoric", "double-couple"]),
    help="The kind of tensor.  [default: deviatoric]",
)
@click.option(
    "--sdr", nargs=3, type=NUMBER, metavar="STRIKE DIP RAKE", help="A mechanism to hold fixed."
)
@click.option(
    "--weights",
    type=click.Choice(["distance", "equal"]),
    help="Of the stations.  [default: distance]",
)
@click.option(
    "--reweight/--no-reweight",
    default=None,
    help="Robust weights, or plain least squares.  [default: reweight]",
)
@click.option("--picks", is_flag=True, default=None, help="Align on the P picks of the event.")
@click.option("--max-shift", type=NUMBER, help="Of a station, in s.  [default: by distance]")
@click.option("--bootstrap", type=int, help="The number of samples.  [default: 200]")
@click.option(
    "--earth-error", type=NON_NEGATIVE, help="Of the model's speeds; 0 is exact.  [default: 0.05]"
)
@click.option("--seed", type=int, help="Of the bootstrap and the earths.  [default: 0]")
@click.option(
    "--body-band", nargs=2, metavar="LOW HIGH", type=NUMBER, help="For cut and paste, in Hz."
)
@click.option("--window-weights", type=PATH, help="A CAP weight file, for cut and paste.")
@click.option("--count", type=int, help="The most subevents to look for.  [default: 2]")
@click.option("--min-gain", type=NUMBER, help="That a subevent must bring.  [default: 0.03]")
@click.option("--out", required=True, type=FOLDER, help="The folder for the results.")
@options.overwrite
@options.strict
def command(method: str, out: Path, overwrite: bool, strict: bool, **given: Any) -> None:
    """Invert WAVEFORMS, which are files, folders or an SDS archive, for a moment tensor.

    It writes a report, JSON, a result file, QuakeML and figures.

    \b
    Example:
      seiscore mt waveforms/ --inventory stations/ --event event.xml \\
          --model crust.txt --out solution
    """
    earlier = sorted(
        path
        for path in out.glob("*")
        if path.name in options.REPORT_FILES or _OUTPUT.fullmatch(path.name)
    )
    options.require_free(earlier, overwrite)
    chosen = {name for names in _TAKES.values() for name in names if given[name] is not None}
    for parameter in command.params:
        if parameter.name in chosen - set(_TAKES[method]):
            raise click.UsageError(f"{parameter.opts[0]} does not apply to --method {method}")
    settings = {
        name: given[name] for name in (*_ALWAYS, *sorted(chosen)) if given[name] is not None
    }
    if given["azimuths"]:
        settings["azimuths"] = _azimuths(given["azimuths"])
    event = sc.io.read_event(given["event"], index=given["event_index"]) if given["event"] else None
    stream = _waveforms(given["waveforms"], given["only"], event, given["window"])
    event = event or _event_of(stream)
    if settings.pop("picks", None):
        settings["picks"] = event.picks
    if sdr := settings.pop("sdr", None):
        if "constraint" in settings:
            raise click.UsageError("give --sdr or --constraint, not both")
        strike, dip, rake = sdr
        settings["constraint"] = sc.MomentTensor.from_sdr(strike, dip, rake, 1)
    result = _invert(method, stream, event, given, settings)
    written = _write(result, out)
    for path in earlier:  # what another method left would pass for part of this result
        if path.name not in written:
            path.unlink()
    options.finish([result], strict)


def _invert(
    method: str, stream: Any, event: sc.io.Event, given: dict[str, Any], settings: dict[str, Any]
) -> Any:
    model = given["model"]
    # A folder that only happens to have the name of a published model is no bank.
    is_bank = Path(model).is_dir() and (model not in NAMES or Path(model, MANIFEST).exists())
    earth = sc.open_bank(model) if is_bank else options.read_model(given)
    inventory = sc.io.read_inventory(given["inventory"]) if given["inventory"] else None
    if path := settings.get("window_weights"):
        settings["window_weights"] = sc.io.read_cap_weights(path)
    return sc.inversion.automatic_moment_tensor(
        stream, inventory, event, earth, method=method, exclude=_names(given["exclude"]), **settings
    )


def _names(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def _azimuths(text: str) -> dict[str, float]:
    azimuths = {}
    for pair in _names(text):
        channel, _, degrees = pair.partition("=")
        if (azimuth := to_number(degrees)) is None:
            raise click.UsageError(f"--azimuths has {pair!r}; write each as CMB.HN1=30")
        azimuths[channel.strip()] = azimuth
    return azimuths


def _event_of(stream: Any) -> sc.io.Event:
    try:
        return event_in_headers(stream)
    except sc.InputError as error:
        raise click.UsageError(f"{error}; give --event") from None


def _waveforms(
    paths: tuple[Path, ...],
    only: str | None,
    event: sc.io.Event | None,
    window: tuple[float, float] | None,
) -> Any:
    files, times = find_files(paths, sds.day_files), {}
    if any(map(sds.is_day_file, files)):
        if event is None:
            raise click.UsageError("an SDS archive holds no event; give --event")
        (begin, end), time = window or (0, 0), event.origin.time
        times = {
            "starttime": time + begin - _ARCHIVE_MARGIN,
            "endtime": time + end + _ARCHIVE_MARGIN,
        }
    stream = sc.io.read_waveforms(files, **times)
    if only:
        codes = set(_names(only))
        if missing := codes - {trace.stats.station for trace in stream}:
            raise sc.InputError(f"--only names {', '.join(sorted(missing))}, with no waveform")
        stream.traces = [trace for trace in stream if trace.stats.station in codes]
    return stream


def _write(result: Any, out: Path) -> list[str]:
    """The names of the files that it writes."""
    figures = {"fit.png": sc.plot.waveform_fit(result)}
    intervals = None  # those of subevents are of their sum
    if isinstance(result, sc.inversion.SubeventsResult):
        pairs = enumerate(zip(result.sources, result.centroids, strict=True), 1)
        solutions = {f"solution-{n}.xml": (each.tensor, place) for n, (each, place) in pairs}
    else:
        solutions = {"solution.xml": (result.tensor, result.centroid)}
        intervals = {name: result.interval(name) for name in result.estimates}
        figures["depth.png"] = sc.plot.depth_fit(result)
        if result.uncertainty:
            figures["planes.png"] = sc.plot.nodal_planes(result)
        if isinstance(result, sc.inversion.MomentTensorResult):
            figures["grid.png"] = sc.plot.centroid_grid(result)
            if result.constraint == "full":
                figures["lune.png"] = sc.plot.source_type(result)
    options.save_result(result, figures, out)
    for name, (tensor, centroid) in solutions.items():
        sc.io.write_tensor(tensor, centroid, out / name, intervals=intervals, overwrite=True)
    click.echo(f"The QuakeML is {', '.join(solutions)}")
    return [*options.REPORT_FILES, *figures, *solutions]
