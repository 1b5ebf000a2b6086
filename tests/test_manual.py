"""The code in the README and the manual runs, and its links and names lead somewhere."""

import contextlib
import operator
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import seiscore as sc
from seiscore.cli import main
from tests.support import banks, recordings
from tests.support.common import GARHWAL, ROOT

PAGES = {
    str(path.relative_to(ROOT)): path.read_text()
    for pattern in ("README.md", "CONTRIBUTING.md", "examples/README.md", "docs/*.md")
    for path in sorted(ROOT.glob(pattern))
}
FENCE = re.compile(r"^ *```(\S*)\n(.*?)^ *```", re.S | re.M)
BLOCKS = {name: FENCE.findall(text) for name, text in PAGES.items()}
GUIDE = "docs/first-inversion.md"


def parse(words):
    """Raises where the command would refuse its flags, and runs nothing."""
    command, words = main, list(words)
    while words and words[0] in getattr(command, "commands", {}):
        command = command.commands[words.pop(0)]
    with contextlib.suppress(click.exceptions.Exit):
        context = command.make_context("seiscore", words)
        assert not isinstance(command, click.Group), f"no such command: {context.args}"


def run_shell(script):
    """Runs the plain seiscore lines, and checks the others as far as can be without running."""
    subprocess.run(["bash", "-n"], input=script, text=True, check=True)
    for line in script.replace("\\\n", "").splitlines():
        match shlex.split(line, comments=True):
            case ["seiscore", "demo", *flags]:  # slow, and run in tests/cli
                parse(["demo", *flags])
            case ["seiscore", *words]:
                outcome = CliRunner().invoke(main, words, catch_exceptions=False)
                assert outcome.exit_code == 0, outcome.output
            case ["srun" | "mpiexec", *words] if "seiscore" in words:
                parse(words[words.index("seiscore") + 1 :])
            case ["make", target, *_]:
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()
            case ["python", path, *_] if path.startswith("examples/"):  # run in tests/examples
                assert (ROOT / path).exists()


def run_page(name):
    """Its blocks in order, as a reader would run them. Returns the Python names."""
    names = {}
    for language, code in BLOCKS[name]:
        if language == "sh":
            run_shell(code)
        elif language != "python":
            assert language in ("text", "{toctree}"), f"nothing checks a block of {language!r}"
        elif "from mpi4py" not in code:  # that one has a test of its own
            exec(compile(code, name, "exec"), names)
    return names


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("stand-ins")):
        exec(next(code for language, code in BLOCKS[GUIDE] if language == "python"), {})
    return folder


@pytest.mark.parametrize("name", [name for name in PAGES if BLOCKS[name] and name != GUIDE])
def test_the_code_runs(name, tmp_path, request):
    if "#stand-in-files" in PAGES[name]:
        shutil.copytree(request.getfixturevalue("stand_ins"), tmp_path, dirs_exist_ok=True)
    run_page(name)


def test_the_first_inversion_finds_its_source():
    names = run_page(GUIDE)
    truth, found = names["truth"], names["result"].rupture
    mechanism = sc.MomentTensor.from_sdr(320, 35, 100, truth.moment)
    assert mechanism.mw == pytest.approx(6.3, abs=0.05)
    for tensor in sc.io.read_event("solution/solution.xml").tensor, names["point"].tensor:
        assert tensor.kagan_angle(mechanism) < 10
        assert tensor.mw == pytest.approx(mechanism.mw, abs=0.1)

    assert found.fault.strike == pytest.approx(320, abs=10)
    assert sc.io.read_rupture("slip.fsp").moment == pytest.approx(truth.moment, rel=0.1)
    assert found.centroid[:2] == pytest.approx(truth.centroid[:2], abs=0.01)
    assert found.centroid.depth_km == pytest.approx(truth.centroid.depth_km, abs=1)

    Path("shown.txt").write_text(dict(BLOCKS[GUIDE])["text"])
    assert str(sc.read_model("shown.txt")) == str(names["model"])


def test_the_catalogue_runs_on_two_ranks(tmp_path):
    (script,) = (code for blocks in BLOCKS.values() for _, code in blocks if "from mpi4py" in code)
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
    results = [sc.io.read_result(path) for path in tmp_path.glob("events/*/result.zip")]
    assert [result.planes[0] for result in results] == [pytest.approx((40, 55, -70), abs=8)] * 2


@pytest.mark.parametrize(
    ("script", "error"),
    [
        ("for x in 1 2; do", subprocess.CalledProcessError),
        ("seiscore bank info nowhere", AssertionError),
        ("seiscore demo --output here", click.NoSuchOption),
        ("srun -n 2 seiscore bank build b \\\n --dt 1 --npts 8", click.MissingParameter),
        ("srun seiscore bank make", AssertionError),
        ("make manual", AssertionError),
    ],
)
def test_a_wrong_shell_line_is_caught(script, error):
    with pytest.raises(error):
        run_shell(script)


def test_the_links_lead_somewhere():
    for name, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", FENCE.sub("", text)):
            target = (ROOT / name).parent / file if file else ROOT / name
            assert target.exists(), f"{name} links to {file}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", FENCE.sub("", target.read_text()).lower(), re.M)
                slugs = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
                assert anchor in slugs, f"{name} links to {file}#{anchor}"


def test_the_names_in_the_prose_exist():
    for text in PAGES.values():
        for dotted in re.findall(r"`sc\.([\w.]+)", text):
            operator.attrgetter(dotted)(sc)


def test_every_page_and_example_is_listed():
    pages = set(PAGES) - {"README.md", "docs/index.md"}
    assert [name for name in pages if f"]({name})" not in PAGES["README.md"]] == []
    scripts = {path.name for path in ROOT.glob("examples/*.py")}
    assert scripts == set(re.findall(r"`(\w+\.py)`", PAGES["examples/README.md"]))
