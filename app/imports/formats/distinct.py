"""Dictionary-encoding a column of text, which is most of the work of reading a large file."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

# By a text's length, what fills the rest of its eight bytes. No byte of UTF-8 is 0xFF.
_PADDING = np.array([2**64 - 2 ** (8 * length) for length in range(9)], "<u8")


def encoded(chunks: Sequence[pa.StringArray]) -> pa.DictionaryArray:
    """Texts of up to eight bytes are hashed as integers, three times as fast as Arrow does text."""
    words = []
    for chunk in chunks:
        if (found := _as_words(chunk)) is None:
            return _encoded_by_arrow(chunks)
        words.append(found)
    numbered = pa.array(np.concatenate(words)).dictionary_encode()
    padded = numbered.dictionary.to_numpy().astype("<u8").view(np.uint8).reshape(-1, 8)
    real = padded != 0xFF
    ends = np.r_[0, real.sum(axis=1).cumsum()].astype(np.int32)
    texts = pa.StringArray.from_buffers(len(padded), pa.py_buffer(ends), pa.py_buffer(padded[real]))
    return pa.DictionaryArray.from_arrays(numbered.indices, texts, safe=False)


def _encoded_by_arrow(chunks: Sequence[pa.StringArray]) -> pa.DictionaryArray:
    """A file in order of date, or of product, has long runs, and each is hashed only once."""
    if len(pc.run_end_encode(chunks[-1][:256]).values) > 32:
        return pa.chunked_array(chunks).dictionary_encode().combine_chunks()
    runs = [pc.run_end_encode(chunk) for chunk in chunks]
    firsts = pa.concat_arrays([each.values for each in runs]).dictionary_encode()
    lengths = np.concatenate([np.diff(each.run_ends.to_numpy(), prepend=0) for each in runs])
    indices = np.repeat(firsts.indices.to_numpy(), lengths)
    return pa.DictionaryArray.from_arrays(indices, firsts.dictionary, safe=False)


def _as_words(chunk: pa.StringArray) -> NDArray[np.uint64] | None:
    _, offsets, data = chunk.buffers()
    ends = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
    lengths = np.diff(ends)
    if (longest := int(lengths.max(initial=0))) > 8:
        return None
    text = (data.to_pybytes() if data else b"") + bytes(8)
    if ends[-1] - ends[0] == longest * len(chunk):
        return np.ndarray(len(chunk), "<u8", text, ends[0], (longest,)) | _PADDING[longest]
    starting_at_each_byte = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    return starting_at_each_byte[ends[:-1].astype(np.intp)] | _PADDING.take(lengths)
