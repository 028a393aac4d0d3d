"""Copies of what release 0.1.0 wrote. The files in 0.1.0/ never change."""

import shutil
import tarfile
from pathlib import Path

import pytest

RELEASE = Path(__file__).parent / "0.1.0"


def unpack(name, folder):
    with tarfile.open(RELEASE / f"{name}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / name


@pytest.fixture
def finished(tmp_path):
    """The record alone of the finished study: everything else must follow from it."""
    (tmp_path / "finished").mkdir()
    shutil.copy(RELEASE / "finished" / "study.db", tmp_path / "finished")
    return tmp_path / "finished"


@pytest.fixture
def killed(tmp_path):
    """Killed after its first class, with every run still in study.db-wal."""
    return unpack("killed", tmp_path)


@pytest.fixture
def mlruns(tmp_path):
    """The finished study's MLflow store, which also holds a comparison."""
    return unpack("mlruns", tmp_path)
