"""How much a file may hold. docs/data.md states each limit."""

from packwise.base.errors import InvalidInputError, invalid

MB = 2**20
GB = 2**30

UPLOAD_BYTES = 2 * GB
UNPACKED_BYTES = 4 * GB
COLUMNS = 5_000
CELLS = 500_000_000
CELL_CHARACTERS = 32_767
WORKBOOK_CELLS = 25_000_000
WORKBOOK_MEMORY_BYTES = 2 * GB
WORKBOOK_SECONDS = 600
CODES = {"sku": 1_000_000, "store": 100_000}
YEARS_OF_DATES = 30
FAULTS_LISTED = 1_000_000
MISFITS = 100_000
CELLS_A_PIECE = 3_000_000

# Real exports shrink 5 to 40 times, and a file made to exhaust memory about 1,000 times.
_PACKING_RATIO = 200
_ANY_RATIO_BYTES = 16 * MB


def too_large(cause: str) -> InvalidInputError:
    return invalid(f"The file is too large: {cause}.")


def row_too_long() -> InvalidInputError:
    return invalid("The file has a row of over 1 MB, or an unclosed quote.")


def too_many_misfits(first_row: int, width: int) -> InvalidInputError:
    cause = f"is the first of over {MISFITS:,} rows that do not have {width} cells"
    return invalid(cause, row=first_row)


def check_unpacked(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > UNPACKED_BYTES:
        raise too_large(f"it unpacks to over {UNPACKED_BYTES // GB} GB. Split it into several")
    if unpacked_bytes > _ANY_RATIO_BYTES + _PACKING_RATIO * packed_bytes:
        raise too_large(f"it unpacks to over {_PACKING_RATIO} times its size, which is the limit")


def check_shape(rows: int, columns: int) -> None:
    if columns > COLUMNS:
        raise too_large(f"it has {columns:,} columns, and the limit is {COLUMNS:,}")
    if rows * columns > CELLS:
        raise too_large(f"it has over {CELLS:,} cells. Split it into several")
