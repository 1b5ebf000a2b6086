"""Logging, threads and messages, as a job on a cluster needs them."""

import logging
import resource
import shutil
import subprocess
import sys
import threading

import click
import numpy as np
import pytest
from click.testing import CliRunner
from threadpoolctl import threadpool_info, threadpool_limits

import seiscore as sc
from seiscore import _machine, _progress
from seiscore.cli import main
from seiscore.cli.batch import with_flags
from seiscore.greens import compute
from seiscore.inversion.core.blas import blas_threads_for
from tests.support import drivers, regional
from tests.support.common import GARHWAL, ROOT

BUILD = "bank build bank --model garhwal --depths-km 5 --distances-km 30 --dt 2 --npts 16"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def impatient(monkeypatch):
    """All work counts as long."""
    monkeypatch.setattr(_progress, "_FIRST_LINE", -1)


def test_lines_come_ever_more_seldom_and_warn_once_of_hours(caplog, monkeypatch):
    clock = iter(range(100_000))
    monkeypatch.setattr(_progress.time, "monotonic", lambda: next(clock))
    with caplog.at_level(logging.INFO, "seiscore"):
        assert list(_progress.tracked("Work", range(7200))) == list(range(7200))
    first, *others = caplog.records
    assert (first.levelname, first.message) == (
        "WARNING",
        "Work: 0% after 4 s, and at this rate 2 hours more",
    )
    assert {record.levelname for record in others} == {"INFO"}
    assert 10 < len(others) < 25


def test_a_bank_of_days_says_so_before_its_trial(caplog, monkeypatch):
    monkeypatch.setattr(compute, "make_plan", lambda *_: pytest.fail("the trial"))
    soft = sc.LayeredModel([1] * 60, *np.linspace([1.8, 0.3, 1.9], [8, 4.5, 3.3], 60).T)
    with pytest.raises(pytest.fail.Exception):
        sc.compute_greens(soft, [0.1, 0.5], [50, 1000], dt=0.0025, npts=120_000, threads=1)
    (record,) = caplog.records
    assert record.levelname == "WARNING"
    assert record.message.endswith(" days")


def test_an_inversion_logs_its_work_and_prints_nothing(caplog, capfd, impatient):
    with caplog.at_level(logging.INFO, "seiscore"):
        drivers.moment_tensor()
    assert "moment_tensor starts" in caplog.messages
    assert any(message.startswith("Searching: 100%") for message in caplog.messages)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("flag", "progress", "steps"),
    [("", True, False), ("--quiet", False, False), ("--verbose", True, True)],
)
def test_a_command_logs_as_much_as_it_is_asked(impatient, flag, progress, steps):
    outcome = CliRunner().invoke(main, f"{BUILD} {flag}".split())
    assert outcome.exit_code == 0
    assert ("Green's functions:" in outcome.stderr, "chunks" in outcome.stderr) == (progress, steps)
    assert "\r" not in outcome.stderr
    assert not _progress.LOGGER.handlers


@pytest.mark.parametrize("count", [1, 3])
def test_a_command_takes_its_threads_and_gives_them_back(monkeypatch, count):
    monkeypatch.delattr(_machine._core, "WITHOUT_OPENMP", raising=False)
    seen, before = [], _machine.thread_count()
    monkeypatch.setattr(sc, "build_bank", lambda *_, **__: seen.append(_machine.thread_count()))
    CliRunner().invoke(main, f"{BUILD} --threads {count}".split())
    assert (seen, _machine.thread_count()) == ([count], before)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (
            "depths_km[0] is -5; it must be at least 0",
            "--depths-km[0] is -5; it must be at least 0",
        ),
        ("dt is 0; it must be above zero", "--dt is 0; it must be above zero"),
        ("pass overwrite=True to replace it", "pass --overwrite to replace it"),
        ("give format= as one of", "give --model-format as one of"),
        ("give encoding=", "give encoding= (in a Python script)"),
        (
            "runs/max_shift/depths_km.txt does not exist",
            "runs/max_shift/depths_km.txt does not exist",
        ),
        ("the band is too wide, at 'max_shift'", "the band is too wide, at 'max_shift'"),
    ],
)
def test_messages_name_flags_and_leave_other_text(message, expected):
    with click.Context(main.commands["mt"]):
        assert with_flags(message) == expected


def test_an_error_of_the_library_names_the_flag():
    outcome = CliRunner().invoke(main, f"{BUILD} --receiver-depth-km -4".split())
    assert outcome.stderr.startswith("Error: --receiver-depth-km is -4")


@pytest.mark.filterwarnings("default::seiscore.SeiscoreWarning")
def test_the_flag_that_an_error_names_settles_it(tmp_path):
    (tmp_path / "crust").write_text("a b c\n0 3.5 6\n30 4.5 8\n")
    line = BUILD.replace("garhwal", "crust").split()
    assert "--model-columns" in CliRunner().invoke(main, line).stderr
    assert CliRunner().invoke(main, [*line, "--model-columns", "top vs vp"]).exit_code == 0
    assert sc.open_bank("bank").model.vs.tolist() == [3.5, 4.5]


def test_a_folder_does_not_hide_a_published_model():
    for _ in "built", "resumed":
        line = BUILD.replace("build bank", "build garhwal").split()
        assert CliRunner().invoke(main, line).exit_code == 0
    assert sc.read_model("garhwal").vs.tolist() == GARHWAL.vs.tolist()


def test_a_limit_from_threadpoolctl_is_obeyed(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(_machine.os, "sched_getaffinity", lambda _: range(999), raising=False)
    with threadpool_limits(_machine._FIRST_OPENMP_LIMIT + 1, user_api="openmp"):
        assert _machine.thread_count() == _machine._FIRST_OPENMP_LIMIT + 1
    assert _machine.thread_count() == 999


def test_blas_is_restored_when_the_first_caller_ends_first():
    def blas():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    entered, may_leave = threading.Event(), threading.Event()

    def second():
        with blas_threads_for(1):
            entered.set()
            may_leave.wait()

    with threadpool_limits(2, user_api="blas"):
        before, other = blas(), threading.Thread(target=second)
        with blas_threads_for(1):
            other.start()
            entered.wait()
            during = blas()
        may_leave.set()
        other.join()
        assert (1 in during, blas()) == (True, before)


ROW = np.linspace(1, 40, 30_000)


@pytest.mark.parametrize(
    "request_",
    [
        lambda: sc.travel_time(GARHWAL, "P", depth_km=ROW[:, None], distance_km=ROW),
        lambda: regional.bank().greens(depth_km=9, distance_km=60 + ROW[:, None], azimuth=ROW),
        lambda: regional.prepare(dt=1e-7),
        lambda: sc.inversion.moment_tensor(regional.prepare(), regional.bank(), bootstrap=10**9),
    ],
)
def test_what_memory_cannot_hold_is_refused_first(monkeypatch, request_):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (3 << 30, -1))
    with pytest.raises(sc.TooLargeError, match=r"would take .* may use 3\.2 GB"):
        request_()


def test_an_unbuilt_checkout_says_how_to_build_it(tmp_path):
    shutil.copytree(
        ROOT / "seiscore", tmp_path / "seiscore", ignore=shutil.ignore_patterns("*.so", "*.pyc")
    )
    command = [sys.executable, "-S", "-c", "import seiscore"]
    assert "pip install" in subprocess.run(command, capture_output=True, text=True).stderr
