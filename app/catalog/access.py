"""Roles and department limits, as conditions for queries and as guards for changes."""

from collections.abc import Collection, Iterable
from typing import Any

from sqlalchemy import ColumnElement, and_, select, true
from sqlalchemy.orm import Session

from app.base.actor import Role, current_actor
from app.base.errors import ForbiddenError
from app.catalog.models import SQL_TABLES
from packwise.base.errors import some
from packwise.retail.fields import TableDefinition


def visible(sku_column: Any) -> ColumnElement[bool]:
    """Return the condition that a column holds a SKU of the actor's departments."""
    if not (departments := current_actor().departments):
        return true()
    skus = SQL_TABLES["skus"].alias()
    return sku_column.in_(select(skus.c.sku).where(skus.c.department.in_(departments)))


def visible_rows(table: TableDefinition) -> ColumnElement[bool]:
    """Return the condition that the SKUs and the department in a row's key are the actor's.

    Everyone sees a row that is about all SKUs.
    """
    sql, departments = SQL_TABLES[table.name], current_actor().departments
    if departments and "department" in table.keys:
        return sql.c.department.in_(departments)
    own = and_(true(), *(visible(sql.c[name]) for name in table.sku_keys))
    return own | (sql.c.sku == "") if departments and "sku" in table.optional_keys else own


def covers(departments: Collection[str]) -> bool:
    return current_actor().covers(departments)


def require_role(role: Role) -> None:
    if not current_actor().has(role):
        raise ForbiddenError(f"This needs the {role} role. An admin can give it to you.")


def require_whole_chain() -> None:
    if current_actor().departments:
        raise ForbiddenError(
            "This concerns every department, and your account is limited to some of them."
        )


def require_departments(names: Iterable[str]) -> None:
    if others := sorted(name for name in set(names) if not covers([name])):
        raise ForbiddenError(f"These are not your departments: {some(others)}.")


def require_skus(session: Session, codes: Iterable[str]) -> None:
    """Refuse codes that are not SKUs of the actor's departments."""
    if current_actor().departments:
        sku = SQL_TABLES["skus"].c.sku
        if others := sorted(set(codes) - set(session.scalars(select(sku).where(visible(sku))))):
            raise ForbiddenError(f"These SKUs are not in your departments: {some(others)}.")
