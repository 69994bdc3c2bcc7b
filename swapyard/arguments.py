"""The released home of the typed keywords, which `options.py` declares."""

from .options import InstanceOptions, RunOptions

__all__ = ["InstanceOptions", "RunOptions"]
