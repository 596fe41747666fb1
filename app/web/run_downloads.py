"""A run's results as files, for pages and the API alike."""

from fastapi import Response

from app.base.csv_text import csv_chunks
from app.database.paging import Query
from app.runs import workbook
from app.runs.results import Results
from app.web.downloads import attachment, csv_download


def table_csv(results: Results, name: str, query: Query) -> Response:
    """The request's `Reading` session stays open until the last row is sent."""
    chunks = csv_chunks(results.table(name).names, results.rows(name, query))
    return csv_download(chunks, f"run-{results.run.id}-{name}.csv")


def workbook_xlsx(results: Results) -> Response:
    headers = attachment(f"{results.run.subject}-run-{results.run.id}.xlsx")
    return Response(
        workbook.build_workbook(results), headers=headers, media_type=workbook.MEDIA_TYPE
    )
