"""Builds a bank on disk, chunk by chunk, so that no finished work is ever lost."""

import heapq
import math
import os
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _machine
from seiscore._errors import InputError
from seiscore._files import PathLike, as_path, storage_errors
from seiscore._progress import LOGGER, progress
from seiscore.earth.model import LayeredModel
from seiscore.greens import engine
from seiscore.greens.bank import Bank
from seiscore.greens.cost import TASK, announce_cost
from seiscore.greens.disk import chunks
from seiscore.greens.disk.folder import manifest_for, scratch_files
from seiscore.greens.disk.layout import Chunk, cut_into_chunks
from seiscore.greens.disk.lock import builder_lock
from seiscore.greens.disk.manifest import Manifest, Seal, read_manifest
from seiscore.greens.disk.reader import open_checked
from seiscore.greens.disk.team import Team, join_team
from seiscore.greens.plan import candidates, make_plan, shortcuts
from seiscore.greens.recipe import Geometry, Recipe
from seiscore.greens.resolution import slowest_speed


def build_bank(
    path: PathLike,
    model: LayeredModel,
    depths_km: ArrayLike,
    distances_km: ArrayLike,
    *,
    dt: float,
    npts: int,
    receiver_depth_km: float = 0,
    fmax: float | None = None,
    forces: bool = False,
    gradients: bool = False,
    tolerance: float = 1e-3,
    threads: int | None = None,
    comm: Any = None,
) -> Bank:
    """Build a bank in a folder, and open it.

    Only what is missing is computed: the same call resumes a build that was stopped, mends damaged
    chunks, and opens a bank that is whole. Of several processes that make it at once, one builds
    and the others wait.

    Parameters
    ----------
    path
        A new or empty folder, or one that holds this same bank.
    model, depths_km, distances_km, dt, npts, receiver_depth_km, fmax, forces, tolerance, threads
        As for :func:`compute_greens`.
    gradients
        Likewise.
    comm
        An mpi4py communicator, all of whose ranks make this call and share the work.
    """
    with join_team(comm) as team:

        def checked() -> tuple[Path, Recipe, int]:
            geometry = Geometry.checked(model, depths_km, distances_km, receiver_depth_km)
            recipe = Recipe.checked(
                geometry,
                dt=dt,
                npts=npts,
                fmax=fmax,
                forces=forces,
                tolerance=tolerance,
                gradients=gradients,
            )
            return as_path("path", path).absolute(), recipe, _machine.thread_count(threads)

        requests = team.run_on_all(checked)
        if len({(folder, recipe.key) for folder, recipe, _ in requests}) > 1:
            raise InputError(
                "the ranks of comm ask for different banks; give each the same arguments"
            )
        return build(*requests[team.rank], team)


def build(folder: Path, recipe: Recipe, threads: int, team: Team, in_cache: bool = False) -> Bank:
    advice = ". Finished chunks are kept, and the same call resumes from them"
    with storage_errors(f"build the bank at {folder}", advice), ExitStack() as held:

        def start() -> tuple[Manifest, dict[str, Seal]]:
            # A whole bank needs no lock, so it may be read-only.
            manifest = manifest_for(folder, recipe, in_cache)
            if manifest and manifest.finished and not scratch_files(folder):
                seals = _sound_chunks(folder, manifest)
                if len(seals) == len(manifest.chunks):
                    return manifest, seals
            held.enter_context(builder_lock(folder))
            if (manifest := manifest_for(folder, recipe, in_cache)) is None:
                cheapest = next(candidates([recipe]))  # known before the trial takes any time
                _machine.require_disk(cheapest.spectrum_bytes * recipe.spectra, "this bank", folder)
                announce_cost(recipe, cheapest, threads * team.size)
                plan = make_plan([recipe], candidates([recipe]), threads)
                manifest = Manifest(recipe, plan, cut_into_chunks(recipe, plan))
                manifest.write(folder)
            held.callback(_tidy, folder)
            seals = _sound_chunks(folder, manifest)
            _require_disk(folder, manifest, [c for c in manifest.chunks if c.name not in seals])
            return manifest, seals

        manifest, seals = team.leader(start)
        missing = [chunk for chunk in manifest.chunks if chunk.name not in seals]
        share = _shares(manifest, missing, team.size)[team.rank]
        for written in team.run_on_all(lambda: _compute(folder, manifest, share, threads, team)):
            seals |= written

        whole = replace(manifest, seals=seals)
        if seals != manifest.seals:
            team.leader(lambda: _finish(folder, whole))
        return open_checked(folder, whole)


