"""What an import did."""

from pydantic import BaseModel

from app.formatting import count


class ImportReport(BaseModel):
    """`added` and `updated` count rows, or figures for a series. `notes` need the user's eye."""

    table: str
    rows: int
    added: int = 0
    updated: int = 0
    dry_run: bool = False
    notes: list[str] = []

    @property
    def headline(self) -> str:
        done = "would be " if self.dry_run else ""
        return (
            f"Read {count(self.rows, 'row')} of {self.table}: {self.added:,} {done}added, "
            f"{self.updated:,} {done}updated." + (" Nothing was stored." if self.dry_run else "")
        )
