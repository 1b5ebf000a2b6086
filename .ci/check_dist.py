"""Check the contents of the sdist and the wheel in a folder against the files that Git tracks."""

import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path


def differences(archive: Path, found: set[str], expected: set[str]) -> list[str]:
    missing = [f"{archive.name} lacks {name}" for name in sorted(expected - found)]
    return missing + [f"{archive.name} has a stray {name}" for name in sorted(found - expected)]


def check_sdist(path: Path, tracked: set[str]) -> list[str]:
    with tarfile.open(path) as archive:
        names = {member.name.partition("/")[2] for member in archive if member.isfile()}
    found = {name for name in names if not name.startswith("seiscore.egg-info/")}
    expected = {name for name in tracked if not name.startswith((".ci/", ".git"))}
    return differences(path, found, expected | {"PKG-INFO", "setup.cfg"})


def check_wheel(path: Path, tracked: set[str]) -> list[str]:
    """It has the Python, the stubs, a compiled module for each stub, and no other sources."""
    with zipfile.ZipFile(path) as archive:
        files = [Path(entry.filename) for entry in archive.infolist() if not entry.is_dir()]
    found = {
        str(file.with_suffix("").with_suffix(".so") if file.suffix == ".so" else file)
        for file in files
        if not file.parts[0].endswith((".dist-info", ".libs"))
    }
    package = {name for name in tracked if name.startswith("seiscore/")}
    sources = {name for name in package if name.endswith((".pyx", ".pxd"))}
    compiled = {name.removesuffix("pyi") + "so" for name in package if name.endswith(".pyi")}
    return differences(path, found, (package - sources) | compiled | {"seiscore/py.typed"})


def main(folder: Path) -> None:
    tracked = set(subprocess.check_output(["git", "ls-files"], text=True).splitlines())
    (sdist,), (wheel,) = folder.glob("*.tar.gz"), folder.glob("*.whl")
    if problems := check_sdist(sdist, tracked) + check_wheel(wheel, tracked):
        sys.exit("\n".join(problems))
    print(f"{sdist.name} and {wheel.name} hold the right files")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
