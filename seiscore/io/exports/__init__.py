"""A bank in the layouts that other programs read, one module for each."""

import shutil
import tempfile
from pathlib import Path

from seiscore import _checks, _machine
from seiscore._errors import InputError, StorageError
from seiscore._files import PathLike, as_path, storage_errors
from seiscore.greens.bank import Bank
from seiscore.io.exports import cps, fk, mtuq, pyrocko

_BYTES_PER_SAMPLE = 40  # ten functions in single precision
FORMATS = {"cps": cps.write, "fk": fk.write, "mtuq": mtuq.write, "pyrocko": pyrocko.write}


def export_bank(bank: Bank, path: PathLike, *, format: str, name: str | None = None) -> None:
    """Write every node of a bank for another program. The folder appears whole or not at all.

    Parameters
    ----------
    path
        A new or empty folder. There is no ``overwrite``, since replacing a folder would delete
        whatever else it holds.
    format
        ``"cps"`` for Herrmann's functions as mttime reads them, ``"mtuq"`` for those as MTUQ's CPS
        reader wants them, ``"fk"`` for Zhu's as CAP and MTUQ read them, or
        ``"pyrocko"`` for an ``elastic10`` store, which needs Pyrocko.
    name
        The model's name in FK's folders, or the id of Pyrocko's store. By default, that of `path`.
    """
    _checks.instance("bank", bank, Bank)
    write = FORMATS[_checks.choice("format", format, FORMATS)]
    folder = as_path("path", path).resolve()
    name = folder.name if name is None else _checks.instance("name", name, str)
    if not name or "/" in name or "\0" in name:
        raise InputError(f"name is {name!r}; it must be fit for part of a file's name")
    with storage_errors(f"export to {folder}"):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise StorageError(f"{folder} is in the way; an export needs a new or empty folder")
        least_size = _BYTES_PER_SAMPLE * bank.npts * bank.depths_km.size * bank.distances_km.size
        _machine.require_disk(least_size, "this export", folder)
        folder.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(".partial", f".{folder.name}-", folder.parent))
        try:
            write(bank, scratch / "export", name)
            (scratch / "export").replace(folder)
        finally:
            shutil.rmtree(scratch)
