"""Telling a file's format from its content, and taking it out of gzip or zip."""

import gzip
import zipfile
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from app.imports import limits
from app.imports.sheet import SheetChoiceError
from packwise.base.errors import invalid

Format = Literal["text", "gzip", "zip", "XLSX", "XLS", "ODS", "Parquet"]

_MARKS: dict[bytes, Format] = {
    b"\x1f\x8b": "gzip",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0": "XLS",
    b"PAR1": "Parquet",
}
_MOST_MEMBERS = 10_000


def format_of_start(start: bytes) -> Format:
    """XLSX and ODS start as any zip does."""
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), "text")


def format_of(path: Path) -> Format:
    with path.open("rb") as file:
        if (found := format_of_start(file.read(4))) != "zip":
            return found
        # Listing an archive takes memory for every member, so first see how long its list is.
        file.seek(max(path.stat().st_size - 2**17, 0))
        _, mark, ending = file.read().rpartition(b"PK\x05\x06")
    if mark and int.from_bytes(ending[6:8], "little") > _MOST_MEMBERS:
        raise limits.too_large(f"it holds over {_MOST_MEMBERS:,} files")
    with zipfile.ZipFile(path) as archive:
        # zipfile never unpacks more than a member declares.
        declared = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked(declared, path.stat().st_size)
        names = set(archive.namelist())
    if names & {"xl/workbook.xml", "xl/workbook.bin"}:
        return "XLSX"
    return "ODS" if {"mimetype", "content.xml"} <= names else "zip"


def gunzip(path: Path, target: Path, text_bytes: int | None) -> None:
    with path.open("rb") as packed, gzip.open(packed) as source:
        _copy(source, target, packed.tell, text_bytes)


def unzip(path: Path, target: Path, text_bytes: int | None, chosen: str | None) -> list[str]:
    """Take out the only file, or the `chosen` one. Returns the names if there was a choice."""
    with zipfile.ZipFile(path) as archive:
        members = {
            member.filename: member
            for member in archive.infolist()
            if not member.is_dir()
            and not any(
                part.startswith((".", "__")) for part in PurePosixPath(member.filename).parts
            )
        }
        if not members:
            raise invalid("The zip file is empty.")
        if len(members) > 1 and chosen not in members:
            raise SheetChoiceError("The zip file holds several files.", list(members))
        member = members.get(chosen or "") or next(iter(members.values()))
        if member.flag_bits & 1:
            raise invalid("The zip file has a password. Unpack it, and send what it holds.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise invalid("The zip file is packed in an unusual way. Send what it holds.")
        with archive.open(member) as source:
            _copy(source, target, lambda: member.compress_size, text_bytes)
    return list(members) if len(members) > 1 else []


def _copy(
    source: IO[bytes] | BufferedIOBase,
    target: Path,
    packed_bytes: Callable[[], int],
    text_bytes: int | None,
) -> None:
    """Stop after `text_bytes` of a text file: other formats can be read only whole."""
    with target.open("wb") as file:
        while chunk := source.read(limits.MB):
            if not file.tell() and format_of_start(chunk) != "text":
                text_bytes = None
            file.write(chunk)
            limits.check_unpacked(file.tell(), packed_bytes())
            if text_bytes and file.tell() > text_bytes:
                return
