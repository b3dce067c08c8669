import pytest

from tests.scenarios.sweep.studies import swept_files


@pytest.fixture(scope="session")
def alone(tmp_path_factory):
    """The files of a sweep in one process, which any workers must match to the byte."""
    files = swept_files(tmp_path_factory.mktemp("alone"), workers=1)
    assert len(files) > 11
    return files
