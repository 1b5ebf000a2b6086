"""The folder of a bank, and which files are its own."""

from pathlib import Path

from seiscore._errors import StorageError
from seiscore._files import PARTIAL
from seiscore.greens.disk.chunks import RECEIPT
from seiscore.greens.disk.layout import CHUNK_NAME
from seiscore.greens.disk.lock import LOCK, TRANSIENT
from seiscore.greens.disk.manifest import MANIFEST, Manifest, read_manifest
from seiscore.greens.recipe import Recipe


def own_files(folder: Path) -> list[Path]:
    """The files that a builder wrote, with the manifest last, and without the lock."""

    def is_own(path: Path) -> bool:
        name = path.name.removesuffix(PARTIAL)
        return name == MANIFEST or bool(CHUNK_NAME.fullmatch(name.removesuffix(RECEIPT)))

    return sorted(filter(is_own, folder.iterdir()), key=lambda path: path.name == MANIFEST)


def scratch_files(folder: Path) -> list[Path]:
    """What a build needs only until it ends."""
    return [path for path in own_files(folder) if path.name.endswith((PARTIAL, RECEIPT))]


def manifest_for(folder: Path, recipe: Recipe, in_cache: bool) -> Manifest | None:
    """The manifest of this very bank, or None if the folder is free. Anything else is refused.

    In the cache a folder is the bank's by its name, whatever else someone has put there.
    """
    if not folder.exists():
        return None
    if not folder.is_dir():
        raise StorageError(f"{folder} is a file; a bank needs a new or empty folder")
    # A builder writes the manifest before any chunk, so look for it after listing.
    names = {path.name for path in folder.iterdir()} - {LOCK, MANIFEST + PARTIAL}
    others = sorted(name for name in names if not name.startswith(TRANSIENT))
    if not (folder / MANIFEST).exists():
        if others and not in_cache:
            raise StorageError(f"{folder} holds {others[0]}; a bank needs a new or empty folder")
        return None
    manifest = read_manifest(folder)
    held, wanted = manifest.recipe.to_dict(), recipe.to_dict()
    if differences := [name for name in wanted if held[name] != wanted[name]]:
        raise StorageError(
            f"{folder} holds a bank with a different {', '.join(differences)}; "
            "build this one in a new or empty folder"
        )
    return manifest
