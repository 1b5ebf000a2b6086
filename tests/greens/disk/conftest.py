import pytest

from tests.support import banks


@pytest.fixture(scope="session")
def whole(tmp_path_factory):
    """The files of an unbroken build."""
    return banks.contents(banks.build(tmp_path_factory.mktemp("whole")).path)
