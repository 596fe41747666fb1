import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

from app import blocks
from app.database import engine, writing
from app.database.schema import metadata
from app.errors import PackwiseError
from tests.support.homes import forget_installation


def test_the_migrations_build_the_schema_of_the_models(any_home):
    with engine().connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_database_from_a_newer_release_is_refused(any_home):
    with writing() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    forget_installation()
    with pytest.raises(PackwiseError, match="newer Packwise"):
        engine()


def test_a_block_from_a_newer_release_is_refused():
    with pytest.raises(PackwiseError, match="newer Packwise"):
        blocks.decode(b"PW99" + bytes(20))
