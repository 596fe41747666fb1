"""Fixtures that give each test an installation of its own."""

import gc
import os

import pytest
from hypothesis import HealthCheck, Phase, settings

from app.base.actor import COMMAND_LINE, acting_as

# At the usual 700, collecting garbage takes a tenth of the tests' time.
gc.set_threshold(50_000)

pytest_plugins = ["tests.support.homes", "tests.support.servers", "tests.support.browsers"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    phases=[Phase.explicit, Phase.generate] if os.environ.get("CI") else list(Phase),
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _as_a_command():
    """Tests call the app directly, as a command does."""
    with acting_as(COMMAND_LINE):
        yield


def pytest_make_parametrize_id(val):
    """Archives hold the time they were made, and parallel workers must agree on test names."""
    return "bytes" if isinstance(val, bytes) else None


def pytest_collection_modifyitems(items):
    """Start the long tests first, so that parallel workers finish together."""
    long = ("tests/test_install.py", "tests/service/test_recovery.py")
    items.sort(key=lambda item: not item.nodeid.startswith(long))
