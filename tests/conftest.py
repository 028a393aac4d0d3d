from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark sets, which is no part of the repository."""
    if not DATA.is_dir():
        pytest.skip("the public benchmark data is not in ../shared/data")
    return DATA
