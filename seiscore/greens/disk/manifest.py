"""The JSON file that describes a bank on disk."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from seiscore._errors import MissingFileError, StorageError
from seiscore._files import write_atomically
from seiscore.greens.disk.layout import Chunk
from seiscore.greens.engine import Quadrature
from seiscore.greens.plan import Plan
from seiscore.greens.recipe import ENGINE_VERSION, Recipe, digest
from seiscore.greens.timebase import Timebase

MANIFEST = "manifest.json"
FORMAT = "seiscore bank"
FORMAT_VERSION = 2

_LARGEST = 256 << 20


class Seal(NamedTuple):
    """What a chunk's file must be."""

    size: int
    sha256: str


@dataclass(frozen=True)
class Manifest:
    recipe: Recipe
    plan: Plan
    chunks: list[Chunk]
    seals: dict[str, Seal] = field(default_factory=dict)  # by name; empty until the bank is whole
    engine_version: int = ENGINE_VERSION

    @property
    def finished(self) -> bool:
        return bool(self.seals)

    @property
    def format_version(self) -> int:
        """The oldest that can hold it, so that the first release opens all that it can use."""
        return 2 if self.recipe.gradients or self.recipe.geometry.is_wet else 1

    def write(self, folder: Path) -> None:
        timebase = self.plan.timebase
        entries = {
            "format": FORMAT,
            "format_version": self.format_version,
            "engine_version": self.engine_version,
            "finished": self.finished,
            "settings": self.recipe.to_dict(),
            "timebase": {
                name: getattr(timebase, name) for name in ("nfft", "damping", "frequencies")
            },
            "quadrature": asdict(self.plan.quadrature),
            "chunks": [self._entry(chunk) for chunk in self.chunks],
        }
        text = json.dumps({**entries, "sha256": digest(entries)}, indent=1) + "\n"
        write_atomically(folder / MANIFEST, text.encode())

    def _entry(self, chunk: Chunk) -> dict[str, Any]:
        spans = {name: [span.start, span.stop] for name, span in chunk._asdict().items()}
        return {
            "file": chunk.name,
            **spans,
            **(self.seals[chunk.name]._asdict() if self.seals else {}),
        }


def read_manifest(folder: Path) -> Manifest:
    entries = _read_entries(folder)
    recipe = Recipe.from_dict(entries["settings"])
    timebase = Timebase(recipe.dt, recipe.npts, recipe.fmax, **entries["timebase"])
    listed = entries["chunks"]
    chunks = [Chunk(range(*entry["depths"]), range(*entry["frequencies"])) for entry in listed]
    seals = {e["file"]: Seal(e["size"], e["sha256"]) for e in listed} if entries["finished"] else {}
    plan = Plan(timebase, Quadrature(**entries["quadrature"]))
    return Manifest(recipe, plan, chunks, seals, entries["engine_version"])


class DamagedManifestError(StorageError):
    """The manifest is not as it was written."""


def _read_entries(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        with path.open("rb") as file:
            entries = json.loads(file.read(_LARGEST))
    except (FileNotFoundError, NotADirectoryError):
        reason = f"it has no {MANIFEST}" if folder.is_dir() else "it is not a folder"
        raise MissingFileError(f"there is no bank at {folder}: {reason}") from None
    except OSError as error:
        raise StorageError(f"{path} cannot be read: {error.strerror}") from error
    except (ValueError, RecursionError):
        raise DamagedManifestError(f"{path} is damaged, or is not that of a bank") from None
    if not isinstance(entries, dict) or entries.get("format") != FORMAT:
        raise StorageError(f"{path} is not the manifest of a seiscore bank")
    version = entries.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise StorageError(
            f"the bank at {folder} has the newer format version {version}, and this release reads "
            f"up to version {FORMAT_VERSION}; upgrade seiscore"
        )
    if entries.pop("sha256", None) != digest(entries):
        raise DamagedManifestError(f"{path} was altered; delete the bank and build it again")
    return entries
