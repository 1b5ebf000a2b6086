"""Threads, memory, instruction sets, progress and interruption."""

import os
import pty
import select
import signal
import subprocess
import sys
import termios

import numpy as np
import pytest

import seiscore as sc
from seiscore import _machine
from tests.support.common import GARHWAL, TENSOR, error, seismogram

# Hours of work, so that only an interruption ends it within a test's patience.
ENDLESS = "from seiscore import *; compute_greens(named_model('garhwal'), 1, 50, dt=.01, npts=4e5)"


@pytest.mark.core
@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
def test_any_number_of_threads_gives_the_same_bits(tolerance):
    one, *others = (
        seismogram(
            GARHWAL,
            TENSOR,
            [0, 3, 20],
            np.arange(1, 15),
            dt=0.3,
            npts=64,
            tolerance=tolerance,
            threads=n,
        )
        for n in (1, 2, 7)
    )
    for other in others:
        np.testing.assert_array_equal(one, other)


def test_distances_summed_in_several_passes():
    distances, settings = np.linspace(1, 50, 2500), {"dt": 1, "npts": 16, "receiver_depth_km": 0}
    # So many threads have so many tables of their own that the distances do not fit at once.
    many, few = (
        seismogram(GARHWAL, TENSOR, 0.5, distances, threads=n, **settings) for n in (24, 1)
    )
    np.testing.assert_array_equal(many, few)
    assert (
        error(many[::1249], seismogram(GARHWAL, TENSOR, 0.5, distances[::1249], **settings)) < 1e-3
    )


@pytest.mark.parametrize(
    ("variable", "cores", "expected"),
    [("", 6, 6), ("2", 6, 2), ("3,2", 6, 3), ("8", 4, 4), ("x", 5, 5)],
)
def test_default_thread_count(monkeypatch, variable, cores, expected):
    monkeypatch.delattr(_machine._core, "WITHOUT_OPENMP", raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", variable)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(cores)), raising=False)
    assert _machine.thread_count() == expected


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("SEISCORE_ISA", "mmx")
    with pytest.raises(sc.InputError, match=r"SEISCORE_ISA is 'mmx'.*baseline"):
        sc.compute_greens(GARHWAL, 5, 10, dt=1, npts=16)


def test_a_bank_too_large_for_memory_is_refused_before_any_work(engine_calls):
    with pytest.raises(MemoryError, match=r"would take [\d.]+ GB.*build_bank"):
        sc.compute_greens(GARHWAL, np.arange(1, 2001), np.arange(20_000), dt=0.1, npts=8192)
    assert not engine_calls


def test_a_hopeless_number_of_wavenumbers_is_refused():
    with pytest.raises(sc.TooLargeError, match="wavenumbers; check that distances are in km"):
        sc.compute_greens(GARHWAL, 0, 500_000, dt=0.01, npts=16)


def test_denormal_numbers_work_afterward():
    sc.compute_greens(GARHWAL, 5, 10, dt=1, npts=16)
    assert np.float64(1e-310) * np.float64(0.5) > 0


def test_a_long_run_shows_progress_on_a_terminal_and_stops_on_ctrl_c():
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {ENDLESS}"
    process = subprocess.Popen([sys.executable, "-c", script], stderr=terminal)
    try:
        shown = b""
        while b"Green's functions" not in shown:
            assert select.select([screen], [], [], 60)[0]
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)


def test_importing_loads_none_of_the_slow_libraries():
    script = (
        "import sys, seiscore; assert not {'obspy', 'matplotlib', 'scipy.signal'} "
        "& set(sys.modules); "
        "seiscore.records.prepare; seiscore.inversion.locate; "
        "assert not {'matplotlib', 'scipy.signal', 'scipy.stats'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