def _sound_chunks(folder: Path, manifest: Manifest) -> dict[str, Seal]:
    seals = {}
    for chunk in manifest.chunks:
        path = folder / chunk.name
        for seal in manifest.seals.get(chunk.name), chunks.read_receipt(path):
            if seal and not chunks.find_fault(path, seal):
                seals[chunk.name] = seal
                break
    return seals


def _require_disk(folder: Path, manifest: Manifest, missing: list[Chunk]) -> None:
    values = sum(math.prod(chunk.shape(manifest.recipe)) for chunk in missing)
    size = values * np.dtype(manifest.plan.quadrature.dtype).itemsize
    _machine.require_disk(size, "the rest of this bank", folder)
    LOGGER.debug(
        "%d of the %d chunks at %s are missing", len(missing), len(manifest.chunks), folder
    )


def _shares(manifest: Manifest, missing: list[Chunk], members: int) -> list[dict[Chunk, float]]:
    """Deal the chunks out with their costs: the dearest first, each to whoever has the least."""
    geometry, plan = manifest.recipe.geometry, manifest.plan
    slowest = slowest_speed(geometry.model, manifest.recipe.fmax)
    step, cutoff = plan.quadrature.step, plan.quadrature.cutoff
    # The cost goes as the number of wavenumbers: those that propagate, and those that die slowly.
    evanescent = cutoff / np.maximum(geometry.heights_km, cutoff / (200 * step)) + 50 * step

    def cost(chunk: Chunk) -> float:
        propagating = plan.timebase.omega[chunk.frequencies].real / slowest
        return float(np.hypot.outer(evanescent[chunk.depths], propagating).sum())

    shares: list[dict[Chunk, float]] = [{} for _ in range(members)]
    loads = [(0.0, member) for member in range(members)]
    for chunk in sorted(missing, key=cost, reverse=True):
        load, member = loads[0]
        shares[member][chunk] = cost(chunk)
        heapq.heapreplace(loads, (load + shares[member][chunk], member))
    return shares


def _compute(
    folder: Path, manifest: Manifest, share: dict[Chunk, float], threads: int, team: Team
) -> dict[str, Seal]:
    recipe, plan = manifest.recipe, manifest.plan
    seals, done, total = {}, 0.0, sum(share.values())
    with progress(TASK, announced=True) as show:

        def report(fraction: float) -> None:
            team.stop_if_abandoned()
            if team.rank == 0:
                show((done + fraction * cost) / total)

        for chunk, cost in share.items():
            spectra = engine.sum_wavenumbers(
                replace(recipe.geometry, depths_km=recipe.geometry.depths_km[chunk.depths]),
                plan.timebase.omega[chunk.frequencies],
                plan.quadrature,
                shortcuts=shortcuts([recipe], plan),
                forces=recipe.forces,
                gradients=recipe.gradients,
                threads=threads,
                report=report,
            )
            seals[chunk.name] = chunks.write_chunk(
                folder / chunk.name, engine.require_finite(spectra)
            )
            done += cost
    return seals


def _finish(folder: Path, manifest: Manifest) -> None:
    # The names of the chunks must be on the disk before a manifest that promises them.
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
    manifest.write(folder)


def _tidy(folder: Path) -> None:
    if read_manifest(folder).finished:
        for path in scratch_files(folder):
            path.unlink(missing_ok=True)
