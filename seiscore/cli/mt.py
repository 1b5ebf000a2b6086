"""seiscore mt"""

import contextlib
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import click
import numpy as np

import seiscore as sc
from seiscore.cli import mt_defaults, options
from seiscore.cli.options import FOLDER, MAGNITUDE, NON_NEGATIVE, NUMBER, PATH, VALUES

_GRID = ("centroid_times", "north_km", "east_km", "constraint", "sdr", "weights")
_TAKES = {
    "moment-tensor": (*_GRID, "max_shift", "reweight", "picks", "bootstrap", "seed"),
    "cut-and-paste": ("body_band", "window_weights", "picks", "bootstrap", "seed"),
    "subevents": (*_GRID, "count", "min_gain"),
}
_OUTPUT = re.compile(r"(fit|depth|grid|planes)\.png|solution(-\d+)?\.xml")
_USUAL_MAGNITUDE = 4.5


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
@click.option(
    "--method",
    type=click.Choice(list(_TAKES)),
    default="moment-tensor",
    show_default=True,
    help="The inversion.",
)
@click.option("--only", help="The codes of the stations to use, between commas.")
@click.option("--units", help="For data that are not counts, such as cm/s.")
@click.option("--magnitude", type=MAGNITUDE, help="It sets the defaults.  [default: the event's]")
@click.option(
    "--band",
    nargs=2,
    metavar="LOW HIGH",
    type=NUMBER,
    help="In Hz.  [default: by magnitude and distance]",
)
@click.option("--dt", type=NUMBER, help="In s.  [default: 1/20 of the shortest period]")
@click.option(
    "--window",
    nargs=2,
    metavar="START END",
    type=NUMBER,
    help="In s after the origin.  [default: likewise]",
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
@click.option("--reweight", is_flag=True, default=None, help="Lower the weight of poor channels.")
@click.option("--picks", is_flag=True, default=None, help="Align on the P picks of the event.")
@click.option("--max-shift", type=NUMBER, help="Of a station, in s.  [default: by distance]")
@click.option("--bootstrap", type=int, help="The number of samples.  [default: 200]")
@click.option("--seed", type=int, help="Of the bootstrap.  [default: 0]")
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
    """Invert WAVEFORMS, which are files or folders, for a moment tensor and its depth.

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
    settings = {name: given[name] for name in chosen}
    event = sc.io.read_event(given["event"])
    if settings.pop("picks", None):
        settings["picks"] = event.picks
    if sdr := settings.pop("sdr", None):
        if "constraint" in settings:
            raise click.UsageError("give --sdr or --constraint, not both")
        strike, dip, rake = sdr
        settings["constraint"] = sc.MomentTensor.from_sdr(strike, dip, rake, 1)
    result = _invert(method, event, given, settings)
    written = _write(result, out)
    for path in earlier:  # what another method left would pass for part of this result
        if path.name not in written:
            path.unlink()
    options.finish([result], strict)


def _invert(
    method: str, event: sc.io.Event, given: dict[str, Any], settings: dict[str, Any]
) -> Any:
    model = given["model"]
    is_bank = Path(model).is_dir()
    earth = sc.open_bank(model) if is_bank else sc.read_model(model, format=given["model_format"])
    stream = _waveforms(given["waveforms"], given["only"])
    inventory = sc.io.read_inventory(given["inventory"]) if given["inventory"] else None
    distances = _distances(stream, inventory, event.origin)

    magnitude = event.magnitude if given["magnitude"] is None else given["magnitude"]
    if magnitude is None:
        magnitude = _USUAL_MAGNITUDE
        click.echo(
            f"The event has no magnitude, so the defaults are those of {magnitude}", err=True
        )
    seconds = mt_defaults.duration(magnitude) if given["duration"] is None else given["duration"]
    band = given["band"] or mt_defaults.band(magnitude, distances, _length(stream))
    depths = given["depths_km"] or mt_defaults.depths(event.origin.depth_km, earth)
    settings["stf"] = sc.Triangle(seconds) if seconds else None

    def prepared(band: tuple[float, float]) -> Any:
        if min(band) < 0 or band[1] <= band[0]:
            raise sc.InputError(f"a band is {band[0]:g} {band[1]:g}; give two rising frequencies")
        return sc.records.prepare(
            stream,
            inventory,
            event.origin,
            band=band,
            dt=0.05 / band[1] if given["dt"] is None else given["dt"],
            window=given["window"] or mt_defaults.window(distances, band[0], seconds),
            units=given["units"],
        )

    if method == "cut-and-paste":
        body = prepared(settings.pop("body_band", None) or mt_defaults.body_band(band))
        if path := settings.get("window_weights"):
            settings["window_weights"] = sc.io.read_cap_weights(path)
        return sc.inversion.cut_and_paste(body, prepared(band), earth, depths, **settings)
    several = method == "subevents"
    settings.setdefault("centroid_times", mt_defaults.centroid_times(seconds, band[1], several))
    if several and given["duration"] is None:
        settings["stf"] = sc.Triangle(seconds / 2)
    invert: Any = sc.inversion.subevents if several else sc.inversion.moment_tensor
    return invert(prepared(band), earth, depths, **settings)


def _waveforms(paths: tuple[Path, ...], only: str | None) -> Any:
    stream = sc.io.read_waveforms(paths)
    if only:
        codes = {code.strip() for code in only.split(",")}
        if missing := codes - {trace.stats.station for trace in stream}:
            raise sc.InputError(f"--only names {', '.join(sorted(missing))}, with no waveform")
        stream.traces = [trace for trace in stream if trace.stats.station in codes]
    return stream


def _length(stream: Any) -> float:
    """The median time that a channel spans."""
    times: dict[str, list[Any]] = defaultdict(list)
    for trace in stream:
        times[trace.id] += [trace.stats.starttime, trace.stats.endtime]
    return max(float(np.median([max(own) - min(own) for own in times.values()])), 1e-3)


def _distances(stream: Any, inventory: Any, origin: sc.Origin) -> Any:
    """Of the stations that have coordinates. Preparing the records will say which have none."""
    from seiscore.earth.geodesy import path_between
    from seiscore.records.core.metadata import Metadata
    from seiscore.records.core.screening import Unusable

    metadata, stations = Metadata(inventory, origin), set()
    for trace in stream:
        with contextlib.suppress(Unusable):
            stations.add(metadata.station(trace.stats))
    return np.array([path_between(origin, station).distance_km for station in stations] or [0.0])


def _write(result: Any, out: Path) -> list[str]:
    """The names of the files that it writes."""
    figures = {"fit.png": sc.plot.waveform_fit(result)}
    if isinstance(result, sc.inversion.SubeventsResult):
        pairs = enumerate(zip(result.sources, result.centroids, strict=True), 1)
        solutions = {f"solution-{n}.xml": (each.tensor, place) for n, (each, place) in pairs}
    else:
        solutions = {"solution.xml": (result.tensor, result.centroid)}
        figures["depth.png"] = sc.plot.depth_fit(result)
        if result.uncertainty:
            figures["planes.png"] = sc.plot.nodal_planes(result)
        if isinstance(result, sc.inversion.MomentTensorResult):
            figures["grid.png"] = sc.plot.centroid_grid(result)
    options.save_result(result, figures, out)
    for name, (tensor, centroid) in solutions.items():
        sc.io.write_tensor(tensor, centroid, out / name, overwrite=True)
    click.echo(f"The QuakeML is {', '.join(solutions)}")
    return [*options.REPORT_FILES, *figures, *solutions]
