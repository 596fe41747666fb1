"""Responses that a browser saves as a file. File names are ours, never a user's."""

from collections.abc import Iterable

from fastapi.responses import StreamingResponse


def attachment(filename: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{filename}"'}


def csv_download(chunks: Iterable[str], filename: str) -> StreamingResponse:
    return StreamingResponse(chunks, headers=attachment(filename), media_type="text/csv")
