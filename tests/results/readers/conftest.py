import pytest

from tests.results.readers.saved import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
