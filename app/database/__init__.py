"""SQLite or PostgreSQL behind two kinds of transaction."""

from app.database.connection import engine, insert, lock, reading, writing
from app.database.types import Base, Json, now

__all__ = ["Base", "Json", "engine", "insert", "lock", "now", "reading", "writing"]
