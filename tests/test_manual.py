"""The Python in the README and the manual runs, and the links lead somewhere."""

import json
import re
import subprocess
import sys

import pytest

import seiscore as sc
from tests.support import banks, recordings
from tests.support.common import GARHWAL, ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
SCRIPTS = {
    name: script
    for name, path in PAGES.items()
    if (script := "\n".join(re.findall(r"```python\n(.*?)```", path.read_text(), re.S)))
}


@pytest.mark.filterwarnings(
    "ignore:(?s).*(cannot be used|at their limit|poorly constrained):seiscore.SeiscoreWarning"
)
@pytest.mark.parametrize("name", SCRIPTS)
def test_the_code_runs(name, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if "quakes.xml" in SCRIPTS[name]:
        for path in (request.getfixturevalue("data") / "mt-byron-2019").iterdir():
            (tmp_path / path.name).symlink_to(path)
    exec(SCRIPTS[name], names := {})
    assert {"bank", "model", "records"} & set(names)


def test_the_catalogue_runs_on_two_ranks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (script,) = re.findall(r"```py\n(.*?)```", PAGES["moment-tensor.md"].read_text(), re.S)
    sc.build_bank("bank", GARHWAL, [9, 12, 15], [60, 75, 90, 110], dt=1, npts=200)
    stream, inventory = recordings.counts()
    inventory.write("stations", "STATIONXML")
    for name in "a", "b", "empty":
        (folder := tmp_path / "events" / name).mkdir(parents=True)
        if name != "empty":
            stream.write(folder / "waveforms", "MSEED")
            sc.io.write_tensor(recordings.SOURCE, recordings.ORIGIN, folder / "event.xml")
    command = [*banks.mpiexec(2), sys.executable, "-c", script]
    assert "empty: " in subprocess.run(command, check=True, capture_output=True, text=True).stdout
    results = [json.loads(path.read_text()) for path in tmp_path.glob("events/*/result.json")]
    assert [result["planes"][0] for result in results] == [pytest.approx([40, 55, -70], abs=8)] * 2


def test_the_links_lead_somewhere():
    for page in PAGES.values():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()
