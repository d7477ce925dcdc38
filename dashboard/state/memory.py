"""Gives freed memory back to the system."""

import ctypes
import gc
import sys


def return_memory() -> None:
    """Collect what is no longer used. On Linux the C library would keep most of it, so ask it not to."""
    gc.collect()
    if sys.platform == "linux":
        trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
        if trim is not None:
            trim(0)
