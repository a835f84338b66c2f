import pytest
from staging import make


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """A folder that Petrov is installed in."""
    folder = tmp_path_factory.mktemp("prefix")
    make("install", f"PREFIX={folder}", "LDCONFIG=true")
    return folder
