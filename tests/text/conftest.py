import pytest

from cadconv.text import Reader


@pytest.fixture(scope="session")
def reader():
    return Reader()
