"""Benchmarks print ratios beside a peer or a yardstick in the same run. No time is asserted."""

import pytest

from tests.conftest import data  # noqa: F401

_FINDINGS = []


@pytest.fixture
def report():
    """Call it with a line for the summary."""
    return _FINDINGS.append


def pytest_terminal_summary(terminalreporter):
    import seiscore as sc

    terminalreporter.section(f"seiscore on {sc.instruction_set()}")
    for line in _FINDINGS:
        terminalreporter.line(line)
