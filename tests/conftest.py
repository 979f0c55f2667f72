"""Fixtures for every test."""

import pytest


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """Keep fits out of the user's own cache, in this process and in those that it starts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STABMARKET_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield
