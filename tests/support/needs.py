"""Things outside the checkout that some tests need."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def need(found, what):
    """Return `found`. Without it, skip the test, or in CI fail it."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return found


def shared_data(name):
    """Return the path of a real data set, or skip: those are not part of the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"needs the data set {name}")
    return path
