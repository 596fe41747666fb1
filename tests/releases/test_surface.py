"""A program written against a release keeps working."""

import pytest

from tests.releases import details, surface


@pytest.fixture(scope="module")
def now():
    return surface.current()


def test_nothing_public_has_gone_or_moved(now):
    gone = {
        name: {part for part in parts - now[name] if not part.startswith("!")}
        if name in now
        else "all"
        for name, parts in surface.listed().items()
    }
    assert {name: parts for name, parts in gone.items() if parts} == {}


def test_nothing_has_become_public_or_required_by_accident(now):
    listed = surface.listed()
    new = {name: parts - listed[name] if name in listed else "all" for name, parts in now.items()}
    assert {name: parts for name, parts in new.items() if parts} == {}, surface.__doc__


def test_no_default_type_or_summary_key_has_changed(home):
    released, now = details.listed(), details.current()
    assert {name: now.get(name) for name in released} == released
