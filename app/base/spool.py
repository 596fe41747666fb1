"""Arrays set aside in a temporary file, so that a long file is never all in memory."""

import tempfile
import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from packwise.base.errors import PackwiseError


class Spooled(NamedTuple):
    offset: int
    length: int
    dtype: np.dtype[Any]


class Spool:
    """The file has no name, so it goes when this object does, or when the process is killed."""

    def __init__(self) -> None:
        self._file, self._size = tempfile.TemporaryFile(), 0  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def write(self, array: NDArray[Any]) -> Spooled:
        spooled = Spooled(self._size, len(array), array.dtype)
        try:
            self._file.seek(self._size)
            self._size += self._file.write(np.ascontiguousarray(array).view(np.uint8).data)
            self._file.flush()
        except OSError as error:
            raise PackwiseError(
                f"Cannot write to the temporary folder {tempfile.gettempdir()}: {error.strerror}. "
                "A long file needs about its own size there. Make room, or name another in TMPDIR."
            ) from None
        return spooled

    def read(self, spooled: Spooled, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        array = np.empty((spooled.length if stop is None else stop) - start, spooled.dtype)
        self._file.seek(spooled.offset + start * array.itemsize)
        self._file.readinto(array.view(np.uint8).data)
        return array
