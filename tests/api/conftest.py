"""Fixtures of the API tests; harness.py has the client."""
import contextlib
import itertools

import pytest

from harness import Service


@pytest.fixture
def serve(tmp_path):
    """Start services of this test's own: serve("--workers", 1, data=..., token=...)."""
    count = itertools.count()
    with contextlib.ExitStack() as running:
        def start(*options, data=None, **keywords):
            service = Service(data or tmp_path / f"data{next(count)}", *options, **keywords)
            running.callback(service.stop)
            return service
        yield start


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """One service with two workers for a whole file. Leave no job running on it."""
    running = Service(tmp_path_factory.mktemp("service") / "data", "--workers", 2)
    yield running
    running.stop()
