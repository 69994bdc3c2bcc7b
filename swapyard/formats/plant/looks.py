"""The former name of `wrong_table`."""

from .wrong_table import wrong_table_error as misfit

__all__ = ["misfit"]
