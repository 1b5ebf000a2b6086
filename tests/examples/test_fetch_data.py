"""The script against a local server. That cannot show that the upstream paths are right."""

import json
import runpy
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from unittest import mock
from urllib.parse import unquote

import pytest

from tests.support.common import ROOT, run_example

SCRIPT = ROOT / "examples" / "fetch_data.py"
DATA_SETS = json.loads(SCRIPT.with_name("data_sets.json").read_text(encoding="utf-8"))
KOREA = "vs-inversion-korea"


def files_of(name):
    """The local name of each file, by its address."""
    files = {}
    for source in DATA_SETS[name]["sources"]:
        upstream = "/{repository}/{commit}/{upstream_folder}".format(**source)
        for file in source["sha256"]:
            files[f"{upstream}/{file}"] = Path(source["local_folder"], file)
    return files


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def run_script(*arguments):
    with mock.patch.object(sys, "argv", [SCRIPT.name, *map(str, arguments)]):
        return runpy.run_path(str(SCRIPT), run_name="__main__")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        copy = self.server.copies[unquote(self.path)]
        fault = self.server.faults.get(copy.name)
        if isinstance(fault, int):
            self.send_error(fault)
            return
        content = copy.read_bytes()
        if fault == "damaged":
            content = content[:-1]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """It has no files. `faults` gives a file's name a status to answer with, or "damaged"."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.copies, server.faults, server.requests = {}, {}, []
        server.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def fetch(server, data, tmp_path):
    """Fetches a set into tmp_path from the server, which is given our copies of its files."""

    def fetch(name):
        server.copies = {address: data / name / file for address, file in files_of(name).items()}
        run_script(name, tmp_path, "--mirror", server.url)
        return tmp_path / name

    return fetch


@pytest.mark.parametrize("name", DATA_SETS)
def test_a_set_equals_our_copy_and_is_downloaded_once(name, fetch, server, data, capsys):
    folder = fetch(name)
    expected = set(files_of(name).values())
    assert len(server.requests) == len(expected)
    if name == "locate-hypo71":
        expected.add(Path("stations.csv"))
    assert files_in(folder) == expected
    for file in expected:
        assert (folder / file).read_bytes() == (data / name / file).read_bytes(), file
    printed = capsys.readouterr().out
    assert DATA_SETS[name]["credit"] in printed
    assert DATA_SETS[name]["licence"] in printed

    server.requests.clear()
    fetch(name)
    assert not server.requests


def test_an_example_runs_on_what_was_fetched(fetch, tmp_path):
    result = run_example("utah_group_velocity", fetch("ftan-ta-m14a-m17a"), tmp_path / "out")
    assert 2.4 < min(result["group_velocity"]) < max(result["group_velocity"]) < 3.4


def test_a_changed_file_is_replaced(fetch, server, data):
    path = fetch(KOREA) / "start.mod"
    path.write_text("changed")
    server.requests.clear()
    fetch(KOREA)
    assert len(server.requests) == 1
    assert path.read_bytes() == (data / KOREA / "start.mod").read_bytes()


@pytest.mark.parametrize(("fault", "message"), [("damaged", "is damaged"), (404, "is not at")])
def test_a_bad_file_is_refused_and_the_rest_are_kept(
    fault, message, fetch, server, tmp_path, capsys
):
    server.faults["nnall.dsp"] = fault
    with pytest.raises(SystemExit, match="incomplete: 1 of 2 files"):
        fetch(KOREA)
    assert f"nnall.dsp {message}" in capsys.readouterr().err
    assert files_in(tmp_path / KOREA) == {Path("start.mod")}


def test_a_server_that_refuses_is_asked_no_more(fetch, server):
    server.faults["nnall.dsp"] = 429
    with pytest.raises(SystemExit, match=r"Cannot download .*nnall\.dsp.*429"):
        fetch(KOREA)
    assert len(server.requests) == 1


def test_the_default_folder_is_data(fetch, server, tmp_path, monkeypatch):
    expected = files_in(fetch(KOREA))
    monkeypatch.chdir(tmp_path)
    run_script(KOREA, "--mirror", server.url)
    assert files_in(tmp_path / "data" / KOREA) == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [("byron", "no data set 'byron'.*mt-byron-2019"), ("regional", "regional cannot be fetched")],
)
def test_names_that_cannot_be_fetched(name, message, server, tmp_path):
    with pytest.raises(SystemExit, match=message):
        run_script(name, tmp_path, "--mirror", server.url)
    assert not list(tmp_path.iterdir())


def test_without_pooch(server, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    with pytest.raises(SystemExit, match="pip install pooch"):
        run_script(KOREA, tmp_path, "--mirror", server.url)


def test_the_list_has_every_example_on_real_data(server, capsys):
    run_script("--mirror", server.url)
    printed = capsys.readouterr().out
    assert all(name in printed for name in DATA_SETS)
    listed = {example for data_set in DATA_SETS.values() for example in data_set["examples"]}
    scripts = SCRIPT.parent.glob("*.py")
    assert listed == {path.name for path in scripts if b"DATA_DIR" in path.read_bytes()}


def test_addresses_are_quoted(server):
    list_files = run_script("--mirror", server.url)["list_files"]
    source = {"repository": "a/b", "commit": "c", "upstream_folder": "d e", "local_folder": ""}
    data_set = {"sources": [source | {"sha256": {"f#1": ""}}]}
    ((_, url, _),) = list_files(data_set, server.url + "/")
    assert url == f"{server.url}/a/b/c/d%20e/f%231"
