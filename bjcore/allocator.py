"""Keeping freed memory for the next series, in processes that do nothing but forecast.

glibc hands each array of a few megabytes back to the system, and has the next one zeroed page by
page. That is a tenth of the time for daily sales. Other C libraries ignore these settings.
"""

import ctypes
import sys

_TRIM, _MMAP = -1, -3  # mallopt's names for the two thresholds
_KEPT_BYTES, _LARGEST_KEPT_ARRAY = 64 << 20, 16 << 20


def keep_freed_memory() -> None:
    """Let this process hold on to some megabytes that it has freed."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_TRIM, _KEPT_BYTES)
        mallopt(_MMAP, _LARGEST_KEPT_ARRAY)
