"""Regular expressions over arrays of text.

Arrow compiles a pattern anew at every call, which is nearly all the work on a heading or a sample.
Each stage of reading, and each rereading, asks the same of the same few cells, so answers are kept.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from bjcore.arrays import Flags

Answer = TypeVar("Answer")
_MOST_TEXTS, _MOST_BYTES, _ANSWERS_KEPT = 1000, 12_000, 512


def as_bytes(texts: pa.Array) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """Return views of the UTF-8 bytes and of the edges: text `i` runs from edge `i` to `i + 1`."""
    _, bounds, content = texts.buffers()
    edges = np.frombuffer(bounds, np.int32)[texts.offset :][: len(texts) + 1]
    return np.frombuffer(content or b"", np.uint8), edges


def _kept_for_few(work: Callable[..., Answer]) -> Callable[..., Answer]:
    """Keep what `work` gives for a short array and its further arguments."""

    @lru_cache(maxsize=_ANSWERS_KEPT)
    def kept(content: bytes, edges: bytes, *arguments: str) -> Answer:
        buffers = [None, pa.py_buffer(edges), pa.py_buffer(content)]
        return work(pa.Array.from_buffers(pa.string(), len(edges) // 4 - 1, buffers), *arguments)

    def answer(texts: pa.Array, *arguments: str) -> Answer:
        if isinstance(texts, pa.StringArray) and 0 < len(texts) <= _MOST_TEXTS:
            content, edges = as_bytes(texts)
            own = content[edges[0] : edges[-1]]
            if len(own) <= _MOST_BYTES and not texts.null_count:
                return kept(own.tobytes(), (edges - edges[0]).tobytes(), *arguments)
        return work(texts, *arguments)

    return answer


@_kept_for_few
def _matches(texts: pa.Array, pattern: str) -> np.ndarray:
    found = pc.match_substring_regex(texts, f"^(?:{pattern})$", ignore_case=True)
    return np.asarray(found.to_numpy(zero_copy_only=False))


def matching(texts: pa.Array, pattern: str) -> Flags:
    """Tell which texts match a regular expression from end to end, in any letter case."""
    return np.array(_matches(texts, pattern), dtype=bool)


@_kept_for_few
def replaced_once(texts: pa.Array, pattern: str, replacement: str) -> pa.Array:
    """Replace the first match in each text."""
    return pc.replace_substring_regex(texts, pattern, replacement, max_replacements=1)
