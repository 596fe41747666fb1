"""What a transaction leaves behind on a pooled connection."""

import gc
import sqlite3

import pytest
from sqlalchemy.exc import OperationalError

from app.database import reading, writing


def open_cursors():
    def is_open(cursor):
        try:
            cursor.fetchone()
        except sqlite3.ProgrammingError:
            return False
        return True

    return [each for each in gc.get_objects() if type(each) is sqlite3.Cursor and is_open(each)]


def test_a_write_that_would_not_wait_leaves_no_cursor_to_block_the_garbage_collector(home):
    before = open_cursors()
    with writing() as holder:
        holder.connection()
        with pytest.raises(OperationalError, match="locked") as kept, writing(wait=False) as other:
            other.connection()
    assert kept.traceback
    assert set(open_cursors()) <= set(before)


def test_a_result_that_is_never_read_leaves_no_cursor_either(home):
    before = open_cursors()
    with reading() as session:
        kept = session.connection().exec_driver_sql("SELECT name FROM sqlite_master")
    assert kept.returns_rows
    assert set(open_cursors()) <= set(before)
