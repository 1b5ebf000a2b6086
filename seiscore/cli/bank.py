"""seiscore bank"""

import time
from pathlib import Path
from typing import Any

import click

import seiscore as sc
from seiscore import _checks
from seiscore._machine import format_size
from seiscore.cli import options
from seiscore.cli.options import FOLDER, NON_NEGATIVE, NUMBER, PATH, VALUES
from seiscore.greens.disk import cache, chunks
from seiscore.greens.disk.manifest import read_manifest
from seiscore.greens.disk.reader import finished_manifest
from seiscore.greens.disk.team import join_team
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.io.exports import FORMATS


@click.group("bank")
def command() -> None:
    """Build, check and export banks of Green's functions, and look after the cache.

    \b
    Example:
      seiscore bank list
    """


@command.command()
@click.argument("path", type=PATH)
@click.option("--model", required=True, help="A model's file or name.")
@options.model_layout
@click.option("--depths-km", type=VALUES, help="As 5,10 or 2:30:2.")
@click.option("--distances-km", type=VALUES, help="As 50,80 or 10:300:5.")
@click.option(
    "--depth-range-km",
    nargs=2,
    metavar="MIN MAX",
    type=NUMBER,
    help="Plan the depths, for interpolation.",
)
@click.option(
    "--distance-range-km",
    nargs=2,
    metavar="MIN MAX",
    type=NUMBER,
    help="Plan the distances likewise.",
)
@click.option("--dt", required=True, type=NUMBER, help="In s.")
@click.option("--npts", required=True, type=int, help="The number of samples.")
@click.option(
    "--receiver-depth-km", type=NUMBER, default=0, show_default=True, help="Of all receivers."
)
@click.option("--fmax", type=NUMBER, help="In Hz.  [default: 0.8 of Nyquist]")
@click.option("--forces", is_flag=True, help="Also for single forces.")
@click.option("--gradients", is_flag=True, help="Also for strain, stress, rotation and pressure.")
@click.option(
    "--tolerance", type=NUMBER, default=1e-3, show_default=True, help="The relative error."
)
@click.option("--mpi", is_flag=True, help="Share the work among the ranks of mpiexec.")
def build(
    path: Path,
    depths_km: Any,
    distances_km: Any,
    depth_range_km: tuple[float, float] | None,
    distance_range_km: tuple[float, float] | None,
    mpi: bool,
    **settings: Any,
) -> None:
    """Build the bank at PATH. The same command resumes it, or mends it.

    \b
    Example:
      seiscore bank build my-bank --model garhwal --depth-range-km 2 30 \\
          --distance-range-km 20 300 --dt 1 --npts 256 --fmax 0.1
    """
    for name, listed, planned in (
        ("depth", depths_km, depth_range_km),
        ("distance", distances_km, distance_range_km),
    ):
        if (listed is None) == (planned is None):
            raise click.UsageError(f"give either --{name}s-km or --{name}-range-km")

    of_model = {name: settings.pop(name) for name in options.MODEL_FLAGS}

    def inputs() -> tuple[sc.LayeredModel, Any, Any]:
        earth = options.read_model(of_model)
        if depths_km and distances_km:
            return earth, depths_km, distances_km
        grid = sc.plan_grid(
            earth,
            depth_range_km or (min(depths_km), max(depths_km)),
            distance_range_km or (min(distances_km), max(distances_km)),
            fmax=settings["fmax"] or DEFAULT_BAND * 0.5 / _checks.positive("dt", settings["dt"]),
            receiver_depth_km=settings["receiver_depth_km"],
            gradients=settings["gradients"],
        )
        return earth, depths_km or grid[0], distances_km or grid[1]

    comm = _world() if mpi else None
    with join_team(comm) as team:
        earth, depths, distances = team.leader(inputs)
    bank = sc.build_bank(path, earth, depths, distances, comm=comm, **settings)
    if team.rank == 0:
        click.echo(bank)


def _world() -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise sc.SeiscoreError(f"--mpi needs mpi4py and an MPI library: {error}") from None
    return MPI.COMM_WORLD


@command.command()
@click.argument("path", type=PATH)
def info(path: Path) -> None:
    """Show the grid, the settings and the model of the bank at PATH.

    \b
    Example:
      seiscore bank info my-bank
    """
    manifest = read_manifest(path)
    if manifest.finished:
        size = format_size(sum(seal.size for seal in manifest.seals.values()))
        state = f"{size} in {len(manifest.chunks)} chunks"
    else:
        done = sum((path / chunk.name).exists() for chunk in manifest.chunks)
        state = f"unfinished, with {done} of {len(manifest.chunks)} chunks"
    click.echo(f"Bank at {path}, format version {manifest.format_version}: {state}")
    click.echo(f"{manifest.recipe}\n{manifest.recipe.geometry.model}")


@command.command()
@click.argument("path", type=PATH)
def verify(path: Path) -> None:
    """Check every chunk of the bank at PATH against its checksum.

    \b
    Example:
      seiscore bank verify my-bank
    """
    seals = finished_manifest(path).seals
    faults = [
        fault for name, seal in seals.items() if (fault := chunks.find_fault(path / name, seal))
    ]
    if faults:
        raise sc.StorageError(
            f"{len(faults)} of the {len(seals)} chunks are damaged; the first: {faults[0]}"
        )
    click.echo(f"All {len(seals)} chunks are sound")


@command.command()
@click.argument("path", type=PATH)
@click.option("--format", required=True, type=click.Choice(list(FORMATS)), help="The layout.")
@click.option("--out", required=True, type=FOLDER, help="A new or empty folder.")
@click.option("--name", help="FK's name of the model, or Pyrocko's id.  [default: the folder's]")
def export(path: Path, format: str, out: Path, name: str | None) -> None:
    """Write the bank at PATH in the layout of another program.

    \b
    Example:
      seiscore bank export my-bank --format mtuq --out garhwal
    """
    sc.io.export_bank(sc.open_bank(path), out, format=format, name=name)
    click.echo(f"Wrote {out}")


@command.command("list")
def list_cache() -> None:
    """List the banks in the cache, the least recently used first.

    \b
    Example:
      seiscore bank list
    """
    entries = cache.entries()
    for entry in entries:
        recipe, grid = entry.manifest.recipe, entry.manifest.recipe.geometry
        click.echo(
            f"{entry.folder.name}  "
            f"{time.strftime('%Y-%m-%d %H:%M', time.localtime(entry.last_used))}"
            f"  {format_size(entry.size):>9}  {len(grid.depths_km)} depths, "
            f"{len(grid.distances_km)} distances, {recipe.npts} samples of {recipe.dt:g} s"
            + ("" if entry.manifest.finished else ", unfinished")
        )
    size, limit = format_size(sum(entry.size for entry in entries)), format_size(cache.size_limit())
    click.echo(f"{len(entries)} banks in {cache.cache_folder()}: {size} of at most {limit}")


@command.command()
@click.option("--limit-gb", type=NON_NEGATIVE, help="What may stay.  [default: the cache's limit]")
def prune(limit_gb: float | None) -> None:
    """Drop the least recently used banks from the cache, but none that is being built.

    \b
    Example:
      seiscore bank prune --limit-gb 0
    """
    dropped = cache.prune(cache.size_limit() if limit_gb is None else 1e9 * limit_gb)
    click.echo(f"Dropped {len(dropped)} banks, {format_size(sum(entry.size for entry in dropped))}")
