"""Download the files that the examples read from one data set, into FOLDER/NAME.

    python examples/fetch_data.py NAME [FOLDER]

Without a NAME it lists the data sets. data_sets.json, beside this script, has the repository,
commit, path and SHA-256 of each file. A file that is already there and whole is left alone, and
one that has changed is replaced. The script has been tried only against a local server: the real
addresses are untried.
"""

import argparse
import json
import re
import sys
from pathlib import Path
from urllib.parse import quote

GITHUB = "https://raw.githubusercontent.com"
DATA_SETS = json.loads(Path(__file__).with_name("data_sets.json").read_text(encoding="utf-8"))
REGIONAL = (
    "regional cannot be fetched: its files were converted from the originals to miniSEED and "
    "StationXML, and this script cannot repeat that. No example reads it. examples/README.md names "
    "the originals."
)

# A row of HYPO71's station list: number, name, latitude and longitude in degrees and minutes, and
# elevation in m. All of Corinth's stations are north and east.
STATION_ROW = re.compile(
    r"^ +\d+ +(\w+) +(\d\d)([ \d]\d\.\d\d)N +(\d\d)([ \d]\d\.\d\d)E +(\d+) ", re.MULTILINE
)


def list_data_sets():
    for name, data_set in DATA_SETS.items():
        print(f"{name:20} for {', '.join(data_set['examples'])}")
    print(f"\n{REGIONAL}")


def list_files(data_set, mirror):
    """The local name, the address and the SHA-256 of each file."""
    for source in data_set["sources"]:
        upstream = f"{source['repository']}/{source['commit']}/{source['upstream_folder']}"
        for name, sha256 in source["sha256"].items():
            url = f"{mirror.rstrip('/')}/{quote(f'{upstream}/{name}')}"
            yield Path(source["local_folder"], name), url, sha256


def download(files, folder):
    """Fetch what the folder lacks. Returns the number of files that were absent or damaged."""
    try:
        import pooch
    except ImportError:
        sys.exit("Downloading needs Pooch: pip install pooch")
    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(timeout=60, chunk_size=2**16)

    failures = 0
    for number, (name, url, sha256) in enumerate(files, 1):
        path = folder / name
        try:
            if path.is_file() and pooch.file_hash(path) == sha256:
                continue
            print(f"{number}/{len(files)} {name}", flush=True)
            path.parent.mkdir(parents=True, exist_ok=True)
            pooch.retrieve(url, f"sha256:{sha256}", path.name, path.parent, downloader=downloader)
        except OSError as error:  # the errors of the network too
            response = getattr(error, "response", None)
            if response is None or response.status_code != 404:
                sys.exit(f"Cannot download {url} to {path}: {error}\nA new run resumes here.")
            print(f"{name} is not at {url}", file=sys.stderr)
            failures += 1
        except ValueError:
            print(f"{name} is damaged and was not kept: wrong SHA-256 from {url}", file=sys.stderr)
            failures += 1
    return failures


def write_stations(listings, path):
    """Merge the station lists of HYPO71's listings into a table in decimal degrees."""
    rows = {}
    for listing in listings:
        for name, *numbers in STATION_ROW.findall(listing.read_text(encoding="latin-1")):
            north, north_minutes, east, east_minutes, elevation_m = map(float, numbers)
            latitude = round(north + north_minutes / 60, 5)
            longitude = round(east + east_minutes / 60, 5)
            rows[name] = f"{name},{latitude},{longitude},{elevation_m:.0f}\n"
    path.write_text("station,latitude,longitude,elevation_m\n" + "".join(rows.values()))


def fetch(name, folder, mirror):
    data_set = DATA_SETS[name]
    repositories = dict.fromkeys(source["repository"] for source in data_set["sources"])
    print(f"Credit: {data_set['credit']}")
    print(f"Source: {', '.join(f'github.com/{repository}' for repository in repositories)}")
    print(f"Licence: {data_set['licence']}")
    print("The licence is the repository's; the recordings may have their networks' own terms.")

    files = list(list_files(data_set, mirror))
    if failures := download(files, folder):
        sys.exit(
            f"{folder} is incomplete: {failures} of {len(files)} files failed. Run this again, or "
            "gather them by hand; examples/README.md links to their repository."
        )
    if name == "locate-hypo71":
        listings = [folder / file for file, _, _ in files if file.suffix in (".prt", ".v")]
        write_stations(listings, folder / "stations.csv")
        print("Made stations.csv from the station lists in HYPO71's listings.")

    print(f"{folder} is complete. Now run:")
    for example in data_set["examples"]:
        print(f"    python examples/{example} {folder} OUT_DIR")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("name", nargs="?", metavar="NAME", help="without it, the sets are listed")
    parser.add_argument(
        "folder", nargs="?", metavar="FOLDER", type=Path, default="data", help="default: data"
    )
    parser.add_argument(
        "--mirror",
        metavar="URL",
        default=GITHUB,
        help=f"serves OWNER/REPOSITORY/COMMIT/PATH in place of {GITHUB}",
    )
    arguments = parser.parse_intermixed_args()

    if arguments.name is None:
        list_data_sets()
    elif arguments.name == "regional":
        sys.exit(REGIONAL)
    elif arguments.name not in DATA_SETS:
        sys.exit(f"There is no data set {arguments.name!r}. Choose from {', '.join(DATA_SETS)}.")
    else:
        fetch(arguments.name, arguments.folder / arguments.name, arguments.mirror)


if __name__ == "__main__":
    main()
