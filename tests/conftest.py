import pytest

from benchmarks.harness import DATA


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark sets, which is no part of the repository."""
    if not DATA.is_dir():
        pytest.skip("the public benchmark data is not in ../shared/data, or where GGATUNE_DATA points")
    return DATA
