import pytest
from batches import pretend

from cadconv import job


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pretending(monkeypatch):
    """For the tests of bookkeeping, which need no real conversion."""
    monkeypatch.setattr(job, "run", pretend)
