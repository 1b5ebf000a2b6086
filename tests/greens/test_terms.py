"""The table of Green's function terms, on both sides of the binding."""

import numpy as np
import pytest

from seiscore import _core
from seiscore.greens.radiation import as_sources
from seiscore.greens.terms import FORCE_TERMS, TENSOR_TERMS, TERMS, term_count
from tests.support.common import FORCE, TENSOR


@pytest.mark.core
def test_python_and_the_core_list_the_same_terms():
    listed = [(term.name, term.source, term.component, term.azimuthal_order) for term in TERMS]
    assert _core.terms() == listed


def test_the_terms_of_a_tensor_come_before_those_of_a_force():
    assert (term_count(forces=False), term_count(forces=True)) == (10, 15)
    assert [term.source for term in TERMS[TENSOR_TERMS]] == ["tensor"] * 10
    assert [term.source for term in TERMS[FORCE_TERMS]] == ["force"] * 5
    assert len({term.name for term in TERMS}) == len(TERMS)


@pytest.mark.parametrize("source", [TENSOR, FORCE])
def test_each_term_radiates_with_its_azimuthal_order(source):
    sources = as_sources(source)
    pattern = sources.pattern(np.arange(0.0, 360, 30))[:, 0]
    harmonics = np.abs(np.fft.rfft(pattern, axis=0)).T
    for term, amplitudes in zip(TERMS[sources.terms], harmonics, strict=True):
        present = np.flatnonzero(amplitudes > 1e-9 * amplitudes.max())
        assert present.tolist() == [term.azimuthal_order], term.name
