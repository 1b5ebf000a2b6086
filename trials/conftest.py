"""Trials that take too long for `make test`. Each prints the figures that the manual quotes."""

from tests.conftest import cache, data  # noqa: F401
