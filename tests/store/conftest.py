import pytest

from tests.store.helpers import local_client


@pytest.fixture(scope="module")
def client():
    with local_client() as client:
        yield client


@pytest.fixture
def store(tmp_path):
    return tmp_path / "run.zarr"
